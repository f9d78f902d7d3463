// Nightly backups in a folder, without waiting for the night.
import { mkdirSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { run } from "./services.js";

/** Oldest first. */
export const nightsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => /^tablo-.*\.(zip|age)$/.test(name))
    .sort();

export async function bytesIn(folder) {
  mkdirSync(folder, { recursive: true });
  return Number.parseInt((await run("du", ["--summarize", "--bytes", folder])).stdout, 10);
}

/** Dates each backup a day earlier, and starts the server again, which then takes the next. Returns its path. */
export async function nextNight(install, folder) {
  await install.stop();
  mkdirSync(folder, { recursive: true });
  const eve = (date) => new Date(Date.parse(date) - 86_400_000).toISOString().slice(0, 10);
  for (const name of nightsIn(folder))
    renameSync(join(folder, name), join(folder, name.replace(/\d{4}-\d\d-\d\d/, eve)));
  const before = nightsIn(folder).at(-1);
  install.env.TABLO_BACKUP_DIR = folder;
  await install.start();
  await expect.poll(() => nightsIn(folder).at(-1), { timeout: 120_000, intervals: [50] }).not.toBe(before);
  return join(folder, nightsIn(folder).at(-1));
}
