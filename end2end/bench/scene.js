// What the measures that make their own data have in common.
import { Agency } from "../support/agency.js";
import { Install } from "../support/install.js";
import { Mailbox } from "../support/mailbox.js";
import { median } from "./rates.js";

/** Gives `work` an agency on an install of its own. */
export async function withAgency(work, settings = {}) {
  const mailbox = await new Mailbox().start();
  const smtp = `smtp://127.0.0.1:${mailbox.port}`;
  const install = await Install.create({ RUST_LOG: "warn", TABLO_SMTP_URL: smtp, ...settings });
  try {
    return await work(await Agency.create(await install.start(), mailbox));
  } finally {
    await Promise.all([install.remove(), mailbox.stop()]);
  }
}

export async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export async function medianSeconds(runs, work) {
  const seconds = [];
  while (seconds.length < runs) seconds.push(await secondsOf(work));
  return median(seconds);
}
