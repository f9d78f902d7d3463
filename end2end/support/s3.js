import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { AwsClient } from "aws4fetch";
import { end, freePort, scratchFolder, untilListening } from "./services.js";

const [KEY, SECRET, REGION] = ["sample", "sample-secret", "us-east-1"];
const client = new AwsClient({ accessKeyId: KEY, secretAccessKey: SECRET, region: REGION, service: "s3", retries: 0 });

/** Each gives the command that serves S3 on this port, and what it leaves outside its folder. */
const STORES = {
  moto: (port) => ({ command: ["moto_server", "-H", "127.0.0.1", "-p", port], litter: [] }),

  async seaweedfs(port, folder) {
    const identity = { name: "tablo", credentials: [{ accessKey: KEY, secretKey: SECRET }], actions: ["Admin"] };
    writeFileSync(join(folder, "keys.json"), JSON.stringify({ identities: [identity] }));
    const litter = [];
    const command = [
      ...["weed", "server", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false"],
      ...["-dir=.", "-master.volumeSizeLimitMB=256", "-volume.max=32", "-volume.minFreeSpace=0"],
      ...["-s3", "-s3.config=keys.json", "-s3.autoCreateBucket=false", "-s3.port.iceberg=0", "-s3.port.lance=0"],
      ...["-s3.localSocket=s3.sock", "-filer.localSocket=filer.sock"],
    ];
    for (const part of ["master", "volume", "filer", "s3"]) {
      const [http, grpc] = [part === "s3" ? port : await freePort(), await freePort()];
      command.push(`-${part}.port=${http}`, `-${part}.port.grpc=${grpc}`);
      litter.push(`/tmp/seaweedfs-${part}-grpc-${grpc}.sock`);
    }
    return { command, litter };
  },
};

/** A store with one bucket: moto, or SeaweedFS if S3_STORE is `seaweedfs`. */
export class S3 {
  static async create() {
    const prepare = STORES[process.env.S3_STORE || "moto"];
    if (!prepare) throw new Error(`S3_STORE must be one of ${Object.keys(STORES).join(", ")}`);
    const [port, folder] = [await freePort(), scratchFolder()];
    const { command, litter } = await prepare(port, folder);
    const server = spawn(command[0], command.slice(1), { cwd: folder, stdio: "ignore" });
    const endpoint = `http://127.0.0.1:${port}`;
    // With keys given, the client never looks for a cloud's metadata service.
    const keys = { AWS_ACCESS_KEY_ID: KEY, AWS_SECRET_ACCESS_KEY: SECRET, AWS_REGION: REGION };
    const settings = { TABLO_STORAGE_URL: "s3://files/tablo", AWS_ENDPOINT: endpoint, ...keys };
    const s3 = Object.assign(new S3(), { server, folder, litter, port, endpoint, settings });
    try {
      await untilListening(port);
      await s3.call("PUT");
    } catch (error) {
      await s3.remove();
      throw error;
    }
    return s3;
  }

  send = (method, key = "") =>
    client.fetch(`${this.endpoint}/files${/^$|^\?/.test(key) ? key : `/${key}`}`, { method });

  async call(method, key) {
    const response = await this.send(method, key);
    const text = await response.text();
    expect(response.ok, `${method} in the store: ${text}`).toBe(true);
    return text;
  }

  keys = async () => (await this.call("GET")).match(/(?<=<Key>)[^<]+/g) ?? [];
  has = async (key) => (await this.send("HEAD", key)).ok;

  async remove() {
    await end(this.server, "SIGKILL");
    for (const path of [this.folder, ...this.litter]) rmSync(path, { recursive: true, force: true });
  }
}

/** Makes an S3 answer as other stores do. Its `manner`, one of those below, may be changed while it runs. */
export class StoreProxy {
  static async create(s3, manner) {
    const proxy = Object.assign(new StoreProxy(), { s3, manner });
    proxy.server = createServer((asked, response) => proxy.answer(asked, response).catch(() => response.destroy()));
    await once(proxy.server.listen(0, "127.0.0.1"), "listening");
    proxy.settings = { ...s3.settings, AWS_ENDPOINT: `http://127.0.0.1:${proxy.server.address().port}` };
    return proxy;
  }

  async answer(asked, response) {
    const { method, url: path, headers } = asked;
    const { pathname, searchParams: query } = new URL(path, this.s3.endpoint);
    const body = Buffer.concat(await asked.toArray());
    const forward = async () => {
      // The headers stay as they are, even Host, because they are signed.
      const onward = request({ host: "127.0.0.1", port: this.s3.port, method, path, headers, agent: false });
      const [found] = await once(onward.end(body), "response");
      return { status: found.statusCode, headers: found.headers, body: [Buffer.concat(await found.toArray())] };
    };
    const key = pathname.split("/").slice(2).join("/");
    const answer = await this.manner({ method, key, query, body, forward, s3: this.s3 });
    await pipeline(answer.body, response.writeHead(answer.status, answer.headers));
  }

  remove = () => this.server.close().closeAllConnections();
}

const xml = (status, text) => ({
  status,
  headers: { "content-type": "application/xml" },
  body: [`<?xml version="1.0" encoding="UTF-8"?>${text}`],
});
const error = (code, message, more = "") => `<Error><Code>${code}</Code>${more}<Message>${message}</Message></Error>`;

export const unchanged = ({ forward }) => forward();

export const refusingEverything = () => xml(403, error("AccessDenied", "Access Denied"));

/** Amazon, to keys without s3:ListBucket: it does not say that an object is missing, as that would be a listing. */
export async function withoutListing({ method, key, forward }) {
  const answer = await forward();
  const isListing = ["GET", "HEAD"].includes(method) && (!key || answer.status === 404);
  return isListing ? refusingEverything() : answer;
}

/** Garage takes no empty part, and reports a missing key in a bulk delete as an error. */
export async function likeGarage({ method, query, body, forward, s3 }) {
  if (query.has("partNumber") && body.length === 0) return xml(400, error("InvalidRequest", "Bad request: Empty body"));
  if (method !== "POST" || !query.has("delete")) return forward();
  const outcomes = [];
  for (const key of `${body}`.match(/(?<=<Key>)[^<]+/g)) {
    const name = `<Key>${key}</Key>`;
    outcomes.push((await s3.has(key)) ? `<Deleted>${name}</Deleted>` : error("NoSuchKey", "Key not found", name));
  }
  await forward();
  return xml(200, `<DeleteResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">${outcomes.join("")}</DeleteResult>`);
}

/** Fails one part of an upload and cuts one download halfway, each after that long. `broken` says which it has. */
export function breakingAfter(milliseconds, broken) {
  const isFirst = (kind) => !broken.has(kind) && broken.add(kind);
  async function* halfOf(content) {
    yield content.subarray(0, content.length / 2);
    await sleep(milliseconds);
    throw new Error("Cut short");
  }
  return async ({ method, key, query, forward }) => {
    if (query.get("partNumber") === "2" && isFirst("upload")) {
      await sleep(milliseconds);
      return xml(500, error("InternalError", "We encountered an internal error. Please try again."));
    }
    const answer = await forward();
    const isDownload = method === "GET" && key && answer.status === 200;
    return isDownload && isFirst("download") ? { ...answer, body: halfOf(answer.body[0]) } : answer;
  };
}
