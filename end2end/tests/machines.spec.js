import { Agency, freshAddress, Person } from "../support/agency.js";
import { Cluster } from "../support/cluster.js";
import { socketOf } from "../support/socket.js";
import { expect, test } from "../support/test.js";

test("two machines migrate once, and share messages, typing, presence, files, limits, revocation and mail", async ({
  mailbox,
  service,
}) => {
  const cluster = await (await service(Cluster, { TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` })).start();
  const agency = await Agency.create(cluster, mailbox);
  const tablo = await agency.tablo();
  const client = await agency.client(tablo);
  const [here, there] = [
    await socketOf(agency.owner, tablo, cluster.machines[0].port),
    await socketOf(client, tablo, cluster.machines[1].port),
  ];

  for (const socket of [here, there]) await expect.poll(() => socket.of("presence").at(-1)?.people.length).toBe(2);
  there.send(JSON.stringify({ type: "typing" }));
  await expect.poll(() => here.of("typing")[0]?.person.name).toBe("Sample Client");
  const bodies = Array.from({ length: 20 }, (_, number) => `${number}`);
  for (const body of bodies) await agency.owner.post(`tablo-data/${tablo}/messages`, { body });
  for (const socket of [here, there])
    await expect.poll(() => socket.of("message").map(({ message }) => message.body)).toEqual(bodies);

  const file = await client.upload(tablo, "note", "kept in the bucket");
  for (const _machine of cluster.machines) {
    expect(
      await (await client.send("GET", `tablo-files/${tablo}/${file.id}`, undefined, { range: "bytes=0-3" })).text(),
    ).toBe("kept");
  }

  const guesser = new Person(cluster.app);
  const guess = async () =>
    (await guesser.send("POST", "auth/login", { email: agency.owner.email, password: "wrong" })).status;
  expect((await Promise.all(Array.from({ length: 14 }, guess))).sort()).toEqual([
    ...Array(10).fill(401),
    ...Array(4).fill(429),
  ]);

  const invited = Array.from({ length: 30 }, () => freshAddress("once"));
  await Promise.all(invited.map((email) => agency.owner.post(`tablos/${tablo}/client-invites`, { email })));
  await cluster.sql("update notifications set mail_after = now()");
  await mailbox.take(client.email, "notification");
  for (const email of invited) await mailbox.take(email);
  await expect.poll(() => cluster.sql("select count(*) from graphile_worker.jobs")).toBe("0");
  expect(mailbox.mails.filter(({ to }) => [client.email, ...invited].includes(to))).toEqual([]);

  await agency.owner.call("DELETE", `tablos/${tablo}/access/${client.id}`);
  await expect.poll(() => there.of("closed")[0]?.code).toBe(4403);
  for (const machine of cluster.machines) expect(machine.log).toContain("/api/v1/tablo-data/{tablo}/messages");
  here.close();
});
