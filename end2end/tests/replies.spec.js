import { randomUUID } from "node:crypto";
import { Agency } from "../support/agency.js";
import { Dovecot, MAILBOX_PASSWORD } from "../support/dovecot.js";
import { Mailbox } from "../support/mailbox.js";
import { button, dialog, expect, link, test, visit } from "../support/test.js";

const SLOWLY = { timeout: 60_000 };

/** A client who has been mailed about their to-do. */
async function stage(install, mailbox) {
  const agency = await Agency.create(await install.start(), mailbox);
  const tablo = await agency.tablo();
  const client = await agency.client(tablo);
  const task = await agency.owner.post(`tablo-data/${tablo}/tasks`, { title: "Logo", assignee_id: client.id });
  await install.sql(
    "update notifications set at = at - interval '1 hour', mail_after = mail_after - interval '1 hour'",
  );
  const mail = await mailbox.take(client.email, "notification");
  const header = `From: ${client.email}\r\nTo: ${mail.replyTo.value[0].address}`;
  return {
    agency,
    tablo,
    task,
    mail,
    reply: (text) => `${header}\r\nMessage-ID: <${randomUUID()}@example.com>\r\n\r\n${text}\r\n`,
    comments: async () => (await client.get(`tablo-data/${tablo}/comments`)).items.map(({ body }) => body).sort(),
  };
}

const settings = (mailbox) => ({
  TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
  TABLO_REPLY_ADDRESS: "reply@example.com",
});

test("the mailbox is read by one process, through faults on either side", async ({ ownInstall, service, mailbox }) => {
  test.slow();
  const dovecot = await service(Dovecot);
  const imap = { ...settings(mailbox), TABLO_IMAP_URL: dovecot.url("imaps"), SSL_CERT_FILE: dovecot.certificate.file };
  const first = await ownInstall(imap);
  const { mail, task, reply, comments } = await stage(first, mailbox);
  expect(mail.references).toContain(task.id);

  await first.sql("alter table comments add constraint broken check (false) not valid");
  dovecot.deliver(reply("1 waits for its commit"));
  await expect.poll(() => first.log, SLOWLY).toContain("stays unread");
  expect(dovecot.unread()).toBe(1);
  await first.sql("alter table comments drop constraint broken");

  await dovecot.kill();
  await expect.poll(() => first.log, SLOWLY).toContain("replies wait in their mailbox");
  const twice = reply("2 came during an outage");
  for (const message of [twice, twice, "not a mail"]) dovecot.deliver(message);
  await dovecot.start();
  await expect.poll(dovecot.unread, SLOWLY).toBe(0);

  const second = await ownInstall({ ...imap, TABLO_DATA_DIR: first.folder });
  await second.start();
  dovecot.deliver(reply(`3 is too large\r\n${`${"x".repeat(998)}\r\n`.repeat(27_000)}`));
  await expect.poll(dovecot.unread, SLOWLY).toBe(0);
  expect((await mailbox.take(mail.to)).text).toContain("too large");
  expect(second.log).not.toContain("the reply");

  await first.stop("SIGKILL");
  dovecot.deliver(reply("4 came after a crash"));
  await expect.poll(() => second.log, SLOWLY).toContain("the reply was posted");
  await first.start();
  await second.stop();
  expect(await comments()).toEqual(["1 waits for its commit", "2 came during an outage", "4 came after a crash"]);
  expect(first.log + second.log).not.toContain(MAILBOX_PASSWORD);

  const doctor = (url) => first.run(["doctor"], { TABLO_IMAP_URL: url }).catch((error) => error.stdout);
  for (const option of ["", "?tls=required", "?tls=off"])
    expect(await doctor(`${dovecot.url()}${option}`)).toMatch(/ok +replies +the mailbox opens/);
  // Without the certificate, only a connection that never asks for TLS could succeed.
  const untrusting = first.run(["doctor"], { TABLO_IMAP_URL: dovecot.url(), SSL_CERT_FILE: undefined });
  expect(await untrusting.catch((error) => error.stdout)).toMatch(/FAULT +replies/);
  expect(await doctor(dovecot.url("imap", "wrong"))).toMatch(/FAULT +replies .*TABLO_IMAP_URL/);
});

test("a mail server's pipe gets the usual exit codes, and a bounce shows in Share", async ({
  ownInstall,
  windowOf,
}) => {
  const mailbox = await new Mailbox().start();
  const install = await ownInstall(settings(mailbox));
  const { agency, tablo, reply, comments } = await stage(install, mailbox);
  const pipe = (message, changed) => {
    const running = install.command(["mail", "receive"], changed);
    running.child.stdin.end(message);
    return running.then(
      () => 0,
      (error) => error.code,
    );
  };
  const message = `From sender Tue Jan  5 10:00:00 2027\n${reply("Blue, please.")}`;
  expect(await pipe(message, { DATABASE_URL: "postgres://tablo@127.0.0.1:9/tablo" })).toBe(75);
  expect(await pipe(message, { TABLO_DATA_DIR: `${install.folder}/mistyped` })).toBe(75);
  expect(await pipe("")).toBe(65);
  expect([await pipe(message), await pipe(message)]).toEqual([0, 0]);
  expect(await comments()).toEqual(["Blue, please."]);

  await agency.owner.post(`tablos/${tablo}/client-invites`, { email: "gone@example.com" });
  const invite = await mailbox.take("gone@example.com");
  expect(invite.from.value[0].address).toBe("tablo@localhost");
  expect(invite.returnPath).toBe("reply@example.com");
  // Amazon SES replaces the Message-ID.
  const ownId = invite.headerLines.find(({ key }) => key === "x-tablo-mail").line;
  const report = `Action: failed\nDiagnostic-Code: smtp; 550 Mailbox closed\n\n${ownId}\n`;
  expect(await pipe(`From: MAILER-DAEMON@example.com\nTo: reply@example.com\n\n${report}`)).toBe(0);
  const staff = await windowOf(agency.owner);
  await visit(staff, `/tablo/${tablo}?open=share`);
  await expect(dialog(staff)).toContainText("550 Mailbox closed");

  mailbox.server.onMailFrom = ({ address }, _session, done) =>
    done(address.startsWith("reply") ? Object.assign(new Error("Not yours"), { responseCode: 553 }) : null);
  await agency.owner.post(`tablos/${tablo}/client-invites`, { email: "strict@example.com" });
  expect((await mailbox.take("strict@example.com")).returnPath).toBe("tablo@localhost");
  await mailbox.stop();
});

test("a message that cannot be fetched holds up none, and staff post one from an alias", async ({
  ownInstall,
  service,
  mailbox,
  windowOf,
}) => {
  const dovecot = await service(Dovecot);
  const install = await ownInstall({ ...settings(mailbox), TABLO_IMAP_URL: `${dovecot.url()}?tls=off` });
  const { agency, tablo, task, reply, comments } = await stage(install, mailbox);
  dovecot.deliver(reply("Unreadable"), 0);
  await expect.poll(() => install.log, SLOWLY).toContain("cannot be fetched");
  const staff = await windowOf(agency.owner);
  await visit(staff, `/tablo/${tablo}`);
  dovecot.deliver(reply("Blue, please.").replace(/^From: .*/, "From: alias@example.com"));

  await link(staff, "Check it").click(SLOWLY);
  await expect(dialog(staff)).toContainText(/alias@example.com.*Blue, please/);
  await button(staff, /^Post as/).click();
  await expect(dialog(staff)).toContainText("No reply is waiting.");
  expect(await comments()).toEqual(["Blue, please."]);
  await visit(staff, `/tablo/${tablo}/tasks?open=task&id=${task.id}`);
  const [whole] = await Promise.all([staff.waitForEvent("popup"), link(staff, "Whole email").click()]);
  await expect(whole.locator("body")).toContainText("From: <alias@example.com>");
});
