// Fifty people on one board. Each does what the page does: it asks about the tasks that a frame names, one request at a time.
import assert from "node:assert/strict";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { socketOf } from "../support/socket.js";
import { coresDuring } from "./processor.js";
import { headersOf, percentile } from "./rates.js";
import { person, tabloId } from "./seeded.js";

const [ORGANIZATION, STAFF, CLIENTS, A_SECOND, SECONDS] = [1, 5, 45, 5, 30];
const UPDATE = "/api/ui/tasks/board-update";
const STATUSES = ["in_progress", "in_review", "done"];

function caller(install, who) {
  const agent = new Agent({ keepAlive: true });
  const headers = {
    ...headersOf(who),
    origin: who.origin,
    "content-type": "application/json",
    "accept-encoding": "gzip",
  };
  return async (method, path, body) => {
    const sent = request({ host: "127.0.0.1", port: install.port, method, path, headers, agent }).end(body);
    const [response] = await once(sent, "response");
    assert.equal(response.statusCode, 200, path);
    const bytes = Buffer.concat(await response.toArray());
    return `${response.headers["content-encoding"] ? gunzipSync(bytes) : bytes}`;
  };
}

/** Calls `onUpdate` with each answer that a change brings. */
async function watch(install, who, tablo, onUpdate) {
  const call = caller(install, who);
  const socket = await socketOf(who, tablo, install.port);
  const changed = [];
  let isAsking = false;
  return socket.removeAllListeners("message").on("message", async (text) => {
    const { type, topics, task_ids } = JSON.parse(text);
    if (type !== "changed") return;
    assert.deepEqual(topics, ["tasks"]);
    changed.push(...task_ids);
    if (isAsking) return;
    isAsking = true;
    while (changed.length > 0) {
      onUpdate(await call("POST", UPDATE, JSON.stringify({ tablo, filter: {}, changed: changed.splice(0) })));
    }
    isAsking = false;
  });
}

/** Latency is from when a change is due to be sent until a viewer has an answer with it. Each change moves a card. */
export async function board(install) {
  const tablo = tabloId(ORGANIZATION, 4);
  await install.sql(
    `insert into access (organization_id, tablo_id, account_id)
     select organization_id, id, md5('${ORGANIZATION}person' || n)::uuid from tablos, generate_series(1, ${CLIENTS}) n
     where id = '${tablo}' on conflict do nothing`,
  );
  const tasks = (await install.sql(`select id from tasks where tablo_id = '${tablo}'`)).split("\n");
  const people = Array.from({ length: STAFF + CLIENTS }, (_, n) => person(install, ORGANIZATION, n + 1 - STAFF));

  const [dues, delays, sockets] = [[], [], []];
  for (const who of people) {
    let seen = 0;
    const onUpdate = (update) => {
      for (; update.includes(`"Sample change ${seen}"`); seen++) delays.push(performance.now() - dues[seen]);
    };
    sockets.push(await watch(install, who, tablo, onUpdate));
  }
  await sleep(2000);

  const edit = caller(install, people[0]);
  const cores = await coresDuring(install, async () => {
    const start = performance.now();
    for (let count = 0; count < A_SECOND * SECONDS; count++) {
      dues.push(start + (count * 1000) / A_SECOND);
      await sleep(Math.max(0, dues[count] - performance.now()));
      const change = JSON.stringify({ title: `Sample change ${count}`, status: STATUSES[count % STATUSES.length] });
      await edit("PATCH", `/api/v1/tablo-data/${tablo}/tasks/${tasks[count % tasks.length]}`, change);
    }
  });
  await sleep(2000);
  for (const socket of sockets) socket.terminate();
  return { missed: dues.length * people.length - delays.length, p99: percentile(delays, 99), cores };
}
