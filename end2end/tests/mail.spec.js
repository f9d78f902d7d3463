import { Agency, Person } from "../support/agency.js";
import { ownCertificate } from "../support/certificate.js";
import { Mailbox } from "../support/mailbox.js";
import { expect, test } from "../support/test.js";

test("a password reset outlives every refusal but that of its recipient", async ({ ownInstall }) => {
  const mailbox = await new Mailbox().start();
  const install = await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` });
  const agency = await Agency.create(await install.start(), mailbox);
  // Some refusals below are meant to be logged.
  install.expectedErrors = /cannot send mail/;
  const { server } = mailbox;

  /** The server answers one command in this way, once. */
  const refuseOnce = (hook, responseCode, text) => {
    const usual = server[hook];
    server[hook] = (input, _session, done) => {
      server[hook] = usual;
      const refuse = () => done(Object.assign(new Error(text), { responseCode }));
      return hook === "onData" ? input.on("end", refuse).resume() : refuse();
    };
  };
  const askForReset = () => new Person(install.app).post("auth/forgot-password", { email: agency.owner.email });

  for (const [hook, code, text] of [
    ["onData", 550, "5.4.5 Daily user sending limit exceeded"],
    ["onMailFrom", 553, "5.7.1 Not owned by this account"],
    ["onMailFrom", 550, "5.1.1 No such user"],
    ["onRcptTo", 550, "5.7.1 Relaying denied"],
  ]) {
    refuseOnce(hook, code, text);
    await askForReset();
    expect((await mailbox.take(agency.owner.email)).link).toContain("/reset-password");
    expect(install.log).toContain(text);
  }

  refuseOnce("onRcptTo", 550, "5.1.1 Mailbox closed");
  await askForReset();
  await expect.poll(() => install.log).toMatch(/will not be retried.*Mailbox closed/);
  await expect
    .poll(() => install.sql("select count(*) from graphile_worker.jobs where task_identifier = 'mail'"))
    .toBe("0");
  await mailbox.stop();
});

test("a password needs TLS unless that is turned off, and mail without one takes TLS where it works", async ({
  ownInstall,
}) => {
  const install = await (await ownInstall()).start();
  const { file, key, cert } = ownCertificate(install.folder);
  const greetings = [];
  const options = {
    allowInsecureAuth: true,
    onAuth: ({ password }, { secure }, done) => done(null, { user: greetings.push({ password, secure }) }),
    onSecure: (_socket, _session, done) => done(null, greetings.push("TLS")),
  };
  const plain = await new Mailbox({ ...options, disabledCommands: ["STARTTLS"] }).start();
  const offering = await new Mailbox({ ...options, key, cert }).start();
  const trusted = { SSL_CERT_FILE: file };
  for (const [url, settings, verdict, seen] of [
    [`smtp://me:secret@localhost:${plain.port}`, {}, /FAULT +mail .*tls=off/, []],
    [`smtp://me:secret@localhost:${offering.port}`, {}, /FAULT +mail/, []],
    [`smtp://me:secret@localhost:${plain.port}?tls=off`, {}, /ok +mail/, [{ password: "secret", secure: false }]],
    [`smtp://localhost:${offering.port}`, trusted, /ok +mail/, ["TLS"]],
    [`smtp://localhost:${offering.port}`, {}, /ok +mail/, []],
  ]) {
    const report = await install.run(["doctor"], { TABLO_SMTP_URL: url, ...settings }).catch((error) => error.stdout);
    expect(report, url).toMatch(verdict);
    expect(greetings.splice(0), url).toEqual(seen);
  }
  await Promise.all([plain.stop(), offering.stop()]);
});

test("the doctor says when Microsoft 365 has turned passwords off", async ({ ownInstall }) => {
  const install = await (await ownInstall()).start();
  for (const [responseCode, text, isNamed] of [
    [550, "5.7.30 Basic authentication is not supported for Client Submission", true],
    [535, "5.7.3 Authentication unsuccessful", true],
    [535, "5.7.8 Wrong password", false],
  ]) {
    const onAuth = (_auth, _session, done) => done(Object.assign(new Error(text), { responseCode }));
    const server = await new Mailbox({ allowInsecureAuth: true, onAuth }).start();
    const settings = { TABLO_SMTP_URL: `smtp://me:secret@localhost:${server.port}?tls=off` };
    const report = await install.run(["doctor"], settings).catch((error) => error.stdout);
    expect(/FAULT +mail .*Microsoft 365.*connector/.test(report), report).toBe(isNamed);
    await server.stop();
  }
});
