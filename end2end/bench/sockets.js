import { setTimeout as sleep } from "node:timers/promises";
import { socketOf } from "../support/socket.js";
import { coresDuring } from "./processor.js";
import { percentile } from "./rates.js";
import { person, tabloId } from "./seeded.js";

const [TABLOS, EACH, A_SECOND, SECONDS] = [500, 10, 200, 30];

/** Ten sockets on each tablo, of its client and its four members. Latency is from sending to each arrival. */
export async function sockets(install) {
  const before = install.megabytes("VmRSS");
  const rooms = [];
  for (let index = 0; index < TABLOS; index++) {
    const [organization, number] = [2 + (index % 50), 1 + Math.floor(index / 50)];
    const people = Array.from({ length: EACH }, (_, seat) =>
      person(install, organization, [number, 0, -1, -2, -3][seat % 5]),
    );
    rooms.push(await Promise.all(people.map((one) => socketOf(one, tabloId(organization, number)))));
  }
  await sleep(5000);

  const delays = [];
  for (const socket of rooms.flat()) {
    const arrived = new Set();
    socket.removeAllListeners("message").on("message", (text) => {
      const { message } = JSON.parse(text);
      if (!message || arrived.has(message.id)) return;
      arrived.add(message.id);
      delays.push(performance.now() - Number(message.body));
    });
  }
  const cores = await coresDuring(install, async () => {
    const start = performance.now();
    for (let count = 0; count < A_SECOND * SECONDS; count++) {
      const due = start + (count * 1000) / A_SECOND;
      if (due > performance.now()) await sleep(due - performance.now());
      rooms[count % TABLOS][Math.floor(count / TABLOS) % EACH].send(
        JSON.stringify({ type: "message", body: `${due}` }),
      );
    }
  });
  await sleep(5000);

  const kilobytes = ((install.megabytes("VmRSS") - before) * 1000) / (TABLOS * EACH);
  for (const socket of rooms.flat()) socket.terminate();
  return { late: A_SECOND * SECONDS * EACH - delays.length, p99: percentile(delays, 99), kilobytes, cores };
}
