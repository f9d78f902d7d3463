// Real servers on loopback, each started and stopped by the test that needs it.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "@playwright/test";

export const run = promisify(execFile);
/** Spawn options for an ordinary user: `nobody` if we are root. */
export const ORDINARY_USER = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

const PORTS_PER_WORKER = 3000;
// Below the range from which the system hands out ports, and apart from every other worker's.
const firstPort = 12_000 + (Number(process.env.TEST_PARALLEL_INDEX ?? 0) % 6) * PORTS_PER_WORKER;
let portsTried = process.pid;

/** Asking the system for one could give the same port twice, before its first user has begun to listen. */
export async function freePort() {
  for (let attempt = 0; attempt < PORTS_PER_WORKER; attempt++) {
    const port = firstPort + (portsTried++ % PORTS_PER_WORKER);
    const server = createServer().listen(port, "127.0.0.1");
    try {
      await once(server, "listening");
    } catch {
      continue;
    }
    await new Promise((done) => server.close(done));
    return port;
  }
  throw new Error("No port is free");
}

export function scratchFolder(owner = {}) {
  const folder = mkdtempSync(join(tmpdir(), "tablo-e2e-"));
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  return folder;
}

export async function end(child, signal = "SIGTERM") {
  if (child?.exitCode === null && child.signalCode === null) {
    child.kill(signal);
    await once(child, "exit");
  }
}

export async function untilListening(port) {
  const isOpen = () =>
    new Promise((answer) => {
      const socket = connect(port, "127.0.0.1", () => answer(Boolean(socket.destroy()))).on("error", () =>
        answer(false),
      );
    });
  await expect.poll(isOpen, { timeout: 60_000, intervals: [100] }).toBe(true);
}

/** A Postgres that is not Tablo's own. The database's owner has CREATEROLE, and is no superuser. */
export class Postgres {
  static async create() {
    const postgres = Object.assign(new Postgres(), { folder: scratchFolder(ORDINARY_USER), port: await freePort() });
    await postgres.command(
      "initdb",
      "--username=postgres",
      "--auth=trust",
      "--encoding=UTF8",
      "--locale=C.UTF-8",
      "--no-sync",
    );
    await postgres.start();
    await postgres.sql("create role agency login createrole", "postgres");
    await postgres.sql("create database agency owner agency", "postgres");
    postgres.url = `postgres://agency@127.0.0.1:${postgres.port}/agency`;
    postgres.settings = { DATABASE_URL: postgres.url };
    return postgres;
  }

  command = (program, ...args) => run(program, ["-D", "data", ...args], { cwd: this.folder, ...ORDINARY_USER });
  start = () => this.command("pg_ctl", "start", "-l", "log", "-o", `-p ${this.port} -h 127.0.0.1 -k ${this.folder}`);
  stop = (mode = "immediate") => this.command("pg_ctl", "stop", "-m", mode);

  /** As the superuser. */
  async sql(statement, database = "agency") {
    return (
      await run("psql", [`postgres://postgres@127.0.0.1:${this.port}/${database}`, "-Atc", statement])
    ).stdout.trim();
  }

  async remove() {
    await this.stop().catch(() => {});
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export class Caddy {
  /** `global` goes into the Caddyfile's first block, with what keeps Caddy on loopback and out of the system. */
  static async create(port, global, sites) {
    const folder = scratchFolder();
    const contained =
      "admin off\ndefault_bind 127.0.0.1\nlocal_certs\nskip_install_trust\nauto_https disable_redirects";
    writeFileSync(join(folder, "Caddyfile"), `{\n${contained}\nhttp_port ${await freePort()}\n${global}\n}\n${sites}`);
    const server = spawn("caddy", ["run"], {
      cwd: folder,
      env: { PATH: process.env.PATH, HOME: folder },
      stdio: "ignore",
    });
    await untilListening(port);
    return Object.assign(new Caddy(), { server, folder });
  }

  async remove() {
    await end(this.server, "SIGKILL");
    rmSync(this.folder, { recursive: true, force: true });
  }
}
