import { randomUUID } from "node:crypto";
import { expect } from "@playwright/test";

export const PASSWORD = "plum orbit lantern 7";

export const freshAddress = (name) => `${name}+${randomUUID().slice(0, 8)}@example.com`;

/** Someone who calls the JSON API, to set the stage for a test. */
export class Person {
  constructor(origin, email) {
    Object.assign(this, { origin, email });
  }

  async send(method, path, body, headers = {}) {
    // Node does not resolve names under .localhost, so the host travels in a forwarding header.
    const { host, port } = new URL(this.origin);
    const response = await fetch(`http://127.0.0.1:${port}/api/v1/${path}`, {
      method,
      headers: { "x-forwarded-host": host, cookie: this.cookie ?? "", ...headers },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
      duplex: "half",
    });
    this.cookie = response.headers.getSetCookie()[0]?.split(";")[0] ?? this.cookie;
    return response;
  }

  async call(method, path, body) {
    const response = await this.send(method, path, body);
    const text = await response.text();
    expect(response.ok, `${method} ${path}: ${text}`).toBe(true);
    return text && JSON.parse(text);
  }

  get = (path) => this.call("GET", path);
  post = (path, body = {}) => this.call("POST", path, body);
  patch = (path, body) => this.call("PATCH", path, body);

  sendFile(path, content, name = "picture") {
    const form = new FormData();
    form.append("file", new Blob([content]), name);
    return this.post(path, form);
  }

  upload = (tablo, name, content, query = "") => this.sendFile(`tablo-files/${tablo}/upload${query}`, content, name);
}

/** An organization, made from the command line, with its owner signed in. */
export class Agency {
  static async create(install, mailbox, name = "Sample Agency") {
    const owner = new Person(install.app, freshAddress("owner"));
    const made = JSON.parse(await install.run(["org", "create", "--name", name, "--owner", owner.email]));
    const { token } = await mailbox.take(owner.email);
    owner.id = (await owner.post(`invites/${token}/accept`, { password: PASSWORD, name: "Sample Owner" })).id;
    return Object.assign(new Agency(), made, { install, mailbox, owner });
  }

  async tablo(name = "Website") {
    return (await this.owner.post("tablos", { name })).id;
  }

  /** A colleague who has accepted their invite. */
  async colleague(role, name, email = freshAddress(role)) {
    const colleague = new Person(this.install.app, email);
    await this.owner.post("organization/invites", { email, role });
    const { token } = await this.mailbox.take(email);
    colleague.id = (await colleague.post(`invites/${token}/accept`, { password: PASSWORD, name })).id;
    return colleague;
  }

  /** A client of the tablo who has set a password. */
  async client(tablo, name = "Sample Client", email = freshAddress("client")) {
    const client = new Person(this.install.portal, email);
    await this.owner.post(`tablos/${tablo}/client-invites`, { email });
    const { token } = await this.mailbox.take(email);
    client.id = (await client.post(`client-invites/${token}/accept`, { password: PASSWORD, name })).id;
    return client;
  }
}
