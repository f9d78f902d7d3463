// Copying a large tablo, and the home page of an organization with many.
import assert from "node:assert/strict";
import { Agency } from "../support/agency.js";
import { Install } from "../support/install.js";
import { Mailbox } from "../support/mailbox.js";
import { day } from "../support/test.js";
import { fetched, headersOf, median } from "./rates.js";

const [TASKS, TABLOS] = [10_000, 500];

async function medianSeconds(runs, work) {
  const seconds = [];
  while (seconds.length < runs) {
    const start = performance.now();
    await work();
    seconds.push((performance.now() - start) / 1000);
  }
  return median(seconds);
}

async function tabloOf(agency, count) {
  const task = (_, n) =>
    `Sample task ${n} for the launch,"A sample description of task ${n}.\n\n- [x] Draft\n- [ ] Review",` +
    `${["todo", "in_progress", "done"][n % 3]},Étape ${n % 10},${day((n % 90) - 10)},Label ${n % 5}`;
  const [id, rows] = [await agency.tablo("Sample source"), Array.from({ length: count }, task)];
  await agency.owner.sendFile(
    `tablos/${id}/import`,
    ["title,description,status,etape,due_date,labels", ...rows].join("\n"),
  );
  await agency.owner.post(`tablo-data/${id}/events`, {
    title: "Call",
    start_date: day(-10),
    recurrence: "FREQ=WEEKLY",
  });
  return id;
}

/** Seconds for a copy, and for the home page. It makes its own data, through the API and with all triggers on. */
export async function planning() {
  const mailbox = await new Mailbox().start();
  const install = await Install.create({ RUST_LOG: "warn", TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` });
  try {
    const agency = await Agency.create(await install.start(), mailbox);
    const { owner } = agency;
    const small = await tabloOf(agency, 100);
    const client = await agency.client(small);
    for (let number = 1; number < TABLOS; number++) {
      const { id } = await owner.post("tablos", { name: `Sample tablo ${number}`, copy_of: small });
      await owner.post(`tablos/${id}/access`, { account_id: client.id });
    }
    await install.psql("-c", "vacuum analyze");
    const home = await medianSeconds(9, async () => {
      const { body } = await fetched(install.port, "/", headersOf(owner));
      assert.equal(body.toString().match(/class="row summary/g).length, 60);
    });

    const large = await tabloOf(agency, TASKS);
    const copy = await medianSeconds(3, async () => {
      const { progress } = await owner.post("tablos", { copy_of: large, start_date: day(30) });
      assert.deepEqual(progress, { done: 0, total: TASKS });
    });
    return { copy, home };
  } finally {
    await Promise.all([install.remove(), mailbox.stop()]);
  }
}

if (process.argv[1] === import.meta.filename) console.log(await planning());
