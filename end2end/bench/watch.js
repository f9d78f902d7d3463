// Prints the seconds from saving a view until `cargo leptos watch` serves it. The file is put back afterwards.
import { spawn } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { freePort, scratchFolder } from "../support/services.js";

const [root, port, folder] = [`${import.meta.dirname}/../..`, await freePort(), scratchFolder()];
const [view, mark] = [`${root}/app/src/auth/mod.rs`, `edit-${Date.now()}`];
const original = readFileSync(view, "utf8");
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
  TABLO_TRUSTED_PROXIES: "127.0.0.1",
};
const watcher = spawn("cargo", ["leptos", "watch"], { cwd: root, env, stdio: "ignore", detached: true });
try {
  await serves("auth-card");
  const start = performance.now();
  writeFileSync(view, original.replace('class="auth-card"', `class="auth-card ${mark}"`));
  await serves(mark);
  console.log(((performance.now() - start) / 1000).toFixed(0));
} finally {
  process.kill(-watcher.pid, "SIGINT");
  writeFileSync(view, original);
  await new Promise((later) => setTimeout(later, 3000));
  rmSync(folder, { recursive: true, force: true });
}
