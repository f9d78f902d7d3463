// Fifty people on one board. Each does what the page does: on a frame, it asks for the list again, one request at a time.
import assert from "node:assert/strict";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { socketOf } from "../support/socket.js";
import { coresDuring } from "./processor.js";
import { fetched, headersOf, percentile } from "./rates.js";
import { person, tabloId } from "./seeded.js";

const [ORGANIZATION, STAFF, CLIENTS, A_SECOND, SECONDS] = [1, 5, 45, 5, 30];
const LIST = "/api/ui/tasks/list";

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

/** Calls `onList` with each answer that a change brings. */
async function watch(install, who, tablo, onList) {
  const page = `${(await fetched(install.port, `/tablo/${tablo}/tasks`, headersOf(who))).body}`;
  const [call, question] = [caller(install, who), page.match(`\n${LIST}(.*)`)[1]];
  const socket = await socketOf(who, tablo, install.port, "?topics=true");
  let [isAsking, isWanted] = [false, false];
  return socket.removeAllListeners("message").on("message", async (text) => {
    const { type, topics } = JSON.parse(text);
    if (type !== "changed") return;
    assert.deepEqual(topics, ["tasks"]);
    isWanted = true;
    if (isAsking) return;
    for (isAsking = true; isWanted; onList(await call("POST", LIST, question))) isWanted = false;
    isAsking = false;
  });
}

/** Latency is from when a change is due to be sent until a viewer has a list with it. */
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
    const onList = (list) => {
      for (; list.includes(`"Sample change ${seen}"`); seen++) delays.push(performance.now() - dues[seen]);
    };
    sockets.push(await watch(install, who, tablo, onList));
  }
  await sleep(2000);

  const edit = caller(install, people[0]);
  const cores = await coresDuring(install, async () => {
    const start = performance.now();
    for (let count = 0; count < A_SECOND * SECONDS; count++) {
      dues.push(start + (count * 1000) / A_SECOND);
      await sleep(Math.max(0, dues[count] - performance.now()));
      const change = JSON.stringify({ title: `Sample change ${count}` });
      await edit("PATCH", `/api/v1/tablo-data/${tablo}/tasks/${tasks[count % tasks.length]}`, change);
    }
  });
  await sleep(2000);
  for (const socket of sockets) socket.terminate();
  return { missed: dues.length * people.length - delays.length, p99: percentile(delays, 99), cores };
}
