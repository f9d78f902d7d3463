import { spawn } from "node:child_process";
import { end, freePort, untilListening } from "./services.js";

/** moto, with one bucket. */
export class S3 {
  static async create() {
    const port = await freePort();
    const endpoint = `http://127.0.0.1:${port}`;
    const server = spawn("moto_server", ["-H", "127.0.0.1", "-p", port], { stdio: "ignore" });
    await untilListening(port);
    await fetch(`${endpoint}/files`, { method: "PUT" });
    // With keys given, the client never looks for a cloud's metadata service.
    const keys = { AWS_ACCESS_KEY_ID: "sample", AWS_SECRET_ACCESS_KEY: "sample", AWS_REGION: "us-east-1" };
    const settings = { TABLO_STORAGE_URL: "s3://files/tablo", AWS_ENDPOINT: endpoint, ...keys };
    return Object.assign(new S3(), { server, endpoint, settings });
  }

  keys = async () => (await (await fetch(`${this.endpoint}/files`)).text()).match(/(?<=<Key>)[^<]+/g) ?? [];
  remove = () => end(this.server, "SIGKILL");
}
