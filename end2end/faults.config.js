import { defineConfig } from "@playwright/test";
import ordinary from "./playwright.config.js";

export default defineConfig(ordinary, {
  projects: [
    { name: "faults", testDir: "faults", timeout: 900_000 },
    {
      name: "two machines",
      testMatch: /(invite|work|files|discussion|time|team|feedback|reach)\.spec/,
      grepInvert: /@one-process/,
      use: { onTwoMachines: true },
    },
  ],
});
