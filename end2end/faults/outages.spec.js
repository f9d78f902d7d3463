import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agency, freshAddress } from "../support/agency.js";
import { DATABASE_OUTAGE } from "../support/install.js";
import { Mailbox } from "../support/mailbox.js";
import { S3 } from "../support/s3.js";
import { Postgres } from "../support/services.js";
import { socketOf } from "../support/socket.js";
import { expect, test, visit } from "../support/test.js";
import { MULTIPART, open } from "../support/transfer.js";

const mailThrough = ({ port }) => ({ TABLO_SMTP_URL: `smtp://127.0.0.1:${port}` });
const health = (install) =>
  Promise.all(
    ["healthz", "readyz"].map(async (path) => (await fetch(`http://127.0.0.1:${install.port}/${path}`)).status),
  );

async function expectUnavailable(response, words) {
  expect([response.status, (await response.json()).error]).toEqual([
    503,
    { code: "unavailable", message: expect.stringContaining(words) },
  ]);
}

function upload(person, tablo, content) {
  const form = new FormData();
  form.append("file", new Blob([content]), "file");
  return person.send("POST", `tablo-files/${tablo}/upload`, form);
}

for (const mode of ["fast", "immediate"]) {
  test(`Postgres stops (${mode}): a clear 503, then requests, jobs and live updates recover`, async ({
    ownInstall,
    mailbox,
    service,
    windowOf,
  }) => {
    const postgres = await service(Postgres);
    const install = await (await ownInstall({ ...mailThrough(mailbox), ...postgres.settings })).start();
    install.expectedErrors = DATABASE_OUTAGE;
    const agency = await Agency.create(install, mailbox);
    const tablo = await agency.tablo();
    const page = await windowOf(await agency.client(tablo));
    page.expectsOutage = true;
    await visit(page, `/tablo/${tablo}/discussion`);
    expect(await health(install)).toEqual([200, 200]);

    await postgres.stop(mode);
    expect(await health(install)).toEqual([200, 503]);
    await expectUnavailable(await agency.owner.send("POST", "tablos", { name: "x" }), "Try again");
    const other = await windowOf(agency.owner);
    other.expectsOutage = true;
    expect((await other.goto("/")).status()).toBe(503);
    await expect(other.getByRole("heading")).toContainText("Try again in a moment");

    await postgres.start();
    await expect.poll(() => health(install)).toEqual([200, 200]);
    await agency.owner.post(`tablo-data/${tablo}/messages`, { body: "Back again" });
    await expect(page.getByText("Back again")).toBeVisible();
    await agency.client(tablo);
  });
}

test("an SMTP server that refuses for now gets the mail later, once", async ({ ownInstall }) => {
  let isRefusing = false;
  const onMailFrom = (_from, _session, done) =>
    done(isRefusing ? Object.assign(new Error("Mailbox is busy"), { responseCode: 451 }) : null);
  const mailbox = await new Mailbox({ disabledCommands: ["STARTTLS"], onMailFrom }).start();
  const install = await (await ownInstall(mailThrough(mailbox))).start();
  const agency = await Agency.create(install, mailbox);
  const [invites, email] = [`tablos/${await agency.tablo()}/client-invites`, freshAddress("client")];
  isRefusing = true;
  await agency.owner.post(invites, { email });
  await expect.poll(async () => (await agency.owner.get(invites)).items[0].failure).toContain("Mailbox is busy");
  isRefusing = false;
  await mailbox.take(email);
  await expect.poll(async () => (await agency.owner.get(invites)).items[0].state).toBe("pending");
  expect(mailbox.mails).toEqual([]);
  await mailbox.stop();
});

test("a store that is full or gone refuses clearly, and loses nothing", async ({ ownInstall, mailbox, service }) => {
  const install = await ownInstall({ ...mailThrough(mailbox), ...(await service(Postgres)).settings });
  // A write past this size fails as one to a full disk does, and the limit needs no root.
  install.launcher = ["bash", "-c", 'trap "" XFSZ; ulimit -f 4096; exec "$@"', "-"];
  const agency = await Agency.create(await install.start(), mailbox);
  const [{ owner }, tablo, folder] = [agency, await agency.tablo(), join(install.folder, "files")];
  const download = `tablo-files/${tablo}/${(await owner.upload(tablo, "file", "first")).id}`;

  await expectUnavailable(await upload(owner, tablo, randomBytes(8 << 20)), "full or out of reach");
  expect(readdirSync(join(folder, agency.id))).toHaveLength(1);

  renameSync(folder, `${folder}.away`);
  writeFileSync(folder, "");
  await expectUnavailable(await upload(owner, tablo, "second"), "full or out of reach");
  await expectUnavailable(await owner.send("GET", download), "full or out of reach");
  await owner.post(`tablo-data/${tablo}/tasks`, { title: "All else works" });
  rmSync(folder);
  renameSync(`${folder}.away`, folder);
  expect(await (await owner.send("GET", download)).text()).toBe("first");
  expect((await owner.upload(tablo, "file", "second")).version).toBe(2);
});

test("S3 that is gone refuses clearly, and lists nothing that it did not take", async ({
  ownInstall,
  mailbox,
  service,
}) => {
  const s3 = await service(S3);
  const agency = await Agency.create(
    await (await ownInstall({ ...mailThrough(mailbox), ...s3.settings })).start(),
    mailbox,
  );
  const tablo = await agency.tablo();
  await s3.remove();
  await expectUnavailable(await upload(agency.owner, tablo, "x"), "full or out of reach");
  expect((await agency.owner.get(`tablo-data/${tablo}/files`)).items).toEqual([]);
});

test("SIGTERM lets an upload finish, closes sockets, and stops Postgres", async ({ ownInstall, mailbox }) => {
  const install = await (await ownInstall(mailThrough(mailbox))).start();
  const agency = await Agency.create(install, mailbox);
  const tablo = await agency.tablo();
  const socket = await socketOf(agency.owner, tablo);
  const slow = open(install, agency.owner, "POST", `/api/v1/tablo-files/${tablo}/upload`, MULTIPART.headers);
  const answered = once(slow, "response");
  slow.write(`${MULTIPART.start}before ${" ".repeat(1000)}`);
  // So little is still in memory, but its object has been reserved.
  await expect.poll(() => install.sql("select count(*) from loose_objects")).toBe("1");

  const stopped = install.stop();
  await expect.poll(() => socket.of("closed")[0]?.code).toBe(1013);
  await expect(health(install)).rejects.toThrow();
  slow.end(`after${MULTIPART.end}`);
  expect((await answered)[0].resume().statusCode).toBe(201);
  await stopped;
  expect([install.process.exitCode, existsSync(join(install.folder, "postgres/cluster/postmaster.pid"))]).toEqual([
    0,
    false,
  ]);
  await install.start();
  expect((await agency.owner.get(`tablo-data/${tablo}/files`)).items[0].size).toBe(1012);
});
