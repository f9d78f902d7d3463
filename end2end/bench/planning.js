// Copying a large tablo, and the home page of an organization with many.
import assert from "node:assert/strict";
import { sampleSheet } from "../support/sheets.js";
import { day } from "../support/test.js";
import { fetched, headersOf } from "./rates.js";
import { medianSeconds, withAgency } from "./scene.js";

const [TASKS, TABLOS] = [10_000, 500];

async function tabloOf(agency, count) {
  const id = await agency.tablo("Sample source");
  await agency.owner.sendFile(`tablos/${id}/import`, sampleSheet(count));
  await agency.owner.post(`tablo-data/${id}/events`, {
    title: "Call",
    start_date: day(-10),
    recurrence: "FREQ=WEEKLY",
  });
  return id;
}

/** Seconds for a copy, and for the home page. It makes its own data, through the API and with all triggers on. */
export const planning = () =>
  withAgency(async (agency) => {
    const { owner, install } = agency;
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
  });

if (process.argv[1] === import.meta.filename) console.log(await planning());
