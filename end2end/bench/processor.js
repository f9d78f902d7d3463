// The processor time of an install: its `tablo` process and its Postgres.
import { readdirSync, readFileSync } from "node:fs";

const TICKS_A_SECOND = 100;

function statusOf(pid) {
  try {
    // The fields after the program's name, which may have spaces in it.
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ")
      .map(Number);
    return { parent: fields[1], ticks: fields.slice(11, 15).reduce((sum, ticks) => sum + ticks) };
  } catch {
    return { ticks: 0 };
  }
}

export function processorSeconds(install) {
  const postgres = Number.parseInt(readFileSync(`${install.folder}/postgres/cluster/postmaster.pid`, "utf8"), 10);
  const processes = readdirSync("/proc").filter(Number).map(statusOf);
  const ofPostgres = [statusOf(postgres), ...processes.filter(({ parent }) => parent === postgres)];
  return {
    tablo: statusOf(install.process.pid).ticks / TICKS_A_SECOND,
    postgres: ofPostgres.reduce((sum, { ticks }) => sum + ticks, 0) / TICKS_A_SECOND,
  };
}

/** How many cores the install keeps busy while `work` runs. */
export async function coresDuring(install, work) {
  const [before, start] = [processorSeconds(install), performance.now()];
  await work();
  const [after, seconds] = [processorSeconds(install), (performance.now() - start) / 1000];
  return (after.tablo - before.tablo + after.postgres - before.postgres) / seconds;
}
