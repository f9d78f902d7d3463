// How long one agency waits while another imports, mails or has PDFs drawn.
import { Agency } from "../support/agency.js";
import { behindManyMails, behindManyPdfs, besideAnImport } from "../support/neighbours.js";
import { samplePdf } from "./files.js";
import { withAgency } from "./scene.js";

export const neighbours = () =>
  withAgency(async (busy) => {
    const other = await Agency.create(busy.install, busy.mailbox, "Other Agency");
    return {
      importing: await besideAnImport(busy, other),
      mailing: await behindManyMails(busy, other),
      drawing: await behindManyPdfs(busy, other, await samplePdf()),
    };
  });

if (process.argv[1] === import.meta.filename) console.log(await neighbours());
