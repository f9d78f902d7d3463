import { spawn } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "@playwright/test";
import { end, freePort, run, scratchFolder } from "./services.js";

/** How the job queue reports that Postgres is gone, if it happens to be asking for work. */
export const DATABASE_OUTAGE = /graphile_worker/;

/** The real executable, with its private Postgres in a folder of its own. */
export class Install {
  log = "";
  executable = resolve(process.env.TABLO_EXECUTABLE ?? `${import.meta.dirname}/../../target/debug/tablo`);
  /** A command that runs the server within some limit. */
  launcher = [];

  static async create(settings = {}, user = {}) {
    const install = new Install();
    const port = await freePort();
    install.port = port;
    install.folder = scratchFolder(user);
    install.user = user;
    install.app = `http://localhost:${port}`;
    install.portal = `http://clients.localhost:${port}`;
    install.env = {
      PATH: process.env.PATH,
      TABLO_LISTEN: `127.0.0.1:${port}`,
      TABLO_DATA_DIR: install.folder,
      // Lets each test come from an address of its own, and so have its own rate limits.
      TABLO_TRUSTED_PROXIES: "127.0.0.1",
      // No test may ask a DNS server outside this machine.
      TABLO_DNS_SERVER: "127.0.0.1:9",
      ...settings,
    };
    return install;
  }

  async start(...flags) {
    const from = this.log.length;
    const [program, ...args] = [...this.launcher, this.executable, "serve", ...flags];
    this.process = spawn(program, args, { env: this.env, cwd: this.folder, ...this.user });
    for (const output of [this.process.stdout, this.process.stderr]) {
      output.on("data", (text) => {
        this.log += text;
      });
    }
    await expect
      .poll(() => this.log.slice(from), { timeout: 60_000, intervals: [50] })
      .toMatch(/is running.*\n\n(\S|$)/s);
    return this;
  }

  stop = (signal) => end(this.process, signal);

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
    const faults = this.log
      .split("\n")
      .filter((line) => /panicked/.test(line) || (/ERROR/.test(line) && !this.expectedErrors?.test(line)));
    expect(faults).toEqual([]);
  }

  /** `VmRSS` is what the server has in memory now, and `VmHWM` the most that it has had. */
  megabytes(name) {
    return Number(readFileSync(`/proc/${this.process.pid}/status`, "utf8").match(`${name}:\\s+(\\d+)`)[1]) * 1.024e-3;
  }

  psql = (...args) =>
    run("psql", ["-qAth", join(this.folder, "postgres"), "-U", "tablo", "-v", "ON_ERROR_STOP=1", "postgres", ...args], {
      maxBuffer: 1 << 26,
    });

  /** For what no request can do, such as letting a month go by. */
  sql = async (statement) => (await this.psql("-c", statement)).stdout.trim();

  /** Runs another command of the executable, beside the server. */
  command = (args, settings = {}) =>
    run(this.executable, args, { env: { ...this.env, ...settings }, cwd: this.folder, timeout: 60_000, ...this.user });

  run = async (...args) => (await this.command(...args)).stdout;
}
