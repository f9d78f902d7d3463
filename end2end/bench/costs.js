// Where a request's time goes: the second table that scripts/bench prints.
import { processorSeconds } from "./processor.js";
import { fetched, inTurns, median, rate } from "./rates.js";

const SECONDS = 2;

async function costOf(install, target) {
  const before = processorSeconds(install);
  const requests = SECONDS * (await rate({ ...target, seconds: SECONDS }));
  const after = processorSeconds(install);
  const each = (program) => (1000 * (after[program] - before[program])) / requests;
  return { tablo: each("tablo"), postgres: each("postgres") };
}

/** Milliseconds of processor time for one request to each target, the median of five rounds, and the answer's size. */
export async function costs(install, targets) {
  const rounds = await inTurns(targets, 5, (target) => costOf(install, target));
  const rows = [];
  for (const [name, { port, path, headers }] of Object.entries(targets)) {
    const usual = (program) => median(rounds[name].map((cost) => cost[program]));
    const { body } = await fetched(port, path, headers);
    rows.push({ name, tablo: usual("tablo"), postgres: usual("postgres"), bytes: body.length });
  }
  return rows;
}

export function costTable(rows) {
  const lines = rows.map(
    ({ name, tablo, postgres, bytes }) =>
      `| ${name} | ${tablo.toFixed(2)} ms | ${postgres.toFixed(2)} ms | ${Math.ceil(bytes / 1000)} KB |`,
  );
  return ["| Request | In `tablo` | In Postgres | Answer |", "|---|---|---|---|", ...lines].join("\n");
}
