import { Agency } from "../support/agency.js";
import { Cluster } from "../support/cluster.js";
import { behindManyMails, behindManyPdfs, besideAnImport } from "../support/neighbours.js";
import { expect, test } from "../support/test.js";

const mailThrough = ({ port }) => ({ TABLO_SMTP_URL: `smtp://127.0.0.1:${port}` });
const twoAgencies = async (install, mailbox) => [
  await Agency.create(install, mailbox),
  await Agency.create(install, mailbox, "Other Agency"),
];

test("while 20 writers wait for an import, another agency reads on, with one process and with two", async ({
  ownInstall,
  service,
  mailbox,
}) => {
  for (const install of [await ownInstall(mailThrough(mailbox)), await service(Cluster, mailThrough(mailbox))]) {
    const seen = await besideAnImport(...(await twoAgencies(await install.start(), mailbox)));
    console.log(seen);
    expect(seen.reads).toBeGreaterThan(20);
  }
});

test("an invite and a first page do not wait behind another agency's thousands", async ({
  ownInstall,
  mailbox,
  pdfOf,
}) => {
  const agencies = await twoAgencies(await (await ownInstall(mailThrough(mailbox))).start(), mailbox);
  const [mailing, drawing] = [
    await behindManyMails(...agencies),
    await behindManyPdfs(...agencies, await pdfOf("Sample")),
  ];
  console.log(mailing, drawing);
  // Four mails leave at once and two pages are drawn at once, and some of those finish during the other's own turn.
  expect([mailing.left > 4000, mailing.ahead <= 12, drawing.ahead <= 4]).toEqual([true, true, true]);
});
