import { spawn } from "node:child_process";
import { openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { end, freePort, ORDINARY_USER, run, scratchFolder, untilListening } from "./services.js";

/** A primary and a synchronous standby under Patroni, behind HAProxy, set up as docs/operating.md says. */
export class Patroni {
  static async create() {
    const cluster = Object.assign(new Patroni(), { folder: scratchFolder(ORDINARY_USER), nodes: [], helpers: [] });
    try {
      await cluster.startEtcd();
      for (const name of ["one", "two"]) {
        cluster.nodes.push({ name, port: await freePort(), api: await freePort() });
        cluster.startNode(cluster.nodes.at(-1));
      }
      await cluster.startProxy();
      await cluster.untilSynchronous();
      for (const statement of ["create role agency login createrole", "create database agency owner agency"]) {
        await expect(() => cluster.sql(statement, "postgres")).toPass({ timeout: 30_000 });
      }
    } catch (error) {
      await cluster.remove();
      throw error;
    }
    cluster.settings = { DATABASE_URL: `postgres://agency@127.0.0.1:${cluster.port}/agency` };
    return cluster;
  }

  launch(name, program, ...args) {
    const log = openSync(join(this.folder, `${name}.log`), "a");
    const env = { PATH: process.env.PATH, HOME: this.folder };
    return spawn(program, args, { cwd: this.folder, env, stdio: ["ignore", log, log], ...ORDINARY_USER });
  }

  async startEtcd() {
    this.etcdPort = await freePort();
    const [clients, peers] = [this.etcdPort, await freePort()].map((port) => `http://127.0.0.1:${port}`);
    const flags = [
      `--listen-client-urls=${clients}`,
      `--advertise-client-urls=${clients}`,
      `--listen-peer-urls=${peers}`,
      `--initial-advertise-peer-urls=${peers}`,
      `--initial-cluster=default=${peers}`,
    ];
    this.helpers.push(this.launch("etcd", "etcd", ...flags));
    await untilListening(this.etcdPort);
  }

  startNode(node) {
    const address = (port) => ({ listen: `127.0.0.1:${port}`, connect_address: `127.0.0.1:${port}` });
    const settings = {
      scope: "tablo",
      name: node.name,
      restapi: address(node.api),
      etcd3: { host: `127.0.0.1:${this.etcdPort}` },
      watchdog: { mode: "off" },
      bootstrap: {
        dcs: { synchronous_mode: true, ttl: 20, loop_wait: 2, retry_timeout: 5, postgresql: { use_pg_rewind: true } },
        initdb: [{ encoding: "UTF8" }, { locale: "C.UTF-8" }, "data-checksums"],
      },
      postgresql: {
        ...address(node.port),
        data_dir: join(this.folder, node.name),
        pgpass: join(this.folder, `${node.name}.pgpass`),
        pg_hba: ["host all all 127.0.0.1/32 trust", "host replication all 127.0.0.1/32 trust"],
        authentication: { superuser: { username: "postgres" }, replication: { username: "replicator" } },
        parameters: { unix_socket_directories: "" },
      },
    };
    // JSON is YAML too.
    writeFileSync(join(this.folder, `${node.name}.yml`), JSON.stringify(settings));
    node.process = this.launch(node.name, "patroni", `${node.name}.yml`);
  }

  async startProxy() {
    this.port = await freePort();
    const lines = [
      "listen primary",
      `bind 127.0.0.1:${this.port}`,
      "timeout connect 2s",
      "timeout client 24h",
      "timeout server 24h",
      "option httpchk GET /primary",
      "default-server check inter 1s fall 2 rise 1 on-marked-down shutdown-sessions",
      ...this.nodes.map(({ name, port, api }) => `server ${name} 127.0.0.1:${port} port ${api}`),
    ];
    writeFileSync(join(this.folder, "haproxy.cfg"), `${lines.join("\n")}\n`);
    this.helpers.push(this.launch("haproxy", "haproxy", "-f", "haproxy.cfg"));
  }

  /** The node that has this role, as any node that still answers sees it. */
  async nodeThatIs(role) {
    const views = this.nodes.map(async ({ api }) => (await fetch(`http://127.0.0.1:${api}/cluster`)).json());
    const { members = [] } = await Promise.any(views).catch(() => ({}));
    return this.nodes.find(({ name }) => members.some((member) => member.name === name && member.role === role));
  }

  untilSynchronous = () => expect.poll(() => this.nodeThatIs("sync_standby"), { timeout: 180_000 }).toBeTruthy();

  /** As when its machine loses power: Patroni and every process of Postgres end at once. */
  async kill(node) {
    await end(node.process, "SIGKILL");
    const postmaster = readFileSync(join(this.folder, node.name, "postmaster.pid"), "utf8").split("\n")[0];
    const children = readFileSync(`/proc/${postmaster}/task/${postmaster}/children`, "utf8").trim().split(" ");
    await run("kill", ["-KILL", postmaster, ...children]).catch(() => {});
  }

  async switchOver() {
    const [leader, standby] = [await this.nodeThatIs("leader"), await this.nodeThatIs("sync_standby")];
    const body = JSON.stringify({ leader: leader.name, candidate: standby.name });
    const response = await fetch(`http://127.0.0.1:${leader.api}/switchover`, { method: "POST", body });
    expect(response.status, await response.text()).toBe(200);
  }

  async sql(statement, database = "agency") {
    const url = `postgres://postgres@127.0.0.1:${this.port}/${database}`;
    return (await run("psql", [url, "-Atc", statement])).stdout.trim();
  }

  async remove() {
    // Asked politely, they can wait for each other for ever.
    await Promise.all(this.helpers.map((helper) => end(helper, "SIGKILL")));
    await Promise.allSettled(this.nodes.map((node) => this.kill(node)));
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
