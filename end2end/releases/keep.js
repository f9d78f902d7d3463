// Writes tests/releases/COMMIT: what a release stored, what it answered, and the interface that it offered.
import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { PASSWORD } from "../support/agency.js";
import { Install } from "../support/install.js";
import { Mailbox } from "../support/mailbox.js";
import { freePort, Postgres, run } from "../support/services.js";
import { queueEveryKindOfMail, stage } from "./sample.js";

const commit = process.argv[2];
const folder = join(import.meta.dirname, "../../tests/releases", commit);
const git = async (...args) => (await run("git", args)).stdout;
const write = (name, value) => writeFileSync(join(folder, name), `${JSON.stringify(value, null, 1)}\n`);

/** The flags and environment variables of every command, from its help. */
async function commands(install, path = []) {
  const help = await install.run([...path, "--help"]);
  const found = {
    [path.join(" ")]: {
      usage: help.match(/^Usage: .*/m)[0].replace(/ \S+/, " tablo"),
      flags: help.match(/(?<=^ +(-\w, )?)--[\w-]+/gm),
      variables: help.match(/(?<=\[env: )\w+/g),
    },
  };
  for (const name of help.match(/^Commands:\n(.+\n)+/m)?.[0].match(/(?<=^ {2})[\w-]+/gm) ?? []) {
    if (name !== "help") Object.assign(found, await commands(install, [...path, name]));
  }
  return found;
}

async function metrics(address) {
  const series = (await (await fetch(`http://${address}/metrics`)).text()).matchAll(/^(\w+)(\{.*\})? /gm);
  return Object.fromEntries(
    [...series].map(([, name, labels = ""]) => [name, labels.match(/\w+(?==")/g) ?? []]).sort(),
  );
}

async function errorCodes() {
  const rows = (await git("show", `${commit}:docs/api.md`)).matchAll(/^\| (\d{3}[\d, ]*) \| (.*)/gm);
  return Object.fromEntries(
    [...rows].flatMap(([, statuses, text]) => {
      const [all, codes] = [statuses.split(", ").map(Number), text.match(/(?<=(^|, )`)[a-z_]+/g)];
      return codes.map((code, index) => [code, all[index] ?? all[0]]);
    }),
  );
}

async function migrations() {
  const digests = {};
  for (const path of (await git("ls-tree", "-r", "--name-only", commit, "migrations")).trim().split("\n")) {
    digests[path] = createHash("sha256")
      .update(await git("show", `${commit}:${path}`))
      .digest("hex");
  }
  return digests;
}

async function pages() {
  const listed = (await git("show", `${commit}:tests/whole/endpoints.txt`)).matchAll(
    /^\S+ +([A-Z]+) +(\/(?!api\/)\S*)/gm,
  );
  return [...listed].map(([, method, path]) => `${method} ${path}`);
}

async function record(install, { host, bearer, path }) {
  const headers = { "x-forwarded-host": host, ...(bearer && { authorization: `Bearer ${bearer}` }) };
  const response = await fetch(`http://127.0.0.1:${install.port}${path}`, { headers });
  if (!response.ok) throw new Error(`${path} gave ${response.status}`);
  const type = response.headers.get("content-type");
  if (type.includes("json")) return { host, bearer, path, json: await response.json() };
  if (type.includes("text")) return { host, bearer, path, lines: (await response.text()).match(/^(?!DTSTAMP).+/gm) };
  return { host, bearer, path, bytes: [...new Uint8Array(await response.arrayBuffer())] };
}

const [postgres, mailbox, metricsAddress] = [
  await Postgres.create(),
  await new Mailbox().start(),
  `127.0.0.1:${await freePort()}`,
];
const install = await Install.create({
  ...postgres.settings,
  TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
  TABLO_METRICS_LISTEN: metricsAddress,
});
try {
  mkdirSync(folder, { recursive: true });
  const sample = await stage(await install.start(), mailbox);
  await mailbox.stop();
  const queuedMail = await queueEveryKindOfMail(sample, postgres);
  // Backwards, because the downloads at the end add to the audit log, which is read before them.
  const reads = [];
  for (const read of sample.reads.toReversed()) reads.unshift(await record(install, read));

  write("openapi.json", await sample.agency.owner.get("openapi.json"));
  write("interface.json", {
    commands: await commands(install),
    metrics: await metrics(metricsAddress),
    error_codes: await errorCodes(),
    pages: await pages(),
    migrations: await migrations(),
  });
  write("sample.json", {
    made_at: new Date(),
    port: install.port,
    password: PASSWORD,
    two_factor: sample.twoFactor,
    invite_token: sample.inviteToken,
    queued_mail: queuedMail,
    reads,
  });

  await install.stop();
  await install.run(["backup", join(folder, "backup.zip")]);
  chmodSync(join(folder, "backup.zip"), 0o644);
  const dump = await run("pg_dump", ["--no-owner", "--inserts", postgres.url], { maxBuffer: 1 << 26 });
  // Lines that start with a backslash are for psql, which the tests do without.
  writeFileSync(join(folder, "database.sql.gz"), gzipSync(dump.stdout.replace(/^\\(un)?restrict .*/gm, "")));
} finally {
  await Promise.all([install.remove(), mailbox.stop()]);
  await postgres.remove();
}
