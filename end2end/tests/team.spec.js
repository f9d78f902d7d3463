import { readFileSync } from "node:fs";
import { Agency, freshAddress, PASSWORD } from "../support/agency.js";
import {
  button,
  catchUp,
  dialog,
  expect,
  heading,
  link,
  ready,
  row,
  signIn,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("an invited colleague joins, changes role, is deactivated and removed", async ({
    agency,
    mailbox,
    windowOf,
  }) => {
    const [tablo, email] = [await agency.tablo(), freshAddress("colleague")];
    const [owner, colleague] = [await windowOf(agency.owner), await windowOf({ origin: agency.install.app })];
    await visit(owner, "/");
    await link(owner, "Organization").click();
    await link(owner, "Invite a colleague").click();
    await submit(dialog(owner), { "Email address": email, Role: { option: "Admin" } }, "Send invite");
    await mailbox.take(email);
    await button(row(owner, email), "Resend").click();
    await visit(colleague, (await mailbox.take(email)).link);
    await submit(colleague, { "Your name": "Sample Colleague", "Choose a password": PASSWORD }, "Save and continue");
    await expect(heading(colleague)).toHaveText("Tablos");
    await visit(colleague, `/tablo/${tablo}`);

    await visit(owner, "/organization/billing");
    await expect(owner.locator(".figure-value")).toHaveText("2");
    await link(owner, "People").click();
    const edit = () => link(owner, "Edit Sample Colleague").click();
    await edit();
    await submit(dialog(owner), { Role: { option: "Member" } }, "Save");
    await expect(row(owner, "Sample Colleague")).toContainText("Member");
    await catchUp(colleague);
    await expect(heading(colleague)).toHaveText([/is not shared with you/]);

    await edit();
    await button(owner, "Deactivate").click();
    await expect(row(owner, "Sample Colleague")).toContainText("Deactivated");
    await visit(colleague, "/");
    await expect(heading(colleague)).toHaveText("Sign in");
    await edit();
    await link(owner, "Remove").click();
    await button(owner, "Remove").click();
    await expect(row(owner, "Sample Colleague")).toHaveCount(0);

    for (const name of ["Settings", "Audit log"]) await link(owner, name).click();
    await submit(owner, { What: { option: "Role changed" } }, "Filter");
    await expect(owner.getByRole("main").getByRole("listitem")).toHaveText([
      /Sample Colleague.*Admin → Member.*Sample Owner.*10\.\d+\.\d+\.1/,
    ]);
    const [file] = await Promise.all([owner.waitForEvent("download"), link(owner, "Export as CSV").click()]);
    expect(
      readFileSync(await file.path(), "utf8")
        .trim()
        .split("\n"),
    ).toHaveLength(2);
  });

  test("an existing account joins a second organization, switches, and leaves", async ({
    agency,
    install,
    mailbox,
    windowOf,
  }) => {
    const other = await Agency.create(install, mailbox, "Other Agency");
    const theirs = await other.tablo("Brochure");
    await agency.owner.post("organization/invites", { email: other.owner.email, role: "member" });
    const page = await windowOf(await agency.colleague("member", "Someone Else"));
    await visit(page, (await mailbox.take(other.owner.email)).link);
    await button(page, "Sign out and continue").click();
    await expect(heading(page)).toHaveText("Welcome to Sample Agency");
    await submit(page, { Password: PASSWORD }, "Join");
    const current = page.getByRole("banner").locator(".brand");
    await expect(current).toHaveText("Sample Agency");

    await visit(page, `/tablo/${theirs}/tasks`);
    await expect(heading(page)).toHaveText("Brochure");
    await expect(current).toHaveText("Other Agency");
    await page.getByText("Switch organization").click();
    await button(page, "Sample Agency").click();
    await expect(current).toHaveText("Sample Agency");
    await visit(page, "/account");
    await button(row(page, "Sample Agency"), "Make default").click();
    await expect(row(page, "Sample Agency").locator(".badge")).toHaveText("Default");
    await link(page, "Leave").click();
    await button(page, "Leave").click();
    await expect(current).toHaveText("Other Agency");
  });

  test("someone removed and invited again joins by a magic link", async ({ agency, mailbox, windowOf }) => {
    const { id, email } = await agency.colleague("member", "Sample Member");
    await agency.owner.call("DELETE", `organization/members/${id}`);
    await agency.owner.post("organization/invites", { email, role: "member" });
    const page = await windowOf({ origin: agency.install.app });
    await visit(page, (await mailbox.take(email)).link);
    await link(page, "Sign in another way").click();
    await link(page, "Email me a sign-in link").click();
    await expect(heading(page)).toHaveText("Sign in with a link");
    await submit(page, { "Email address": email }, "Send the link");
    await visit(page, (await mailbox.take(email)).link);
    await button(page, "Sign in").click();
    await expect(heading(page)).toHaveText("Welcome to Sample Agency");
    await submit(page, {}, "Join");
    await expect(heading(page)).toHaveText("Tablos");
  });

  test("the last owner cannot leave until ownership is transferred", async ({ agency, windowOf }) => {
    await agency.colleague("member", "Sample Heir");
    const owner = await windowOf(agency.owner);
    await visit(owner, "/account?open=leave");
    await button(owner, "Leave").click();
    await expect(owner.getByRole("alert")).toContainText("needs an owner");
    await visit(owner, "/organization/members");
    await link(owner, "Edit Sample Heir").click();
    await link(owner, "Transfer ownership").click();
    await button(owner, "Transfer ownership").click();
    await expect(toast(owner)).toContainText("You are now an admin");
    await expect(row(owner, "Sample Heir")).toContainText("Owner");
    await expect(link(owner, "Edit Sample Heir")).toHaveCount(0);
  });

  test("a provisioned member signs in by magic link, and a scanner does not spend it", async ({
    agency,
    mailbox,
    windowOf,
  }) => {
    const [, tablo, email] = [await agency.tablo("Brochure"), await agency.tablo(), freshAddress("member")];
    const [owner, member] = [await windowOf(agency.owner), await windowOf({ origin: agency.install.app })];
    await visit(owner, "/organization/members");
    await link(owner, "Add in advance").click();
    await dialog(owner).getByLabel("Website").check();
    await submit(dialog(owner), { "Email address": email, Name: "Sample Member" }, "Add");
    await expect(row(owner, email)).toContainText("Website");

    await visit(member, `/tablo/${tablo}/files`);
    await link(member, "Email me a sign-in link").click();
    await expect(heading(member)).toHaveText("Sign in with a link");
    await submit(member, { "Email address": email }, "Send the link");
    await expect(heading(member)).toHaveText("Check your inbox");
    const mail = await mailbox.take(email);
    await visit(await windowOf(), mail.link);
    await visit(member, mail.link);
    await button(member, "Sign in").click();
    await expect(member).toHaveURL(`/tablo/${tablo}/files`);
    await expect(link(member, "Brochure")).toHaveCount(0);

    await visit(member, "/account");
    await button(member, "Send the link").click();
    expect((await mailbox.take(email)).link).toContain("/reset-password");
  });

  test("a guest works in one tablo and nothing else", async ({ agency, mailbox, windowOf }) => {
    const [tablo, , email] = [await agency.tablo(), await agency.tablo("Brochure"), freshAddress("guest")];
    const [owner, guest] = [await windowOf(agency.owner), await windowOf({ origin: agency.install.app })];
    await visit(owner, `/tablo/${tablo}?open=share`);
    await owner.getByText("Note, language and role").click();
    await owner.getByLabel("Role").selectOption("guest");
    await submit(owner, { "Invite by email": `${email}, ${agency.owner.email}` }, "Invite");
    await expect(owner.getByRole("alert")).toContainText(`in the team already: ${agency.owner.email}`);
    await visit(guest, (await mailbox.take(email)).link);
    await submit(guest, { "Your name": "Sample Guest", "Choose a password": PASSWORD }, "Save and continue");
    await expect(heading(guest)).toHaveText("Website");
    await expect(link(guest, /^(Share|Organization|Brochure)$/)).toHaveCount(0);
    await visit(guest, "/");
    await expect(link(guest, "New tablo")).toHaveCount(0);
  });

  test("clients: magic links by choice, the last visit, deactivating, erasing and pruning", async ({
    agency,
    install,
    mailbox,
    windowOf,
    scene: { tablo, staff, person },
  }) => {
    const client = await windowOf({ origin: install.portal });
    await visit(client, `/login?tenant=${agency.slug}`);
    await expect(link(client, "Email me a code")).toHaveCount(0);
    await visit(staff, "/organization");
    await expect(staff.getByRole("main")).toContainText(new RegExp(`${agency.slug}.*${agency.id}`));
    await staff.getByLabel("Let clients sign in without a password").check();
    await button(staff, "Save").click();
    await expect(toast(staff)).toHaveText("Saved.");
    await visit(client, client.url());
    await link(client, "Email me a code").click();
    await expect(link(client, "Use my password")).toBeVisible();
    await submit(client, { "Email address": person.email }, "Email me a code");
    await visit(client, (await mailbox.take(person.email)).link);
    await button(client, "Sign in").click();
    await expect(heading(client)).toHaveText("Website");

    for (const name of ["People", "Clients"]) await link(staff, name).click();
    await expect(row(staff, person.email)).toContainText(/Website.*Last visit: (Today|Yesterday)/);
    await button(staff, "Deactivate").click();
    await expect(button(staff, "Reactivate")).toBeVisible();
    await visit(client, `/login?tenant=${agency.slug}`);
    await signIn(client, person.email);
    await expect(client.getByRole("alert")).toContainText("Your access has been turned off");
    await link(staff, "Erase").click();
    await button(staff, "Erase").click();
    await expect(staff.getByText("No clients yet")).toBeVisible();

    await agency.owner.patch("organization", { allows_client_magic_links: false });
    const revoked = await agency.client(tablo);
    await agency.owner.call("DELETE", `tablos/${tablo}/access/${revoked.id}`);
    for (const flags of [[], ["--delete"]])
      expect(await install.run(["accounts", "prune", ...flags])).toContain(revoked.email);
    expect(await install.run(["accounts", "prune"])).toBe("");
  });

  test("one device ends another", async ({ agency, windowOf }) => {
    const userAgent = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:130.0) Gecko/20100101 Firefox/130.0";
    const [here, there] = [await windowOf(agency.owner), await windowOf({ origin: agency.install.app }, { userAgent })];
    await visit(there, "/");
    await signIn(there, agency.owner.email);
    await expect(heading(there)).toHaveText("Tablos");
    await ready(there);
    await visit(here, "/account");
    await button(row(here, "Firefox · Windows 10"), "End").click();
    await expect(row(here, "Firefox")).toHaveCount(0);
    await visit(there, "/");
    await expect(heading(there)).toHaveText("Sign in");
  });
});
