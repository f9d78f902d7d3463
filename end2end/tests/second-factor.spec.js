import jsQR from "jsqr";
import { TOTP } from "otpauth";
import { Agency, freshAddress } from "../support/agency.js";
import { startProvider } from "../support/provider.js";
import { freePort } from "../support/services.js";
import {
  button,
  dialog,
  expect,
  heading,
  link,
  ready,
  signIn,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

async function scan(image) {
  const { pixels, side } = await image.evaluate(async (img) => {
    await img.decode();
    const context = new OffscreenCanvas(img.naturalWidth, img.naturalWidth).getContext("2d");
    context.drawImage(img, 0, 0);
    return { pixels: [...context.getImageData(0, 0, img.naturalWidth, img.naturalWidth).data], side: img.naturalWidth };
  });
  return jsQR(new Uint8ClampedArray(pixels), side, side).data;
}

async function enrol(page) {
  await expect(page.locator(".codes li")).toHaveCount(10);
  await ready(page);
  const [secret, ...recoveryCodes] = await page.locator("code").allTextContents();
  if (page.hydrates) expect(await scan(page.getByRole("img", { name: /QR code/ }))).toContain(`secret=${secret}`);
  const phone = new TOTP({ secret });
  const spent = phone.generate();
  await submit(page, { Code: spent }, "Turn on");
  await expect(toast(page)).toHaveText("Two-factor sign-in is on.");
  return { recoveryCodes, spent, next: () => phone.generate({ timestamp: Date.now() + 30_000 }) };
}

async function giveCode(page, code) {
  await expect(heading(page)).toHaveText("Enter your code");
  await submit(page, { Code: code }, "Sign in");
}

withAndWithoutJavaScript(() => {
  test("a client sets up two-factor, signs in with a code, renews the others, and turns it off", async ({
    agency,
    windowOf,
    scene: { tablo, client, person },
  }) => {
    await visit(client, "/account");
    await link(client, "Set up").click();
    const phone = await enrol(client);
    const other = await windowOf({ origin: agency.install.portal });
    await visit(other, `/tablo/${tablo}/files?tenant=${agency.slug}`);
    await signIn(other, person.email);
    await giveCode(other, phone.spent);
    await expect(other.getByRole("alert")).toContainText("already used");
    await giveCode(other, phone.next());
    await expect(other).toHaveTitle("Files · Website");

    await link(client, "New recovery codes").click();
    await submit(dialog(client), { Code: phone.recoveryCodes[0] }, "Make new codes");
    await expect(dialog(client).locator(".codes li")).toHaveCount(10);
    const renewed = await dialog(client).locator("code").first().textContent();

    await visit(client, "/account");
    await link(client, "Turn off").click();
    await submit(dialog(client), { Code: phone.recoveryCodes[1] }, "Turn off");
    await expect(dialog(client).getByRole("alert")).toContainText("already used");
    await submit(dialog(client), { Code: renewed }, "Turn off");
    await expect(link(client, "Set up")).toBeVisible();
  });

  test("an organization requires it, and a magic link does not get round it", async ({ agency, mailbox, windowOf }) => {
    const owner = await windowOf(agency.owner);
    await visit(owner, "/organization");
    await owner.getByLabel("Require two-factor sign-in").check();
    await button(owner, "Save").click();
    await expect(owner.getByText("Sample Agency requires it")).toBeVisible();
    const phone = await enrol(owner);
    await expect(owner).toHaveURL("/organization");

    await agency.owner.post("auth/magic-link", { email: agency.owner.email });
    const other = await windowOf({ origin: agency.install.app });
    await visit(other, (await mailbox.take(agency.owner.email)).link);
    await button(other, "Sign in").click();
    await giveCode(other, phone.recoveryCodes[9]);
    await expect(heading(other)).toHaveText("Tablos");
  });
});

test("an OpenID provider signs in provisioned staff, and nobody else", async ({ ownInstall, mailbox, windowOf }) => {
  const port = await freePort();
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    TABLO_OIDC_ISSUER: `http://127.0.0.1:${port}`,
    TABLO_OIDC_CLIENT_ID: "tablo",
    TABLO_OIDC_CLIENT_SECRET: "sample-secret",
    TABLO_OIDC_NAME: "Sample ID",
  });
  const agency = await Agency.create(await install.start(), mailbox);
  const email = freshAddress("member");
  await agency.owner.post("organization/members", { email, name: "Sample Member", role: "member" });
  const depart = async (page, path = "/") => {
    await page.goto(path);
    await link(page, "Continue with Sample ID").click();
    return page;
  };
  const signInAs = async (Subject) => {
    const page = await depart(await windowOf({ origin: install.app }));
    await submit(page, { Subject }, "Allow");
    return page;
  };

  await test.step("while it is down, passwords still work", async () => {
    const page = await depart(await windowOf({ origin: install.app }, { javaScriptEnabled: false }));
    await expect(page.getByRole("alert")).toContainText("did not work");
    await signIn(page, agency.owner.email);
    await expect(heading(page)).toHaveText("Tablos");
  });

  const accounts = {
    stranger: { email: "stranger@example.com", email_verified: true },
    unverified: { email, email_verified: false },
    silent: { email },
    member: { email: email.toUpperCase(), email_verified: true },
    successor: { email, email_verified: true },
  };
  const stop = await startProvider(port, `${install.app}/auth/oidc/callback`, accounts);
  const isRefused = async (subject) =>
    expect((await signInAs(subject)).getByRole("alert")).toContainText("no verified address");
  for (const subject of ["stranger", "unverified", "silent"]) await isRefused(subject);

  await test.step("two tabs both finish, the later one first", async () => {
    const first = await depart(await windowOf({ origin: install.app }), "/my-tasks");
    const second = await depart(await first.context().newPage(), "/account");
    for (const [page, path] of [
      [second, "/account"],
      [first, "/my-tasks"],
    ]) {
      await submit(page, { Subject: "member" }, "Allow");
      await expect(page).toHaveURL(path);
    }
    await link(second, "Set up").click();
    accounts.phone = await enrol(second);
  });

  await test.step("afterwards the subject counts, not the address, and the code is still asked for", async () => {
    await isRefused("successor");
    accounts.member = { email: "changed@example.com" };
    const page = await signInAs("member");
    await giveCode(page, accounts.phone.next());
    await expect(page.getByRole("banner")).toContainText("Sample Member");
  });

  await test.step("an attempt cannot be finished in another browser", async () => {
    const [own, other] = [await windowOf({ origin: install.app }), await windowOf()];
    await depart(own);
    await own.context().clearCookies({ name: /provider/ });
    const [{ url }] = await Promise.all([
      own.waitForRequest(/oidc\/callback/).then((request) => ({ url: request.url() })),
      submit(own, { Subject: "member" }, "Allow"),
    ]);
    await other.goto(url);
    await expect(other.getByRole("alert")).toContainText("did not work");
  });

  stop();
  expect(await install.run(["accounts", "prune"])).toBe("");
  expect((await agency.owner.get("organization/members")).items).toHaveLength(2);
});
