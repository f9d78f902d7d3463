import { once } from "node:events";
import { Agent, request } from "node:http";
import { Agency, PASSWORD, Person } from "../support/agency.js";
import { expect, test } from "../support/test.js";
import { open } from "../support/transfer.js";

async function scene(ownInstall, mailbox) {
  const install = await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`, RUST_LOG: "warn" });
  const agency = await Agency.create(await install.start(), mailbox);
  const tablo = await agency.tablo();
  for (let number = 0; number < 10; number++)
    await agency.owner.post(`tablo-data/${tablo}/tasks`, { title: `Task ${number}` });
  return { install, owner: agency.owner, tablo, client: await agency.client(tablo) };
}

test("100,000 requests, a tenth of them aborted halfway, leave memory flat", async ({ ownInstall, mailbox }) => {
  const { install, owner, tablo, client } = await scene(ownInstall, mailbox);
  const agent = new Agent({ keepAlive: true });
  const paths = [
    `/tablo/${tablo}`,
    `/tablo/${tablo}/tasks`,
    `/api/v1/tablo-data/${tablo}/tasks`,
    "/inbox",
    "/api/v1/search?q=task",
    "/api/v1/tablos",
    `/tablo/${tablo}/files`,
  ];
  const one = async (number) => {
    const [person, path] = [number % 3 ? client : owner, paths[number % paths.length]];
    if (number % 10) {
      const headers = { host: new URL(person.origin).host, cookie: person.cookie };
      const [response] = await once(
        request({ host: "127.0.0.1", port: install.port, path, headers, agent }).end(),
        "response",
      );
      await once(response.resume(), "end");
      if (response.statusCode !== 200) throw new Error(`${path} gave ${response.statusCode}`);
      return;
    }
    // Half are dropped while they are being answered, and half while their body arrives.
    const isWrite = number % 20 === 0;
    const doomed = isWrite
      ? open(install, person, "POST", `/api/v1/tablo-data/${tablo}/messages`, { "content-length": 99 })
      : open(install, person, "GET", path);
    doomed.on("error", () => {});
    await new Promise((sent) => (isWrite ? doomed.write('{"body": "', sent) : doomed.end(sent)));
    await new Promise((later) => setTimeout(later, (number / 10) % 7));
    doomed.destroy();
  };
  const megabytes = [];
  for (let next = 0; next < 100_000; ) {
    const last = next + 10_000;
    await Promise.all(
      Array.from({ length: 16 }, async () => {
        while (next < last) await one(next++);
      }),
    );
    megabytes.push(Math.round(install.megabytes("VmRSS")));
  }
  agent.destroy();
  console.log("MB after each 10,000 requests:", megabytes.join(", "));
  expect(Math.max(...megabytes.slice(5))).toBeLessThan(Math.max(...megabytes.slice(0, 3)) + 10);
});

test("200 simultaneous sign-ins stay under 300 MB while pages still answer", async ({ ownInstall, mailbox }) => {
  const { install, owner, tablo, client } = await scene(ownInstall, mailbox);
  let pending = 200;
  const signIn = async () => {
    const { status } = await new Person(install.app).send("POST", "auth/login", {
      email: owner.email,
      password: PASSWORD,
    });
    pending--;
    return status;
  };
  const signIns = Promise.all(Array.from({ length: pending }, signIn));
  let pages = 0;
  while (pending > 0) {
    const [response] = await once(open(install, client, "GET", `/tablo/${tablo}`).end(), "response");
    expect(response.resume().statusCode).toBe(200);
    pages += Number(pending > 20 && pending < 180);
  }
  expect(await signIns).toEqual(Array(200).fill(200));
  console.log(`${Math.round(install.megabytes("VmHWM"))} MB at the peak; ${pages} pages answered in the thick of it`);
  expect(pages).toBeGreaterThan(10);
  expect(install.megabytes("VmHWM")).toBeLessThan(300);
});
