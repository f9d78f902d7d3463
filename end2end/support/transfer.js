import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { pipeline } from "node:stream/promises";

export const MULTIPART = {
  headers: { "content-type": "multipart/form-data; boundary=cut" },
  start: '--cut\r\nContent-Disposition: form-data; name="file"; filename="large"\r\n\r\n',
  end: "\r\n--cut--\r\n",
};

/** A bare request, whose body and answer can be streamed. */
export function open(install, person, method, path, headers = {}) {
  const host = new URL(person.origin).host;
  return request({
    host: "127.0.0.1",
    port: install.port,
    method,
    path,
    headers: { host, cookie: person.cookie, ...headers },
  });
}

/** Uploads and downloads 1 GiB, and returns how far the server's memory rose at the peak. */
export async function megabytesForOneGibibyte(agency) {
  const { install } = agency;
  const files = `/api/v1/tablo-files/${await agency.tablo()}`;
  // Resets the peak to what is in use now.
  writeFileSync(`/proc/${install.process.pid}/clear_refs`, "5");
  const before = install.megabytes("VmRSS");

  const upload = open(install, agency.owner, "POST", `${files}/upload`, MULTIPART.headers);
  const answered = once(upload, "response");
  await pipeline(function* () {
    yield MULTIPART.start;
    for (let mebibyte = 0; mebibyte < 1024; mebibyte++) yield Buffer.alloc(1 << 20, mebibyte);
    yield MULTIPART.end;
  }, upload);
  const file = JSON.parse(Buffer.concat(await (await answered)[0].toArray()));
  const [download] = await once(open(install, agency.owner, "GET", `${files}/${file.id}`).end(), "response");
  const hash = createHash("sha256");
  for await (const chunk of download) hash.update(chunk);
  assert.deepEqual([file.size, file.sha256], [2 ** 30, hash.digest("hex")]);
  return install.megabytes("VmHWM") - before;
}
