import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Install } from "../support/install.js";
import { untilListening } from "../support/services.js";
import { board } from "./board.js";
import { downloads, lighthouse } from "./client.js";
import { costs, costTable } from "./costs.js";
import { drawing } from "./drawing.js";
import { storeFiles } from "./files.js";
import { growth } from "./growth.js";
import { neighbours } from "./neighbours.js";
import { onAPhone } from "./phone.js";
import { planning } from "./planning.js";
import { fetched, headersOf, rates, redmineTargets } from "./rates.js";
import { resuming } from "./resuming.js";
import { searching } from "./search.js";
import { fill, person, seed, settle, tabloId } from "./seeded.js";
import { sockets } from "./sockets.js";
import { table } from "./table.js";
import { transfer } from "./transfer.js";

const TABS = ["Overview", "Stages", "Tasks", "Files", "Discussion", "Events", "Roadmap"];

const say = (text) => console.error(`==> ${text}`);

/** The pages of one tablo of the first organization, each with the number of sample items that it must show. */
function pagesOf(install, number) {
  const [id, client] = [tabloId(1, number), person(install, 1, number)];
  const target = (path, rows, who = client) => ({ port: install.port, path, rows, headers: headersOf(who) });
  return {
    Tasks: target(`/tablo/${id}/tasks`, 100),
    "Tasks as JSON": target(`/api/v1/tablo-data/${id}/tasks`, 100),
    Overview: target(`/tablo/${id}`, 5),
    Stages: target(`/tablo/${id}/etapes`, 80),
    Files: target(`/tablo/${id}/files`, 100),
    Discussion: target(`/tablo/${id}/discussion`, 50),
    Events: target(`/tablo/${id}/events`, 10),
    Roadmap: target(`/tablo/${id}/roadmap`, 100),
    "A member's tablo list": target("/", 60, person(install, 1, 0)),
    Search: target("/search?q=laun", 30),
  };
}

/** What the Tasks page is compared with. The third tablo has been emptied. */
function yardsticks(install) {
  const target = (path, rows, number) => ({
    port: install.port,
    path,
    rows,
    headers: headersOf(person(install, 1, number)),
  });
  return {
    "Tasks for staff": target(`/tablo/${tabloId(1, 1)}/tasks`, 100, 0),
    "No tasks": target(`/tablo/${tabloId(1, 3)}/tasks`, 0, 3),
    Me: target("/api/v1/user/me", 0, 3),
  };
}

/** The requests whose processor time is given. */
function costed(install, pages) {
  const others = yardsticks(install);
  return {
    "`user/me`": others.Me,
    "a client's Tasks page with no tasks": others["No tasks"],
    "the same with 100": pages.Tasks,
    "the same for staff": others["Tasks for staff"],
    "the list as JSON": pages["Tasks as JSON"],
    "a member's list of 100 tablos": pages["A member's tablo list"],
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
  await install.sql(`delete from tasks where tablo_id = '${tabloId(1, 3)}'`);
  await restart();
  await sleep(3000);
  const memory = { idle: install.megabytes("VmRSS"), idleHeap: install.megabytes("RssAnon") };

  say("Requests a second");
  const [pages, client] = [pagesOf(install, 1), person(install, 1, 1)];
  const names = Object.keys(pages);
  await untilListening(new URL(process.env.REDMINE_URL).port);
  const redmine = await redmineTargets();
  const sizesOf = (name) => ({
    [`${name} ÷ 10`]: pagesOf(tenth, 1)[name],
    [name]: pages[name],
    [`${name} × 10`]: pagesOf(install, 2)[name],
  });
  const [page, json, ...others] = names.map(sizesOf);
  const rounds = await rates(
    Object.assign(
      { Redmine: redmine.page },
      page,
      yardsticks(install),
      json,
      { "Redmine as JSON": redmine.json },
      ...others,
    ),
  );
  memory.loaded = install.megabytes("VmHWM");
  await tenth.stop();
  const requestCosts = await costs(install, costed(install, pages));
  const statements = await mostStatements(install, pages);

  say("Downloads, a phone on a slow line, and Lighthouse");
  await storeFiles(install, client, tabloId(1, 1));
  const tabs = Object.fromEntries(TABS.map((name) => [name, pages[name].path]));
  const sizes = await downloads(install, client, tabs);
  const phone = await onAPhone(client, tabs);
  const audit = await lighthouse(install, client, tabs.Overview);

  say("A large file, fifty people on a board, and 5,000 sockets");
  const gibibyte = await transfer(install, client, tabloId(1, 1));
  const viewers = await board(install);
  await restart();
  const chat = await sockets(install);
  await install.stop();

  say("Search after an import, a copy of 10,000 tasks, and a home page of 500 tablos");
  const [search, plans] = [await searching(), await planning()];

  say("Drawing a deck and a photo");
  const drawings = await drawing();

  say("Neighbours, work of ten times the size, and uploads that resume");
  const [beside, grown, resumed] = [await neighbours(), await growth(), await resuming()];

  const watchSeconds = Number(process.env.WATCH_SECONDS);
  console.log(
    table({
      rounds,
      names,
      memory,
      statements,
      sizes,
      phone,
      audit,
      gibibyte,
      viewers,
      chat,
      search,
      plans,
      drawings,
      beside,
      grown,
      resumed,
      watchSeconds,
    }),
  );
  console.log(`\n${costTable(requestCosts)}`);
} finally {
  await Promise.all([install.remove(), tenth.remove()]);
}
