// Search among many matches, and just after they were imported.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Agency } from "../support/agency.js";
import { Install } from "../support/install.js";
import { Mailbox } from "../support/mailbox.js";
import { fetched, headersOf, median } from "./rates.js";

function importTasks({ owner }, tablo, first, count) {
  const titles = Array.from({ length: count }, (_, n) => `Sample task ${first + n} for the launch`);
  return owner.sendFile(`tablos/${tablo}/import`, ["title", ...titles].join("\n"));
}

/** The time of many matches over that of a few, at its worst; and the time just after an import over a minute later. */
export async function searching() {
  const mailbox = await new Mailbox().start();
  const install = await Install.create({ RUST_LOG: "warn", TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` });
  const search = async ({ owner }) => {
    const start = performance.now();
    const { body } = await fetched(install.port, "/search?q=laun", headersOf(owner));
    const milliseconds = performance.now() - start;
    assert(new Set(body.toString().match(/Sample task \d+/g)).size >= 30);
    return milliseconds;
  };
  const usual = async (agency) => {
    const times = [];
    while (times.length < 15) times.push(await search(agency));
    return median(times);
  };
  try {
    await install.start();
    const [few, many] = [await Agency.create(install, mailbox), await Agency.create(install, mailbox)];
    const tablo = await many.tablo();
    await importTasks(few, await few.tablo(), 0, 3000);
    await importTasks(many, tablo, 0, 3000);
    // Every connection now has plans for the small tables.
    await Promise.all(Array.from({ length: 16 }, () => usual(many)));

    await importTasks(many, tablo, 3000, 27_000);
    const justAfter = await usual(many);
    await sleep(75_000);
    const later = await usual(many);

    const ratios = [];
    while (ratios.length < 5) ratios.push((await usual(many)) / (await usual(few)));
    return { manyOverFew: Math.max(...ratios), afterImport: justAfter / later, milliseconds: later };
  } finally {
    await Promise.all([install.remove(), mailbox.stop()]);
  }
}

if (process.argv[1] === import.meta.filename) console.log(await searching());
