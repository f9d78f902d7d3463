import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Install } from "../support/install.js";
import { untilListening } from "../support/services.js";
import { downloads, lighthouse } from "./client.js";
import { planning } from "./planning.js";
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
  return {
    Tasks: target(`/tablo/${id}/tasks`, 100),
    "Tasks as JSON": target(`/api/v1/tablo-data/${id}/tasks`, 100),
    Overview: target(`/tablo/${id}`, 10),
    Étapes: target(`/tablo/${id}/etapes`, 80),
    Files: target(`/tablo/${id}/files`, 100),
    Discussion: target(`/tablo/${id}/discussion`, 50),
    Events: target(`/tablo/${id}/events`, 10),
    Roadmap: target(`/tablo/${id}/roadmap`, 100),
    "A member's tablo list": target("/", 60, person(install, 1, 0)),
    Search: target("/search?q=laun", 30),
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

const [install, tenth] = [await Install.create({ RUST_LOG: "warn" }), await Install.create({ RUST_LOG: "warn" })];
const restart = async () => {
  await install.stop();
  await install.start();
};
try {
  say("100 organizations, 10,000 tablos and a million tasks; and a second install with a tenth of that");
  for (const [seeded, organizations] of [
    [install, 100],
    [tenth, 10],
  ]) {
    await seed(await seeded.start(), 1, organizations);
    await fill(seeded, 1, 1);
    await fill(seeded, 2, 10);
    await settle(seeded);
    const count = async (rows) => Number(await seeded.sql(`select count(*) from ${rows}`));
    assert((await count("tasks")) >= organizations * 10_000);
    for (const table of ["tasks", "files", "messages", "events"]) {
      const inTablo = (number) => count(`${table} where tablo_id = '${tabloId(1, number)}'`);
      assert.equal(await inTablo(2), 10 * (await inTablo(1)), table);
    }
  }
  await restart();
  await sleep(3000);
  const [idle, idleHeap] = [install.megabytes("VmRSS"), install.megabytes("RssAnon")];

  say("Requests a second");
  const [pages, client, overview] = [pagesOf(install, 1), person(install, 1, 1), `/tablo/${tabloId(1, 1)}`];
  const names = Object.keys(pages);
  await untilListening(new URL(process.env.REDMINE_URL).port);
  const redmine = await redmineTargets();
  const sizesOf = (name) => ({
    [`${name} ÷ 10`]: pagesOf(tenth, 1)[name],
    [name]: pages[name],
    [`${name} × 10`]: pagesOf(install, 2)[name],
  });
  const [page, json, ...others] = names.map(sizesOf);
  const rateOf = await rates(
    Object.assign({ Redmine: redmine.page }, page, json, { "Redmine as JSON": redmine.json }, ...others),
  );
  const ratio = (name, other) => rateOf[name] / rateOf[other];
  const loaded = install.megabytes("VmHWM");
  await tenth.stop();

  say("Downloads, Lighthouse, a large file and sockets");
  const statements = await mostStatements(install, pages);
  const [sizes, phone] = [
    await downloads(install, client, [overview, pages.Tasks.path, pages.Files.path]),
    await lighthouse(install, client, overview),
  ];
  const seconds = await transfer(install, client, tabloId(1, 1));
  await restart();
  const live = await sockets(install);

  say("A copy of 10,000 tasks, and a home page of 500 tablos");
  const plans = await planning();

  const [slowest, share] = least(names.slice(2).map((name) => [name, ratio(name, "Tasks")]));
  const [grownInstall, grownTablo] = [
    least(names.map((name) => [name, ratio(name, `${name} ÷ 10`)])),
    least(names.map((name) => [name, ratio(`${name} × 10`, name)])),
  ];
  const times = ([name, speed]) => `${(1 / speed).toFixed(2)}× (${name})`;
  const against = (ours, theirs, goal) => [
    `${whole(rateOf[ours])} against ${rateOf[theirs].toFixed(1)}: ${whole(ratio(ours, theirs))}×`,
    ratio(ours, theirs) >= goal,
  ];
  const speeds = [seconds.plain / seconds.upload, seconds.plain / seconds.download];
  const watch = Number(process.env.WATCH_SECONDS);
  const table = [
    [
      "a client's Tasks page with 100 tasks, requests a second",
      "100× Redmine's page",
      ...against("Tasks", "Redmine", 100),
    ],
    ["the same list as JSON", "150× Redmine's JSON", ...against("Tasks as JSON", "Redmine as JSON", 150)],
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
      `${whole(idle)} MB, of which ${whole(idleHeap)} are not mapped files; and ${whole(loaded)} MB`,
      idle <= 30 && loaded <= 80,
    ],
    [
      "HTML and CSS for a first view, compressed",
      "40 KB",
      `${whole(sizes.firstView / 1000)} KB`,
      sizes.firstView <= 40_000,
    ],
    [
      "a client's WASM and JavaScript before a tab is live, brotli",
      "500 KB",
      `${whole(sizes.scripts / 1000)} KB`,
      sizes.scripts <= 500_000,
    ],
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
    ["a copy of a tablo with 10,000 tasks", "5 s", `${plans.copy.toFixed(1)} s`, plans.copy < 5],
    ["the home page with 500 tablos", "300 ms", `${whole(plans.home * 1000)} ms`, plans.home < 0.3],
    ["an edit to a view, until it is served", "30 s", watch ? `${watch} s` : "not measured", watch <= 30],
  ];
  console.log("| Measure | Goal | Measured | Met |\n|---|---|---|---|");
  for (const [measure, goal, measured, isMet] of table)
    console.log(`| ${measure} | ${goal} | ${measured} | ${isMet ? "yes" : "no"} |`);
  console.log(
    "\n| Requests a second | 100,000 tasks in the install | A million | A million, and a tablo ten times as full |\n|---|---|---|---|",
  );
  for (const name of names)
    console.log(
      `| ${name} | ${[`${name} ÷ 10`, name, `${name} × 10`].map((size) => whole(rateOf[size])).join(" | ")} |`,
    );
} finally {
  await Promise.all([install.remove(), tenth.remove()]);
}
