import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Agency, freshAddress, PASSWORD, Person } from "../support/agency.js";
import { ownCertificate } from "../support/certificate.js";
import { DATABASE_OUTAGE } from "../support/install.js";
import { Mailbox } from "../support/mailbox.js";
import { dialog, expect, expectDrawn, link, PHONE, row, signIn, submit, test, visit } from "../support/test.js";

test("an empty database leads to the first organization, and /dev/mail shows its mail @release", async ({
  ownInstall,
  windowOf,
}) => {
  const install = await (await ownInstall()).start();
  const [setup] = install.log.match(/http\S+\/setup\S+/);
  const page = await windowOf({ origin: install.app });
  await visit(page, setup);
  const fields = {
    "Organization name": "First Agency",
    "Your name": "Sample Owner",
    "Email address": "owner@example.com",
  };
  await submit(page, { ...fields, "Choose a password": PASSWORD }, "Create the organization");
  await expect(page.getByRole("banner")).toContainText("First Agency");
  expect((await visit(page, setup)).status()).toBe(410);

  await install.run(["org", "create", "--name", "Second Agency", "--owner", "second@example.com"]);
  const reader = await windowOf({ origin: install.app });
  await expect(async () => {
    await reader.goto("/dev/mail");
    await link(reader, "Accept the invite").click({ timeout: 500 });
  }).toPass();
  await expect(reader.getByRole("heading")).toHaveText("Welcome to Second Agency");
});

test("the demo's printed logins work @release", async ({ ownInstall, windowOf }) => {
  const install = await (await ownInstall()).start("--demo");
  const page = await windowOf(undefined, PHONE);
  await visit(page, install.log.match(/Portal +(http\S+)/)[1]);
  await signIn(page, install.log.match(/Portal +(\S+@\S+)/)[1], install.log.match(/password (\S+)/)[1]);
  await link(page, /^Bakery website/).click();
  await expect(page.locator(".standing")).toContainText("Current stage");
  expect(await page.evaluate(() => document.body.scrollHeight)).toBeLessThanOrEqual(2 * PHONE.viewport.height);
  await expect(page.locator(".standing")).toContainText(/Waiting on the team.*Add a page for gift cards/s);
  await link(page, "Review Home page.pdf").click();
  await expect(dialog(page).getByRole("button", { name: "Approve" })).toBeVisible();
  await page.goto(`${install.app}/dev/mail`);
  await expectDrawn(page.locator("article img").first());
});

test("a bad or unsafe setting stops the start, and is named", async ({ ownInstall }) => {
  const install = await ownInstall();
  for (const [settings, named] of [
    [{ TABLO_LISTEN: "nowhere" }, "TABLO_LISTEN"],
    [{ TABLO_APP_URL: "https://app.example.com" }, "TABLO_SMTP_URL"],
    [{ TABLO_PORTAL_URL: "http://localhost:1" }, "TABLO_PORTAL_URL"],
    [{ TABLO_SMTP_URL: "http://user:hidden@localhost" }, "TABLO_SMTP_URL"],
    [{ DATABASE_URL: "mysql://user:hidden@localhost" }, "DATABASE_URL"],
    [{ TABLO_OIDC_ISSUER: "http://localhost:1" }, "TABLO_OIDC_CLIENT_ID"],
    [{ TABLO_MAX_UPLOAD: "plenty" }, "TABLO_MAX_UPLOAD"],
    [{ TABLO_TRUSTED_PROXIES: "10.0.0.0/99" }, "TABLO_TRUSTED_PROXIES"],
  ]) {
    const { stderr } = await install.run(["serve"], settings).catch((failure) => failure);
    expect(stderr).toContain(named);
    expect(stderr).not.toContain("hidden");
  }
});

test("data survives kill -9 of either process, and stopping also stops Postgres", async ({ ownInstall, mailbox }) => {
  const install = await (await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` })).start();
  const agency = await Agency.create(install, mailbox);
  const tablo = await agency.tablo();
  const pidFile = join(install.folder, "postgres/cluster/postmaster.pid");
  const isThere = async () => (await agency.owner.send("GET", `tablos/${tablo}`)).status;

  await install.stop("SIGKILL");
  await install.start();
  expect(await isThere()).toBe(200);

  install.expectedErrors = DATABASE_OUTAGE;
  const postgres = readFileSync(pidFile, "utf8").split("\n")[0];
  process.kill(Number(postgres), "SIGKILL");
  await expect
    .poll(() => existsSync(pidFile) && readFileSync(pidFile, "utf8"))
    .toMatch(new RegExp(`^(?!${postgres}\n).*ready`, "s"));
  await expect.poll(isThere, { timeout: 30_000 }).toBe(200);
  await agency.client(tablo);

  await install.stop();
  expect([install.process.exitCode, existsSync(pidFile)]).toEqual([0, false]);
});

test("a mail waits while SMTP is down, and the admin sees why", async ({ agency, mailbox, windowOf }) => {
  const [tablo, staff] = [await agency.tablo(), await windowOf(agency.owner)];
  const [delayed, bounced] = [freshAddress("delayed"), freshAddress("bounce")];
  const state = (email) => row(dialog(staff), email).first();
  await visit(staff, `/tablo/${tablo}?open=share`);
  await mailbox.stop();
  await submit(staff, { "Invite by email": delayed }, "Invite");
  await expect(state(delayed)).toContainText(/refused.*Mail failed/i);
  await mailbox.start();
  const { token } = await mailbox.take(delayed);
  await expect(state(delayed)).toContainText("Invited");
  await new Person(agency.install.portal).get(`client-invites/${token}`);
  expect(agency.install.log).not.toContain(token);

  await submit(staff, { "Invite by email": bounced }, "Invite");
  await expect(state(bounced)).toContainText(/No such user.*Mail failed/);
});

for (const [name, url, secure] of [
  ["implicit TLS", (port) => `smtps://sender:p%40ss@localhost:${port}`, true],
  ["STARTTLS", (port) => `smtp://sender:p%40ss@localhost:${port}?tls=required`, false],
  ["STARTTLS without being asked", (port) => `smtp://sender:p%40ss@localhost:${port}`, false],
]) {
  test(`mail goes out over ${name}, with complete headers`, async ({ ownInstall }) => {
    const install = await ownInstall();
    const { file, key, cert } = ownCertificate(install.folder);
    const onAuth = ({ username, password }, _session, done) => done(null, { user: `${username}:${password}` });
    const mailbox = await new Mailbox({ secure, key, cert, onAuth }).start();
    Object.assign(install.env, { SSL_CERT_FILE: file, TABLO_SMTP_URL: url(mailbox.port) });
    await install.start();
    await install.run(["org", "create", "--name", "Café Étoile", "--owner", "owner@example.com"]);
    const mail = await mailbox.take("owner@example.com");
    await mailbox.stop();
    expect(mail.session).toMatchObject({ secure: true, user: "sender:p@ss" });
    expect(mail.subject).toContain("Café Étoile");
    expect([...mail.headers.keys()]).toEqual(
      expect.arrayContaining(["date", "from", "to", "message-id", "mime-version"]),
    );
  });
}
