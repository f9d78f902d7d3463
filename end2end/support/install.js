import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect } from "@playwright/test";

const executable = resolve(process.env.TABLO_EXECUTABLE ?? `${import.meta.dirname}/../../target/debug/tablo`);

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

/** The real executable, with its private Postgres in a folder of its own. */
export class Install {
  log = "";

  static async create(settings = {}) {
    const install = new Install();
    const port = await freePort();
    install.port = port;
    install.folder = mkdtempSync(join(tmpdir(), "tablo-e2e-"));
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
    this.process = spawn(executable, ["serve", ...flags], { env: this.env, cwd: this.folder });
    for (const output of [this.process.stdout, this.process.stderr]) {
      output.on("data", (text) => {
        this.log += text;
      });
    }
    await expect.poll(() => this.log.slice(from), { timeout: 60_000, intervals: [50] }).toMatch(/is running.*\n\n$/s);
    return this;
  }

  async stop(signal = "SIGTERM") {
    if (this.process?.exitCode === null && this.process.signalCode === null) {
      this.process.kill(signal);
      await once(this.process, "exit");
    }
  }

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
    expect(this.log).not.toMatch(/panicked|ERROR/);
  }

  /** For what no request can do, such as letting a month go by. */
  async sql(statement) {
    await promisify(execFile)("psql", [
      "-h",
      join(this.folder, "postgres"),
      "-U",
      "tablo",
      "postgres",
      "-c",
      statement,
    ]);
  }

  /** Runs another command of the executable, beside the server. */
  async run(args, settings = {}) {
    return (await promisify(execFile)(executable, args, { env: { ...this.env, ...settings }, timeout: 60_000 })).stdout;
  }
}
