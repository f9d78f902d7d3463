// Whether ten times the size takes about ten times as long. Each size has a new install, whose plans are for small tables.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { sampleCalendar, sampleSheet } from "../support/sheets.js";
import { day } from "../support/test.js";
import { medianSeconds, secondsOf, withAgency } from "./scene.js";

const SIZES = [2000, 20_000];

/** A few of everything, an analysis as Postgres makes by itself, and enough calls for each connection to keep its plans. */
async function useALittle({ owner, install }, tablo) {
  const round = async () => {
    for (const list of ["tasks", "events", "etapes"]) {
      const { id } = await owner.post(`tablo-data/${tablo}/${list}`, { title: "Sample", start_date: day() });
      await owner.call("DELETE", `tablo-data/${tablo}/${list}/${id}`);
    }
    const { undo_id } = await owner.sendFile(`tablos/${tablo}/import`, sampleSheet(1));
    await owner.post(`tablo-data/${tablo}/undo/${undo_id}`);
  };
  await round();
  await install.psql("-c", "vacuum analyze");
  await Promise.all(Array.from({ length: 8 }, round));
}

async function purge({ install }, table) {
  await install.sql(`set session_replication_role = replica;
    update ${table} set deleted_at = now() - interval '40 days' where deleted_at is not null`);
  return secondsOf(async () => {
    await install.sql("select from graphile_worker.add_job('cleanup')");
    while (await install.sql("select 1 from graphile_worker.jobs where task_identifier = 'cleanup'")) await sleep(20);
    assert.equal(await install.sql(`select count(*) from ${table} where deleted_at is not null`), "0");
  });
}

async function timedImport(owner, tablo, file, count) {
  let answer;
  const seconds = await secondsOf(async () => {
    answer = await owner.sendFile(`tablos/${tablo}/import`, file);
  });
  assert.equal(answer.imported, count);
  return { seconds, undo: () => secondsOf(() => owner.post(`tablo-data/${tablo}/undo/${answer.undo_id}`)) };
}

const ofTasks = (count) =>
  withAgency(async (agency) => {
    const [{ owner }, tablo] = [agency, await agency.tablo()];
    await useALittle(agency, tablo);
    const { seconds, undo } = await timedImport(owner, tablo, sampleSheet(count), count);
    return {
      "an import of tasks": seconds,
      "a copy": await secondsOf(() => owner.post("tablos", { copy_of: tablo })),
      "an export": await secondsOf(async () => (await owner.send("GET", `tablos/${tablo}/export.zip`)).arrayBuffer()),
      "undoing that import": await undo(),
      "purging its tasks": await purge(agency, "tasks"),
    };
  });

const ofEvents = (count) =>
  withAgency(async (agency) => {
    const [{ owner, install }, tablo] = [agency, await agency.tablo()];
    await useALittle(agency, tablo);
    const first = await timedImport(owner, tablo, sampleCalendar(count), count);
    const second = await timedImport(owner, tablo, sampleCalendar(count, "Renamed"), count);
    await second.undo();
    await install.sql(`insert into activity (organization_id, tablo_id, id, account_id, deed, event_id, at)
      select organization_id, tablo_id, id, '${owner.id}', 'added_event', id, now() from events;
      set session_replication_role = replica; update events set deleted_at = now()`);
    return {
      "an import of events": first.seconds,
      "the same import again": second.seconds,
      "purging events": await purge(agency, "events"),
    };
  });

/** Seconds for an import. The webhook is made to wait, so that only the queueing counts. */
export const importSeconds = (count, format) =>
  withAgency(
    async (agency) => {
      const [{ owner, install }, tablo] = [agency, await agency.tablo()];
      const events = ["task.created", "task.updated", "task.deleted"];
      if (format) await owner.post("organization/webhooks", { url: "http://127.0.0.1:9/", events, format });
      await install.sql("update webhooks set waits_until = 'infinity'");
      await useALittle(agency, tablo);
      return (await timedImport(owner, tablo, sampleSheet(count), count)).seconds;
    },
    { TABLO_WEBHOOK_ALLOW: "127.0.0.1" },
  );

/** A month of a hundred daily series that began so many years ago. */
const ofOldSeries = (years) =>
  withAgency(async (agency) => {
    const [{ owner }, events] = [agency, `tablo-data/${await agency.tablo()}/events`];
    const event = { title: "Sample", start_date: day(-Math.round(365 * years)), recurrence: "FREQ=DAILY" };
    for (let count = 0; count < 100; count++) await owner.post(events, event);
    const month = () => owner.get(`${events}?from=${day()}&to=${day(30)}&limit=500`);
    return medianSeconds(15, async () => assert.equal((await month()).items.length, 500));
  });

/** How far the server's memory rises for a description of the largest size that is one very wide table. */
export const wideTableMegabytes = () =>
  withAgency(async (agency) => {
    const [{ owner, install }, tablo] = [agency, await agency.tablo()];
    const show = async (description) => {
      const { id } = await owner.post(`tablo-data/${tablo}/tasks`, { title: "Sample", description });
      return (await owner.send("GET", `../../tablo/${tablo}/tasks?open=task&id=${id}`)).text();
    };
    await show("Sample");
    writeFileSync(`/proc/${install.process.pid}/clear_refs`, "5");
    const before = install.megabytes("VmRSS");
    assert.match(await show(`${"|a".repeat(6000)}\n${"|-".repeat(6000)}\n${"b\n".repeat(12_000)}`), /<pre>\|a\|a/);
    return install.megabytes("VmHWM") - before;
  });

export async function growth() {
  const seconds = [];
  for (const size of SIZES) {
    const withAWebhook = await importSeconds(size, "json");
    seconds.push({ ...(await ofTasks(size)), ...(await ofEvents(size)), "an import with a webhook": withAWebhook });
  }
  return {
    seconds: Object.fromEntries(Object.keys(seconds[0]).map((name) => [name, seconds.map((size) => size[name])])),
    webhook: { with: await importSeconds(5000, "json"), without: await importSeconds(5000) },
    series: [await ofOldSeries(2.5), await ofOldSeries(25)],
    wideTable: await wideTableMegabytes(),
  };
}

if (process.argv[1] === import.meta.filename) console.log(await growth());
