import { createHash, randomBytes } from "node:crypto";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agency, freshAddress, PASSWORD, Person } from "../support/agency.js";
import { S3 } from "../support/s3.js";
import { Postgres } from "../support/services.js";
import { expect, PICTURE, test } from "../support/test.js";

const LISTS = ["etapes", "tasks", "events", "messages", "files", "comments", "approvals", "requests"];
const sha256 = (bytes) => createHash("sha256").update(Buffer.from(bytes)).digest("hex");
const refusal = (command) =>
  command.then(
    () => "it succeeded",
    ({ stderr }) => stderr,
  );

async function signedIn(origin, { email }) {
  const person = new Person(origin, email);
  await person.post("auth/login", { email, password: PASSWORD });
  return person;
}

async function everything(person, tablo) {
  const seen = { found: await person.get("search?q=caf"), inbox: await person.get("notifications") };
  for (const list of LISTS) seen[list] = await person.get(`tablo-data/${tablo}/${list}`);
  seen.tablo = await person.get(`tablos/${tablo}`);
  return seen;
}

async function expectFilesWhole(person, tablo) {
  const { items } = await person.get(`tablo-data/${tablo}/files?limit=500`);
  for (const file of items) {
    expect(sha256(await (await person.send("GET", `tablo-files/${tablo}/${file.id}`)).arrayBuffer())).toBe(file.sha256);
  }
  return items.length;
}

test("a backup of a busy server moves from the private Postgres and local files to an outside one and S3 @s3", async ({
  ownInstall,
  mailbox,
  service,
}) => {
  const mail = { TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` };
  const source = await (await ownInstall(mail)).start();
  const agency = await Agency.create(source, mailbox);
  const { owner } = agency;
  const [tablo, busy] = [
    (await owner.post("tablos", { name: "Café", accepts_requests: true })).id,
    await agency.tablo(),
  ];
  const client = await agency.client(tablo);
  for (const internal of [true, false]) {
    const item = { title: "Café\\.", description: "\\.\n\\N\ttab", body: "Café", start_date: "2027-01-01", internal };
    const task = await owner.post(`tablo-data/${tablo}/tasks`, item);
    for (const list of ["etapes", "events", "messages", "comments"])
      await owner.post(`tablo-data/${tablo}/${list}`, { ...item, task_id: task.id });
    if (!internal)
      await owner.post(`tablo-data/${tablo}/approvals`, {
        kind: "task",
        subject_id: task.id,
        approver_ids: [client.id],
      });
  }
  await client.post(`tablo-data/${tablo}/requests`, { title: "Café" });
  for (const [name, content] of Object.entries({ empty: "", large: randomBytes(11 << 20), picture: PICTURE }))
    await owner.upload(tablo, name, content);
  const { id } = await owner.upload(tablo, "pinned", PICTURE);
  const pin = { version: 1, page: 1, x: 0.1, y: 1 / 3 };
  await client.post(`tablo-data/${tablo}/comments`, { file_id: id, body: "Here", pin, file_ids: [id] });
  for (const list of ["messages", "tasks"])
    await owner.post(`tablo-data/${tablo}/${list}`, { title: "x", file_ids: [id] });
  await owner.sendFile("user/me/avatar", PICTURE);
  const before = [await everything(owner, tablo), await everything(client, tablo)];

  await mailbox.stop();
  const invited = freshAddress("invited");
  await owner.post(`tablos/${busy}/client-invites`, { email: invited });
  const file = join(source.folder, "backup.zip");
  let isDone = false;
  const writing = (async () => {
    for (let count = 0; !isDone && count < 400; count++) await owner.upload(busy, `${count}`, randomBytes(1000));
  })();
  const { stderr } = await source.command(["backup", file]).finally(() => {
    isDone = true;
  });
  await writing;
  await source.stop();
  await mailbox.start();
  expect(stderr).toMatch(/100%.*tables\n.*100%.*files/s);
  expect(statSync(file).mode & 0o777).toBe(0o600);

  const [postgres, s3] = [await service(Postgres), await service(S3)];
  const target = await ownInstall({ ...mail, ...postgres.settings, ...s3.settings });
  expect((await target.command(["restore", file])).stderr).not.toContain("WARN");
  await target.start();
  const [newOwner, newClient] = [await signedIn(target.app, owner), await signedIn(target.portal, client)];
  expect([await everything(newOwner, tablo), await everything(newClient, tablo)]).toEqual(before);
  expect(await s3.keys()).toHaveLength(
    (await expectFilesWhole(newClient, tablo)) + (await expectFilesWhole(newOwner, busy)),
  );
  await new Person(target.portal).get(`client-invites/${(await mailbox.take(invited)).token}`);

  // The triggers are at work again, and a backup of S3 goes back to local files.
  await newOwner.post(`tablo-data/${tablo}/tasks`, { title: "After" });
  expect((await newClient.get(`tablos/${tablo}`)).progress.total).toBe(3);
  await target.run(["backup", file]);
  await source.run(["restore", file, "--overwrite"]);
  await source.start();
  expect((await (await signedIn(source.portal, client)).get(`tablos/${tablo}`)).progress.total).toBe(3);
  await expectFilesWhole(await signedIn(source.app, owner), tablo);
});

test("restore refuses a damaged archive, data in the way and a running server, and changes nothing", async ({
  ownInstall,
  mailbox,
}) => {
  const install = await (await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` })).start();
  const agency = await Agency.create(install, mailbox);
  const tablo = await agency.tablo();
  await agency.owner.upload(tablo, "file", "the content of a file");
  const [file, other] = ["backup.zip", "other.zip"].map((name) => join(install.folder, name));
  await install.run(["backup", file]);
  await agency.owner.upload(tablo, "later", "x");

  expect(await refusal(install.run(["restore", file, "--overwrite"]))).toContain("Stop it first");
  await install.stop();
  expect(await refusal(install.run(["restore", file]))).toContain("--overwrite");
  const whole = readFileSync(file);
  const flipped = Buffer.from(whole);
  flipped[whole.indexOf("the content of a file")] ^= 1;
  for (const [content, cause] of [
    [flipped, "damaged"],
    [whole.subarray(0, -100), "cut short"],
    ["text", "not a Tablo backup"],
  ]) {
    writeFileSync(other, content);
    expect(await refusal(install.run(["restore", other, "--overwrite"]))).toContain(cause);
  }
  await install.start();
  expect(await expectFilesWhole(agency.owner, tablo)).toBe(2);

  const folder = join(install.folder, "files", agency.id);
  rmSync(join(folder, readdirSync(folder)[0]));
  expect(await refusal(install.run(["backup", file]))).toContain("missing from the store");
  expect(readFileSync(file).equals(whole)).toBe(true);
  expect(await refusal((await ownInstall()).run(["restore", `${file}.incomplete`]))).toContain("were missing");
  expect(await refusal((await ownInstall()).run(["backup", other]))).toContain("no Tablo data");
});
