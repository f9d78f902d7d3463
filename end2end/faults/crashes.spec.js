import { createHash, randomBytes, randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Agency, freshAddress, Person } from "../support/agency.js";
import { expect, test } from "../support/test.js";

const sha256 = (bytes) => createHash("sha256").update(Buffer.from(bytes)).digest("hex");

async function everyItem(person, path) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await person.get(`${path}?limit=500&cursor=${cursor}`);
    items.push(...page.items);
    cursor = page.next;
  }
  return items;
}

test("after 50 kills, every acknowledged write is there, every invite is mailed, and no file is half", async ({
  ownInstall,
  mailbox,
}) => {
  const install = await (await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` })).start();
  const agency = await Agency.create(install, mailbox);
  const [{ owner }, tablo] = [agency, await agency.tablo()];
  const acknowledged = { invites: [], messages: [], files: [] };
  const sent = new Map();
  const writes = {
    invites: async () => {
      await sleep(30);
      return (await owner.post(`tablos/${tablo}/client-invites`, { email: freshAddress("invited") })).email;
    },
    messages: async () => (await owner.post(`tablo-data/${tablo}/messages`, { body: "x" })).id,
    files: async () => {
      const [name, content] = [`${sent.size}`, randomBytes(randomInt(3 << 20))];
      sent.set(name, sha256(content));
      return (await owner.upload(tablo, name, content)).id;
    },
  };
  const firstInvites = [];
  for (let kill = 0; kill < 50; kill++) {
    const [start, before] = [performance.now(), structuredClone(acknowledged)];
    const writers = Object.entries(writes).map(async ([kind, write]) => {
      for (let count = 0; count < 1000; count++) acknowledged[kind].push(await write());
    });
    const stopped = Promise.allSettled(writers);
    // It kills once each kind has got further, so a slow machine checks as much as a fast one.
    const gained = (kind) => acknowledged[kind].length - before[kind].length;
    const until = (condition) => expect.poll(condition, { intervals: [5] }).toBe(true);
    await until(() => gained("invites") > 0);
    firstInvites.push(Math.round(performance.now() - start));
    await until(() => Object.keys(writes).every((kind) => gained(kind) > 1 + (kill % 3)));
    await sleep((kill * 7) % 40);
    await install.stop("SIGKILL");
    // A broken connection is a TypeError. A refusal by a living server would be a fault of its own.
    for (const { reason } of await stopped) expect(reason?.name, reason?.message).toBe("TypeError");
    await install.start();
  }

  for (const kind of Object.keys(writes)) expect(acknowledged[kind].length, kind).toBeGreaterThan(50);
  const [messages, files] = [
    await everyItem(owner, `tablo-data/${tablo}/messages`),
    await everyItem(owner, `tablo-data/${tablo}/files`),
  ];
  const stored = new Set([...messages, ...files].map(({ id }) => id));
  expect([...acknowledged.messages, ...acknowledged.files].filter((id) => !stored.has(id))).toEqual([]);
  for (const file of files) {
    expect(sha256(await (await owner.send("GET", `tablo-files/${tablo}/${file.id}`)).arrayBuffer())).toBe(
      sent.get(file.name),
    );
  }
  const unmailed = () => acknowledged.invites.filter((email) => !mailbox.mails.some(({ to }) => to === email));
  await expect.poll(unmailed, { timeout: 120_000 }).toEqual([]);
  for (const email of acknowledged.invites)
    await new Person(install.portal).get(`client-invites/${(await mailbox.take(email)).token}`);
  console.log(
    Object.entries(acknowledged)
      .map(([kind, { length }]) => `${length} ${kind}`)
      .join(", "),
    `were acknowledged. The first invite after a start took ${Math.min(...firstInvites)} to ${Math.max(...firstInvites)} ms`,
  );
});
