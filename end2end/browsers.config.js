import { defineConfig } from "@playwright/test";
import ordinary from "./playwright.config.js";

export default defineConfig(ordinary, {
  testDir: "browsers",
  workers: 1,
  expect: { timeout: 30_000 },
});
