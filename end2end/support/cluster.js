import { Install } from "./install.js";
import { S3 } from "./s3.js";
import { Caddy, freePort, Postgres } from "./services.js";

/** Two processes on one Postgres and one S3, behind a proxy that sends each request to the other. It stands in for an Install. */
export class Cluster {
  static async create(settings, database = Postgres) {
    const [postgres, s3, port] = await Promise.all([database.create(), S3.create(), freePort()]);
    const [app, portal] = [`http://localhost:${port}`, `http://clients.localhost:${port}`];
    const shared = { ...settings, ...postgres.settings, ...s3.settings, TABLO_APP_URL: app, TABLO_PORTAL_URL: portal };
    const machines = [await Install.create(shared), await Install.create(shared)];
    return Object.assign(new Cluster(), { postgres, s3, port, app, portal, machines });
  }

  async start() {
    await Promise.all(this.machines.map((machine) => machine.start()));
    const upstreams = this.machines.map(({ port }) => `127.0.0.1:${port}`).join(" ");
    const proxy = `reverse_proxy ${upstreams} {\nlb_policy round_robin\ntrusted_proxies 127.0.0.1\n}`;
    this.proxy = await Caddy.create(this.port, "", `http://:${this.port} {\n${proxy}\n}`);
    return this;
  }

  get log() {
    return this.machines.map(({ log }) => log).join("");
  }

  run = (...args) => this.machines[0].run(...args);
  sql = (statement) => this.postgres.sql(statement);

  async remove() {
    await this.proxy?.remove();
    try {
      await Promise.all(this.machines.map((machine) => machine.remove()));
    } finally {
      await Promise.all([this.postgres.remove(), this.s3.remove()]);
    }
  }
}
