import { spawn } from "node:child_process";
import { Agency, freshAddress, PASSWORD } from "../support/agency.js";
import { freePort } from "../support/services.js";
import {
  button,
  dialog,
  expect,
  heading,
  link,
  PICTURE,
  ready,
  row,
  signIn,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const brand = (page) => page.locator(".brand");

async function withDomain(agency) {
  const host = `${agency.slug}.localhost`;
  await agency.owner.call("PUT", "organization/domain", { host });
  await agency.install.run(["domain", "activate", host]);
  return `http://${host}:${agency.install.port}`;
}

withAndWithoutJavaScript(() => {
  test("recovery mails a link for one, several or no organizations, and each leads to its own", async ({
    agency,
    install,
    mailbox,
    windowOf,
  }) => {
    const [email, other] = [freshAddress("client"), await Agency.create(install, mailbox, "Other Agency")];
    const [ours, theirs] = [await agency.tablo(), await other.tablo("Brochure")];
    const page = await windowOf({ origin: install.portal });
    const recover = async (path) => {
      await visit(page, path);
      await expect(page.locator("input:visible")).toHaveCount(1);
      await submit(page, { "Email address": email }, "Send the link");
      await expect(heading(page)).toHaveText("Check your email");
      return mailbox.take(email);
    };
    expect(await recover("/login")).toMatchObject({ subject: "No portal found", links: [] });
    await agency.client(ours, "Sample Client", email);
    expect((await recover("/forgot-password?tenant=0123456789ab")).links).toEqual([
      `${install.portal}/login?tenant=${agency.slug}`,
    ]);
    await other.client(theirs, "Sample Client", email);
    const wanted = `/tablo/${ours}/tasks?q=a%26b`;
    const mail = await recover(wanted);
    expect(mail.text).toMatch(new RegExp(`Other Agency\n.*${other.slug}\n\nSample Agency\n.*${agency.slug}\n`));

    await visit(page, mail.links[1]);
    await expect(brand(page)).toHaveText("Sample Agency");
    await signIn(page, email);
    await expect(page).toHaveURL(wanted);

    await visit(page, `/tablo/${theirs}?tenant=${other.slug.toUpperCase()}`);
    await expect(brand(page)).toHaveText("Other Agency");
    await signIn(page, email, "not the password");
    await expect(page.getByRole("alert")).toContainText("do not match");
    await signIn(page, email);
    await expect(heading(page)).toHaveText("Brochure");
    await button(page, "Sign out").click();
    await expect(page).toHaveURL(`/login?tenant=${other.slug}`);
  });

  test("on an own domain a client signs in with no slug, and staff cannot", async ({
    agency,
    windowOf,
    scene: { staff, person },
  }) => {
    const origin = await withDomain(agency);
    const page = await windowOf({ origin });
    await visit(page, "/");
    await expect(page).toHaveURL("/login");
    await expect(brand(page)).toHaveText("Sample Agency");
    await signIn(page, agency.owner.email);
    await expect(page.getByRole("alert")).toContainText("do not match");
    await signIn(page, person.email);
    await expect(heading(page)).toHaveText("Website");

    await visit(staff, "/organization/portal");
    await link(staff, "Remove domain").click();
    await button(dialog(staff), "Remove").click();
    await expect(staff.getByLabel("Domain", { exact: true })).toBeVisible();
    page.expectsOutage = true;
    await withDomain(agency);
    await visit(page, "/");
    await expect(heading(page)).toHaveText("Sign in");
  });

  test("the shared host hands a sign-in over once, and older links keep working", async ({
    agency,
    install,
    mailbox,
    windowOf,
    scene: { tablo, person },
  }) => {
    const invited = freshAddress("invited");
    await agency.owner.post(`tablos/${tablo}/client-invites`, { email: invited });
    const oldInvite = await mailbox.take(invited);
    const [origin, wanted] = [await withDomain(agency), `/tablo/${tablo}/tasks?q=a%26b`];
    const page = await windowOf({ origin: install.portal });
    await visit(page, `/login?tenant=${agency.slug}&callbackUrl=${encodeURIComponent(wanted)}`);
    const [handoff] = await Promise.all([page.waitForRequest(/auth\/handoff/), signIn(page, person.email)]);
    await expect(page).toHaveURL(`${origin}${wanted}`);
    await expect(heading(page)).toHaveText("Website");
    await visit(page, `/tablo/${tablo}/files?tenant=${agency.slug}`);
    await expect(page).toHaveURL(`${origin}/tablo/${tablo}/files`);

    const replayer = await windowOf();
    await visit(replayer, handoff.url());
    await expect(replayer).toHaveURL(`${origin}/login?callbackUrl=${encodeURIComponent(wanted)}`);
    await visit(replayer, oldInvite.link);
    await submit(replayer, { "Your name": "Sample Latecomer", "Choose a password": PASSWORD }, "Save and continue");
    await expect(replayer).toHaveURL(`${origin}/tablo/${tablo}`);

    await button(page, "Sign out").click();
    await expect(page).toHaveURL(`${origin}/login`);
    await visit(page, `/login?tenant=${agency.slug}`);
    await expect(heading(page)).toHaveText("Sign in");
  });

  test("a logo, a colour and a name reach the portal, its sign-in and its mail", async ({
    agency,
    install,
    mailbox,
    windowOf,
    scene: { tablo, staff, client },
  }) => {
    const green = "rgb(0, 102, 51)";
    await visit(staff, "/organization/portal");
    await staff.getByLabel("Logo").setInputFiles({ name: "logo.gif", mimeType: "image/gif", buffer: PICTURE });
    await button(staff, "Upload").click();
    await expect(staff.locator(".brand-preview img")).toHaveCount(2);
    await ready(staff);
    await staff.getByLabel("Accent colour").fill("#006633");
    const previewed = staff.locator(".brand-preview .button").first();
    if (staff.hydrates) await expect(previewed).toHaveCSS("background-color", green);
    await submit(staff, { "Organization name": "Green Agency" }, "Save");
    await expect(toast(staff)).toHaveText("Saved.");
    await expect(previewed).toHaveCSS("background-color", green);

    const visitor = await windowOf({ origin: install.portal });
    for (const [page, path, name] of [
      [visitor, `/login?tenant=${agency.slug}`, "Sign in"],
      [client, `/tablo/${tablo}/discussion`, "Send"],
    ]) {
      await visit(page, path);
      await expect(brand(page)).toHaveText("Green Agency");
      await expect(brand(page).locator("img")).toHaveJSProperty("naturalWidth", 1);
      await expect(button(page, name)).toHaveCSS("background-color", green);
    }
    const email = freshAddress("client");
    await agency.owner.post(`tablos/${tablo}/client-invites`, { email });
    const mail = await mailbox.take(email);
    expect(mail.from.value[0].name).toBe("Green Agency");
    expect(mail.html).toMatch(/<img src="http:\/\/clients\.localhost.*background:#006633/s);
  });
});

test("the copied portal link signs a client in", async ({ agency, windowOf, scene: { tablo, staff, person } }) => {
  await staff.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  const copyFrom = async (path) => {
    await visit(staff, path);
    await button(staff, "Copy portal login link").click();
    await expect(toast(staff)).toHaveText("Copied.");
    return staff.evaluate(() => navigator.clipboard.readText());
  };
  const client = await windowOf();
  await visit(client, await copyFrom(`/tablo/${tablo}?open=share`));
  await expect(client).toHaveURL(`${agency.install.portal}/login?tenant=${agency.slug}`);
  await signIn(client, person.email);
  await expect(client).toHaveURL(`${agency.install.portal}/tablo/${tablo}?tenant=${agency.slug}`);
  const origin = await withDomain(agency);
  expect(await copyFrom("/organization/clients")).toBe(`${origin}/login`);
});

test("a TXT record activates a domain, and only the claim that it proves", async ({
  ownInstall,
  mailbox,
  windowOf,
}) => {
  const port = await freePort();
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    TABLO_DNS_SERVER: `127.0.0.1:${port}`,
  });
  const [agency, squatter] = [
    await Agency.create(await install.start(), mailbox),
    await Agency.create(install, mailbox),
  ];
  await squatter.owner.call("PUT", "organization/domain", { host: "portal.acme.example" });
  const staff = await windowOf(agency.owner);
  await visit(staff, "/organization/portal");
  await submit(staff, { Domain: "Portal.Acme.example" }, "Add domain");
  await expect(row(staff, "CNAME")).toContainText(/portal\.acme\.example.*clients\.localhost/);
  const [name, value] = await row(staff, "TXT").locator("code").allTextContents();

  const alone = "--no-daemon --conf-file=/dev/null --no-resolv --no-hosts --bind-interfaces --listen-address=127.0.0.1";
  const dns = spawn(
    "dnsmasq",
    [...alone.split(" "), `--port=${port}`, `--txt-record=${name},unrelated`, `--txt-record=${name},${value}`],
    { timeout: 60_000 },
  );
  await new Promise((started, failed) => dns.on("error", failed).stderr.once("data", started));
  expect((await squatter.owner.send("POST", "organization/domain/check")).status).toBe(409);
  await button(staff, "Check the records").click();
  await expect(toast(staff)).toHaveText("portal.acme.example is now your portal.");
  dns.kill();
  expect((await agency.owner.get("organization/portal-link")).url).toBe(
    `http://portal.acme.example:${install.port}/login`,
  );
});

test("each way of missing a portal is logged and counted", async ({ ownInstall, mailbox }) => {
  const metrics = `127.0.0.1:${await freePort()}`;
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    TABLO_METRICS_LISTEN: metrics,
  });
  const [agency, other] = [await Agency.create(await install.start(), mailbox), await Agency.create(install, mailbox)];
  const client = await agency.client(await agency.tablo());
  for (const tenant of [undefined, "0123456789ab", other.slug])
    await client.send("POST", "auth/login", { email: client.email, password: PASSWORD, tenant });
  for (let count = 0; count < 6; count++) await client.send("POST", "auth/login-links", { email: client.email });

  await install.sql(
    `insert into organizations (id, name, created_at) values (overlay('${other.id}' placing '0' from 15)::uuid, 'Twin', now())`,
  );
  await client.send("POST", "auth/login", { email: client.email, password: PASSWORD, tenant: other.slug });

  const counts = {
    recovery_mail_sent: 5,
    recovery_mail_throttled: 1,
    tenant_mismatch: 1,
    tenant_slug_collision: 1,
    tenant_slug_missing: 1,
    tenant_unknown: 1,
    wrong_codes: 0,
    wrong_passwords: 1,
  };
  const read = async () => [
    ...(await (await fetch(`http://${metrics}/metrics`)).text()).matchAll(/^tablo_(\w+)_total (\d+)/gm),
  ];
  await expect
    .poll(async () => Object.fromEntries((await read()).map(([, event, count]) => [event, Number(count)])))
    .toEqual(counts);
  for (const [event, count] of Object.entries(counts))
    expect(install.log.split(`event="${event}"`)).toHaveLength(count + 1);
  expect(install.log).not.toContain(client.email);
});
