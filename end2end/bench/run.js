import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { Agency } from "../support/agency.js";
import { Install } from "../support/install.js";
import { Mailbox } from "../support/mailbox.js";
import { megabytesForOneGibibyte, open } from "../support/transfer.js";

const PAGES = ["", "/etapes", "/tasks", "/tasks?view=list", "/discussion", "/roadmap"];
const RUNS = 200;

/** The median time to the last byte, after as many runs to warm up. */
async function median(install, person, path) {
  const times = [];
  for (let run = 0; run < 2 * RUNS; run++) {
    const start = performance.now();
    const [response] = await once(open(install, person, "GET", path).end(), "response");
    assert(response.statusCode === 200 && Buffer.concat(await response.toArray()).includes("</html>"), path);
    times.push(performance.now() - start);
  }
  return times.slice(RUNS).sort((a, b) => a - b)[RUNS >> 1];
}

async function pageTimes(install, agency) {
  const sides = [];
  // The small one is just large enough to fill every page, so that both render the same number of rows.
  for (const [tasks, messages] of [
    [250, 100],
    [10_000, 100_000],
  ]) {
    const tablo = await agency.tablo();
    const variables = Object.entries({ tablo, tasks, messages, ON_ERROR_STOP: 1 }).map(
      ([name, value]) => `--set=${name}=${value}`,
    );
    execFileSync("psql", [
      "-qh",
      `${install.folder}/postgres`,
      "-U",
      "tablo",
      "postgres",
      ...variables,
      "-f",
      `${import.meta.dirname}/fill.sql`,
    ]);
    sides.push({ tablo, client: await agency.client(tablo) });
  }
  console.log("| Page | Client, small | Client, large | Owner, small | Owner, large |\n|---|---|---|---|---|");
  for (const page of PAGES) {
    const cells = [];
    for (const asOwner of [false, true]) {
      for (const { tablo, client } of sides)
        cells.push(await median(install, asOwner ? agency.owner : client, `/tablo/${tablo}${page}`));
    }
    console.log(`| \`${page || "/"}\` | ${cells.map((time) => `${time.toFixed(1)} ms`).join(" | ")} |`);
  }
}

const mailbox = await new Mailbox().start();
const install = await Install.create({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` });
try {
  const agency = await Agency.create(await install.start(), mailbox);
  await pageTimes(install, agency);
  console.log(
    `\nUploading and downloading 1 GiB added ${(await megabytesForOneGibibyte(agency)).toFixed(0)} MB at the peak.`,
  );
} finally {
  await install.remove();
  await mailbox.stop();
}
