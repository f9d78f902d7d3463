import { createHash, randomBytes } from "node:crypto";
import { Agency } from "../support/agency.js";
import { Cluster } from "../support/cluster.js";
import { expect, test } from "../support/test.js";
import { BreakingLine, resumableUpload } from "../support/tus.js";

const SIZE = 200 << 20;
const sha256 = (bytes) => createHash("sha256").update(Buffer.from(bytes)).digest("hex");
const mailThrough = ({ port }) => ({ TABLO_SMTP_URL: `smtp://127.0.0.1:${port}` });

async function expectWhole(owner, tablo, file, content) {
  const download = await (await owner.send("GET", `tablo-files/${tablo}/${file.id}`)).arrayBuffer();
  expect([file.version, file.sha256, sha256(download)]).toEqual([1, sha256(content), sha256(content)]);
}

for (const [name, create] of Object.entries({
  "local files": ({ ownInstall, settings }) => ownInstall(settings),
  "S3 and two processes": ({ service, settings }) => service(Cluster, settings),
})) {
  test(`an upload survives ten cuts and four kills, with ${name}`, async ({ ownInstall, service, mailbox }) => {
    const install = await (await create({ ownInstall, service, settings: mailThrough(mailbox) })).start();
    const agency = await Agency.create(install, mailbox);
    const [{ owner }, content] = [agency, randomBytes(SIZE)];
    const [cut, killed] = [await agency.tablo(), await agency.tablo()];
    const line = await service(BreakingLine, install.port, SIZE / 10.1);
    await expectWhole(owner, cut, await resumableUpload(owner, line.port, cut, content), content);
    expect(line.cuts).toBeGreaterThanOrEqual(10);
    console.log(`${(line.sent / SIZE).toFixed(2)} times the file's size was sent`);

    const [machines, restarts] = [install.machines ?? [install], []];
    const restart = (machine) => machine.stop("SIGKILL").then(() => machine.start());
    let isUp = true;
    const onProgress = (sent) => {
      if (!isUp || restarts.length === 4 || sent < ((restarts.length + 1) * SIZE) / 6) return;
      isUp = false;
      const restarted = Promise.all(machines.map(restart)).then(() => {
        isUp = true;
      });
      restarts.push(restarted);
    };
    const file = await resumableUpload(owner, install.port, killed, content, { onProgress });
    expect(await Promise.all(restarts)).toHaveLength(4);
    await expectWhole(owner, killed, file, content);
  });
}
