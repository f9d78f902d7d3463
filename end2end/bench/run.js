import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Install } from "../support/install.js";
import { untilListening } from "../support/services.js";
import { downloads, lighthouse } from "./client.js";
import { fetched, headersOf, rates, redmineTargets } from "./rates.js";
import { fill, person, seed, settle, tabloId } from "./seeded.js";
import { sockets } from "./sockets.js";
import { transfer } from "./transfer.js";

const say = (text) => console.error(`==> ${text}`);
const whole = (number) => Math.round(number).toLocaleString("en");
const least = (entries) => entries.reduce((worst, entry) => (entry[1] < worst[1] ? entry : worst));

/** The pages of one tablo of the first organization, each with the number of sample items that it must show. */
function pagesOf(install, number) {
  const [id, client] = [tabloId(1, number), person(install, 1, number)];
  const target = (path, rows, who = client) => ({ port: install.port, path, rows, headers: headersOf(who) });
  // In the larger tablo, tasks share their titles.
  const tasks = (rows) => (number === 1 ? rows : 1);
  return {
    Tasks: target(`/tablo/${id}/tasks`, tasks(100)),
    "Tasks as JSON": target(`/api/v1/tablo-data/${id}/tasks`, 100),
    Overview: target(`/tablo/${id}`, 10),
    Étapes: target(`/tablo/${id}/etapes`, 80),
    Files: target(`/tablo/${id}/files`, 100),
    Discussion: target(`/tablo/${id}/discussion`, 50),
    Events: target(`/tablo/${id}/events`, 10),
    Roadmap: target(`/tablo/${id}/roadmap`, tasks(100)),
    "Tablo list": target("/", 60, person(install, 1, 0)),
    Search: target("/search?q=laun", tasks(30)),
  };
}

/** As Postgres itself logs them, `begin` and `commit` included. */
async function mostStatements(install, pages) {
  const logged = async (level) => {
    await install.psql("-c", `alter system set log_statement = '${level}'`, "-c", "select pg_reload_conf()");
    await sleep(300);
  };
  const log = () => readFileSync(`${install.folder}/postgres/postgres.log`, "utf8");
  const counts = [];
  await logged("all");
  for (const { port, path, headers } of Object.values(pages)) {
    const from = log().length;
    for (let count = 0; count < 20; count++) await fetched(port, path, headers);
    // The job queue's own statements fall in between, and are rounded away.
    counts.push(
      Math.floor(
        log()
          .slice(from)
          .match(/LOG: +(statement|execute)|; select bind_actor/g).length / 20,
      ),
    );
  }
  await logged("none");
  return Math.max(...counts);
}

const install = await Install.create({ RUST_LOG: "warn" });
const restart = async () => {
  await install.stop();
  await install.start();
};
try {
  await install.start();
  const [pages, client, overview] = [pagesOf(install, 1), person(install, 1, 1), `/tablo/${tabloId(1, 1)}`];
  say("A tenth of the data");
  await seed(install, 1, 10);
  await fill(install, 1, 1);
  await fill(install, 2, 10);
  await settle(install);
  const small = await rates(pages);

  say("100 organizations, 10,000 tablos and a million tasks");
  await seed(install, 11, 100);
  await settle(install);
  await restart();
  for (const { port, path, headers } of Object.values(pages)) await fetched(port, path, headers);
  const idle = install.megabytes("VmRSS");
  const larger = Object.entries(pagesOf(install, 2)).map(([name, target]) => [`${name} × 10`, target]);
  const full = await rates({ ...pages, ...Object.fromEntries(larger) });
  const loaded = install.megabytes("VmRSS");
  await untilListening(new URL(process.env.REDMINE_URL).port);
  const redmine = await rates(await redmineTargets(), 10);

  say("Downloads, Lighthouse, a large file and sockets");
  const statements = await mostStatements(install, pages);
  const [sizes, phone] = [await downloads(install, client, overview), await lighthouse(install, client, overview)];
  const seconds = await transfer(install, client, tabloId(1, 1));
  await restart();
  const live = await sockets(install);

  const names = Object.keys(pages);
  const [slowest, share] = least(
    names.filter((name) => !name.startsWith("Tasks")).map((name) => [name, full[name] / full.Tasks]),
  );
  const [grownInstall, grownTablo] = [
    least(names.map((name) => [name, full[name] / small[name]])),
    least(names.map((name) => [name, full[`${name} × 10`] / full[name]])),
  ];
  const times = ([name, ratio]) => `${(1 / ratio).toFixed(2)}× (${name})`;
  const against = (ours, theirs) => `${whole(ours)} against ${theirs.toFixed(1)}: ${whole(ours / theirs)}×`;
  const speeds = [seconds.plain / seconds.upload, seconds.plain / seconds.download];
  const watch = Number(process.env.WATCH_SECONDS);
  const table = [
    [
      "a client's Tasks page with 100 tasks, requests a second",
      "100× Redmine's page",
      against(full.Tasks, redmine.page),
      full.Tasks >= 100 * redmine.page,
    ],
    [
      "the same list as JSON",
      "150× Redmine's JSON",
      against(full["Tasks as JSON"], redmine.json),
      full["Tasks as JSON"] >= 150 * redmine.json,
    ],
    [
      "every other tab, the tablo list and search",
      "half the Tasks page's rate",
      `at least ${share.toFixed(2)}× (${slowest})`,
      share >= 0.5,
    ],
    [
      "ten times the data in the install; in the one tablo",
      "1.3× the time",
      `at most ${times(grownInstall)}; ${times(grownTablo)}`,
      Math.min(grownInstall[1], grownTablo[1]) >= 1 / 1.3,
    ],
    ["SQL statements per page", "8", `at most ${statements}`, statements <= 8],
    [
      "the `tablo` process, idle and after that load",
      "30 MB and 80 MB",
      `${whole(idle)} MB and ${whole(loaded)} MB`,
      idle <= 30 && loaded <= 80,
    ],
    [
      "HTML and CSS for a first view, compressed",
      "40 KB",
      `${whole(sizes.firstView / 1000)} KB`,
      sizes.firstView <= 40_000,
    ],
    ["a client's WASM and JavaScript, brotli", "500 KB", `${whole(sizes.scripts / 1000)} KB`, sizes.scripts <= 500_000],
    [
      "the portal's overview in Lighthouse, mobile",
      "95; layout shift under 0.02",
      `${whole(phone.score)}; ${phone.shift.toFixed(3)}`,
      phone.score >= 95 && phone.shift < 0.02,
    ],
    [
      "5,000 sockets, 200 messages a second",
      "none lost; p99 100 ms; 40 KB each",
      `${live.lost} lost; ${whole(live.p99)} ms; ${whole(live.kilobytes)} KB`,
      live.lost === 0 && live.p99 < 100 && live.kilobytes < 40,
    ],
    [
      "1 GiB up; down",
      "half the speed of a copy and SHA-256",
      `${speeds.map((speed) => `${speed.toFixed(2)}×`).join("; ")} (that takes ${seconds.plain.toFixed(1)} s)`,
      Math.min(...speeds) >= 0.5,
    ],
    ["an edit to a view, until it is served", "30 s", watch ? `${watch} s` : "not measured", watch <= 30],
  ];
  console.log("| Measure | Goal | Measured | Met |\n|---|---|---|---|");
  for (const [measure, goal, measured, isMet] of table)
    console.log(`| ${measure} | ${goal} | ${measured} | ${isMet ? "yes" : "no"} |`);
  console.log(
    "\n| Requests a second | 100,000 tasks in the install | A million | A million, and a tablo ten times as full |\n|---|---|---|---|",
  );
  for (const name of names)
    console.log(`| ${name} | ${[small[name], full[name], full[`${name} × 10`]].map(whole).join(" | ")} |`);
} finally {
  await install.remove();
}
