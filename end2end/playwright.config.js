import { existsSync } from "node:fs";
import { defineConfig } from "@playwright/test";

const names = ["chromium", "chromium-browser", "google-chrome"];
const onPath = process.env.PATH.split(":").flatMap((folder) => names.map((name) => `${folder}/${name}`));

export default defineConfig({
  testDir: "tests",
  workers: 2,
  forbidOnly: true,
  timeout: 180_000,
  expect: { timeout: 15_000 },
  reporter: "list",
  use: {
    actionTimeout: 15_000,
    locale: "en-GB",
    timezoneId: "UTC",
    launchOptions: {
      executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
      args: ["--disable-background-networking", "--disable-component-update"],
    },
  },
});
