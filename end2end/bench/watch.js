// Prints the seconds from saving a view until `cargo leptos watch` serves it. The file is put back afterwards, with its
// date, and the site is written to a folder of its own: either would otherwise make the release build start again.
import { spawn } from "node:child_process";
import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { freePort, scratchFolder } from "../support/services.js";

const [root, port, folder] = [`${import.meta.dirname}/../..`, await freePort(), scratchFolder()];
const [view, mark] = [`${root}/app/src/auth/mod.rs`, `edit-${Date.now()}`];
const [original, { atime, mtime }] = [readFileSync(view, "utf8"), statSync(view)];
const serves = (text) => {
  const page = () =>
    fetch(`http://127.0.0.1:${port}/login`, { headers: { "x-forwarded-host": "localhost" } }).then(
      (answer) => answer.text(),
      () => "",
    );
  return expect.poll(page, { timeout: 1_200_000, intervals: [200] }).toContain(text);
};
const env = {
  ...process.env,
  TABLO_LISTEN: `127.0.0.1:${port}`,
  TABLO_DATA_DIR: folder,
  LEPTOS_SITE_ROOT: "target/bench-site",
  TABLO_TRUSTED_PROXIES: "127.0.0.1",
};
const watcher = spawn("cargo", ["leptos", "watch"], { cwd: root, env, stdio: "ignore", detached: true });
let isBuiltAsItWas = false;
try {
  await serves("auth-card");
  const start = performance.now();
  writeFileSync(view, original.replace('class="auth-card"', `class="auth-card ${mark}"`));
  await serves(mark);
  console.log(((performance.now() - start) / 1000).toFixed(0));
  writeFileSync(view, original);
  await serves('class="auth-card"');
  isBuiltAsItWas = true;
} finally {
  process.kill(-watcher.pid, "SIGINT");
  writeFileSync(view, original);
  // With its old date, Cargo would take a build of the edit for a build of the original.
  if (isBuiltAsItWas) utimesSync(view, atime, mtime);
  await new Promise((later) => setTimeout(later, 3000));
  rmSync(folder, { recursive: true, force: true });
}
