import { freshAddress, PASSWORD } from "../support/agency.js";
import {
  button,
  catchUp,
  dialog,
  expect,
  fromMenu,
  link,
  quickAdd,
  ready,
  row,
  signIn,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const NEW_PASSWORD = "quiet harbour violin 3";

async function createTablo(staff, name) {
  await visit(staff, "/");
  await link(staff, "New tablo").click();
  await submit(dialog(staff), { Name: name }, "Create tablo");
  await expect(staff.getByRole("heading", { level: 1 })).toHaveText(name);
  return new URL(staff.url()).pathname;
}

async function invite(staff, addresses) {
  await link(staff, "Share").click();
  await submit(dialog(staff), { "Invite by email": addresses }, "Invite");
}

withAndWithoutJavaScript(() => {
  test("a client's whole journey @release", async ({ agency, mailbox, install, windowOf }) => {
    const email = freshAddress("client");
    const staff = await windowOf({ origin: install.app });
    const client = await windowOf({ origin: install.portal }, { viewport: { width: 375, height: 720 } });
    let [first, second] = [];

    await test.step("staff sign in, add a task and invite", async () => {
      await visit(staff, "/");
      await signIn(staff, agency.owner.email);
      await expect(staff.getByText("First steps")).toBeVisible();
      first = await createTablo(staff, "Website");
      await link(staff, "Tasks").click();
      await submit(quickAdd(staff), { "Add a task": "Draw the logo" }, "Add");
      await expect(link(staff, "Draw the logo")).toBeVisible();
      await invite(staff, `Sample Client <${email.toUpperCase()}>; not-an-address`);
      await expect(staff.getByRole("alert")).toContainText("not-an-address");
      await expect(staff.getByLabel("Invite by email")).toHaveValue("not-an-address");
    });

    await test.step("the client follows the link, sets a password and sees the tasks", async () => {
      const mail = await mailbox.take(email);
      expect(mail.html).toContain(mail.link.replace("&", "&amp;"));
      const scanner = await windowOf();
      await visit(scanner, mail.link);

      await visit(client, mail.link);
      await submit(client, { "Your name": "Sample Client", "Choose a password": "password123" }, "Save and continue");
      await expect(client.getByRole("alert")).toContainText("too easy to guess");
      await submit(client, { "Choose a password": PASSWORD }, "Save and continue");
      await expect(client).toHaveURL(`${first}?tenant=${agency.slug}`);
      await expect(client.getByRole("banner")).toContainText(/Website.*Sample Client/);
      await ready(client);
      await link(client, "Tasks").click();
      await expect(link(client, "Draw the logo")).toBeVisible();
      await expect(client.getByRole("main").locator("form[method=post]")).toHaveCount(0);
      await expect(link(client, "Share")).toHaveCount(0);

      expect((await visit(scanner, mail.link)).status()).toBe(410);
      await expect(scanner.getByRole("heading")).toHaveText("This link was already used");
      await visit(client, "/");
      await expect(client).toHaveURL(first);
      await catchUp(staff);
      await expect(row(dialog(staff), email)).toContainText("Last seen");
    });

    await test.step("a second tablo sends a notification, whose link survives signing in", async () => {
      await visit(client, "/account");
      await button(client.getByRole("main"), "Sign out").first().click();
      await expect(client).toHaveURL(/\/login/);
      second = await createTablo(staff, "Brochure");
      expect((await visit(client, `/login?tenant=${agency.slug}`)).status()).toBe(200);
      await invite(staff, email);
      const mail = await mailbox.take(email);
      expect(mail.links).toEqual([`${install.portal}${second}?tenant=${agency.slug}`]);
      await visit(client, mail.link);
      await signIn(client, email);
      await expect(client).toHaveURL(mail.link);
      await link(client, "All projects").click();
      await expect(client.getByRole("main").getByRole("link")).toHaveText([/Brochure/, /Website/]);
    });

    const phone = await windowOf({ origin: install.portal });
    await test.step("a reset signs the other device out", async () => {
      await visit(phone, `${second}/tasks?tenant=${agency.slug}`);
      await link(phone, "Forgot your password?").click();
      await expect(phone.getByRole("heading")).toHaveText("Reset your password");
      await submit(phone, { "Email address": email }, "Send the link");
      await expect(phone.getByRole("heading")).toHaveText("Check your inbox");
      await visit(phone, (await mailbox.take(email)).link);
      await submit(phone, { "Choose a password": NEW_PASSWORD }, "Save and sign in");
      await expect(phone).toHaveURL(`${second}/tasks?tenant=${agency.slug}`);
      await expect(toast(phone)).toContainText("Your password is saved");
      await visit(client, "/");
      await expect(client).toHaveURL(/\/login/);
    });

    await test.step("the password does not open the main app", async () => {
      await visit(client, install.app);
      await signIn(client, email, NEW_PASSWORD);
      await expect(client.getByRole("alert")).toContainText("do not match");
    });

    await test.step("revoking takes effect at once", async () => {
      await fromMenu(row(dialog(staff), "Sample Client"), "Revoke", /^Actions for/);
      await button(dialog(staff), "Revoke").click();
      await expect(toast(staff)).toHaveText("Access revoked.");
      await catchUp(phone);
      await expect(phone.getByRole("heading")).toHaveText([/is not shared with you/]);
      expect((await visit(phone, second)).status()).toBe(404);
    });
  });

  test("each dead link has its own message and a way forward", async ({ agency, mailbox, windowOf }) => {
    const [tablo, email] = [await agency.tablo(), freshAddress("client")];
    const [staff, visitor] = [await windowOf(agency.owner), await windowOf()];
    await visit(staff, `/tablo/${tablo}`);
    await invite(staff, email);
    const replaced = await mailbox.take(email);
    for (const [left, state] of [
      ["4 days", "Expires in under 5 days"],
      ["0 days", "Expired"],
    ]) {
      await agency.install.sql(
        `update invites set expires_at = now() + '${left}', sent_at = now() where email = '${email}'`,
      );
      await catchUp(staff);
      await expect(row(dialog(staff), state)).toContainText(email);
    }
    await visit(visitor, replaced.link);
    await expect(visitor.getByRole("main")).toContainText(/This link has expired.*send it again/);
    await fromMenu(dialog(staff), "Resend", `Actions for ${email}`);
    const mail = await mailbox.take(email);

    const other = await windowOf(await agency.client(tablo));
    await visit(other, mail.link);
    await expect(other.getByRole("heading")).toHaveText("This link is for someone else");
    await button(other, "Sign out and continue").click();
    await expect(other.getByRole("heading")).toHaveText("Welcome to Website");

    await fromMenu(dialog(staff), "Cancel the invite", `Actions for ${email}`);
    await expect(row(dialog(staff), email)).toHaveCount(0);
    for (const [url, heading] of [
      [replaced.link, "This link was cancelled"],
      [mail.link, "This link was cancelled"],
      [mail.link.replace("token=", "token=0"), "This link is not valid"],
    ]) {
      await visit(visitor, url);
      await expect(visitor.getByRole("heading")).toHaveText(heading);
      await expect(link(visitor, "Get a new link")).toHaveAttribute("href", `/forgot-password?tenant=${agency.slug}`);
    }
  });

  test("staff rename, recolour, archive, delete and restore a tablo", async ({ agency, windowOf }) => {
    const staff = await windowOf(agency.owner);
    await createTablo(staff, "Website");
    await link(staff, "Tablo settings").click();
    await staff.getByLabel("Teal").check();
    await submit(dialog(staff), { Name: "Shop", Description: "A **new** shop" }, "Save");
    await expect(staff.getByRole("heading", { level: 1 }).locator(".dot")).toHaveCSS(
      "background-color",
      "rgb(13, 148, 136)",
    );
    await expect(staff).toHaveTitle("Overview · Shop");
    await expect(staff.locator("strong")).toHaveText("new");

    await link(staff, "Tablo settings").click();
    await button(staff, "Archive").click();
    await link(staff, "Tasks").click();
    await expect(staff.getByText("This project is archived")).toBeVisible();
    await expect(staff.getByLabel("Add a task")).toHaveCount(0);

    await link(staff, "Tablo settings").click();
    await link(staff, "Delete tablo").click();
    await button(dialog(staff), "Delete").click();
    await expect(toast(staff)).toContainText("Moved to the trash");
    await link(staff, "Trash").click();
    await button(row(staff, "Shop"), "Restore").click();
    await expect(staff.getByText("The trash is empty")).toBeVisible();
    await link(staff, "Archived").click();
    await expect(link(staff, /Shop/)).toBeVisible();
  });
});

test("what is typed before hydration is kept", async ({ agency, windowOf }) => {
  const [tablo, staff] = [await agency.tablo(), await windowOf(agency.owner)];
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await staff.route("**/tablo.wasm", (route) => held.then(() => route.continue()));
  await staff.goto(`/tablo/${tablo}?open=settings`);
  await staff.getByLabel("Name").fill("Typed early");
  await staff.getByLabel("Description", { exact: true }).fill("Also early");
  release();
  await ready(staff);
  await expect(staff.getByLabel("Description", { exact: true })).toBeFocused();
  await button(staff, "Save").click();
  await expect(staff.getByRole("main")).toContainText(/Typed early.*Also early/s);
});
