import { setTimeout as sleep } from "node:timers/promises";
import { Agency, freshAddress } from "../support/agency.js";
import { Cluster } from "../support/cluster.js";
import { DATABASE_OUTAGE } from "../support/install.js";
import { Patroni } from "../support/patroni.js";
import { socketOf } from "../support/socket.js";
import { expect, test } from "../support/test.js";

const RECOVERY_SECONDS = 30;

/** Writes messages and invites until it is stopped, and keeps those that were acknowledged. */
function startLoad(owner, tablo) {
  const load = { messages: [], invited: [], isStopped: false };
  const repeat = async (pause, path, kept, next) => {
    while (!load.isStopped) {
      const [value, body] = next();
      const response = await owner.send("POST", path, body);
      const text = await response.text();
      if (response.ok) kept.push(value);
      else expect(response.status, text).toBe(503);
      await sleep(pause);
    }
  };
  const message = (body = freshAddress("message")) => [body, { body }];
  const invite = (email = freshAddress("invited")) => [email, { email }];
  const writers = Promise.all([
    ...[1, 2, 3].map(() => repeat(30, `tablo-data/${tablo}/messages`, load.messages, message)),
    repeat(150, `tablos/${tablo}/client-invites`, load.invited, invite),
  ]);
  load.stop = () => {
    load.isStopped = true;
    return writers;
  };
  return load;
}

test("two processes outlive a primary that is killed, and a switchover, and lose nothing", async ({
  mailbox,
  service,
}) => {
  const cluster = await service(Cluster, { TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` }, Patroni);
  const { postgres: patroni, machines } = await cluster.start();
  for (const machine of machines) machine.expectedErrors = DATABASE_OUTAGE;
  const agency = await Agency.create(cluster, mailbox);
  const [{ owner }, tablo] = [agency, await agency.tablo()];

  /** A new socket stands in for one that the server has closed, as it does in a browser. */
  const hearsOn = async (machine, body) => {
    if (machine.socket.of("closed").length) machine.socket = await socketOf(owner, tablo, machine.port);
    return () => JSON.stringify(machine.socket.frames).includes(body);
  };
  const worksAgain = async () => {
    const email = freshAddress("probe");
    const listeners = await Promise.all(machines.map((machine) => hearsOn(machine, email)));
    await owner.post(`tablo-data/${tablo}/messages`, { body: email });
    await owner.post(`tablos/${tablo}/client-invites`, { email });
    const hasArrived = () => listeners.every((hears) => hears()) && mailbox.mails.some((mail) => mail.to === email);
    await expect.poll(hasArrived, { timeout: 3000, intervals: [50] }).toBe(true);
  };

  async function outlive(name, fault) {
    for (const machine of machines) machine.socket = await socketOf(owner, tablo, machine.port);
    const load = startLoad(owner, tablo);
    await expect.poll(() => load.invited.length).toBeGreaterThan(20);
    const [before, began] = [await patroni.nodeThatIs("leader"), Date.now()];
    await fault(before);
    await expect(worksAgain).toPass({ timeout: 120_000, intervals: [200] });
    const seconds = (Date.now() - began) / 1000;
    await load.stop();

    expect(await patroni.nodeThatIs("leader")).not.toBe(before);
    const stored = new Set((await patroni.sql("select body from messages")).split("\n"));
    expect(load.messages.filter((body) => !stored.has(body))).toEqual([]);
    const unsent = () => load.invited.filter((email) => !mailbox.mails.some((mail) => mail.to === email));
    await expect.poll(unsent, { timeout: 90_000, intervals: [200] }).toEqual([]);
    const counts = `${load.messages.length} messages and ${load.invited.length} invites kept`;
    console.log(`${name}: back in ${seconds} s, ${counts}, the last mail after ${(Date.now() - began) / 1000} s`);
    expect(seconds).toBeLessThan(RECOVERY_SECONDS);
    for (const machine of machines) machine.socket.close();
    return before;
  }

  patroni.startNode(await outlive("killed", (primary) => patroni.kill(primary)));
  await patroni.untilSynchronous();
  await outlive("switched over", () => patroni.switchOver());
  expect(machines.map((machine) => machine.process.exitCode)).toEqual([null, null]);
});
