// One agency does much of something, and another does a little. Each scene checks the results, and returns what it saw.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { freshAddress } from "./agency.js";
import { sampleSheet } from "./sheets.js";

const secondsSince = (start) => (performance.now() - start) / 1000;

export async function besideAnImport(busy, other) {
  const [tablo, own] = [await busy.tablo(), await other.tablo()];
  const [sheet, start, reads] = [sampleSheet(30_000), performance.now(), []];
  let seconds;
  const importing = busy.owner.sendFile(`tablos/${tablo}/import`, sheet).finally(() => {
    seconds = secondsSince(start);
  });
  const isLocked = "select 1 from pg_locks where locktype = 'advisory' and objid = hashtextextended";
  while (!seconds && !(await busy.install.sql(`${isLocked}('${tablo}', 0)::bit(32)::bigint`))) await sleep(20);
  const post = () => busy.owner.post(`tablo-data/${tablo}/messages`, { body: "Hello" });
  const posting = Promise.all(Array.from({ length: 20 }, post));
  while (!seconds) {
    const asked = performance.now();
    await other.owner.get(`tablo-data/${own}/tasks`);
    reads.push(secondsSince(asked));
    await sleep(20);
  }
  assert.deepEqual([(await importing).imported, (await posting).length], [30_000, 20]);
  return { seconds, reads: reads.length, slowestRead: Math.max(...reads) };
}

/** `ahead` is how many of the busy agency's mails left between the invite being saved and arriving. */
export async function behindManyMails(busy, other) {
  const [{ mailbox, install }, tablo, email] = [busy, await other.tablo(), freshAddress("invited")];
  const mail = { mail: "reply_refused", organization: busy.id, account: busy.owner.id, reason: "storage_full" };
  await install.sql(`select count(enqueue('mail', '${JSON.stringify(mail)}')) from generate_series(1, 5000)`);
  while (mailbox.mails.length < 20) await sleep(20);
  await other.owner.post(`tablos/${tablo}/client-invites`, { email });
  const [start, before] = [performance.now(), mailbox.mails.length];
  while (!mailbox.mails.some(({ to }) => to === email)) await sleep(5);
  const [seconds, place] = [secondsSince(start), mailbox.mails.findIndex(({ to }) => to === email)];
  const dropped = "with gone as (delete from graphile_worker._private_jobs where locked_at is null returning 1)";
  const left = Number(await install.sql(`${dropped} select count(*) from gone`));
  return { seconds, ahead: Math.max(0, place - before), left };
}

/** `ahead` is how many of the busy agency's pages were drawn while the other waited for its one. */
export async function behindManyPdfs(busy, other, pdf) {
  const pageOf = async ({ owner }, tablo, name) => {
    const { id } = await owner.upload(tablo, name, pdf);
    return async () => {
      const response = await owner.send("GET", `tablo-files/${tablo}/${id}/pages/1`);
      await response.arrayBuffer();
      return response.status;
    };
  };
  const timed = async (page) => {
    const start = performance.now();
    assert.equal(await page(), 200);
    return secondsSince(start);
  };
  const [tablo, own, pages] = [await busy.tablo(), await other.tablo(), []];
  const [alone, behind] = [await timed(await pageOf(other, own, "1.pdf")), await pageOf(other, own, "2.pdf")];
  while (pages.length < 500) pages.push(await pageOf(busy, tablo, `${pages.length}.pdf`));
  let drawn = 0;
  const drawing = pages.map((page) => page().then(() => drawn++));
  while (drawn < 20) await sleep(20);
  const before = drawn;
  const seconds = await timed(behind);
  const ahead = drawn - before;
  await Promise.all(drawing);
  return { alone, seconds, ahead };
}
