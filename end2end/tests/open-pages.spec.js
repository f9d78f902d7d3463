// A page acts only for the account that it was drawn for.
import { Agency } from "../support/agency.js";
import { button, expect, link, row, signIn, submit, test, toast, visit } from "../support/test.js";

async function secondTab(page) {
  return Object.assign(await page.context().newPage(), { hydrates: page.hydrates });
}

test("two agencies' portals stay open side by side", async ({ agency, install, mailbox, windowOf }) => {
  const other = await Agency.create(install, mailbox, "Other Agency");
  const here = await agency.client(await agency.tablo());
  const there = await other.client(await other.tablo("Brochure"), "Sample Client", here.email);
  const first = await windowOf({ origin: install.portal });
  const second = await secondTab(first);
  for (const [tab, { slug }] of [
    [first, agency],
    [second, other],
  ]) {
    await visit(tab, `/account?tenant=${slug}`);
    await signIn(tab, here.email);
    await expect(tab.getByLabel("Your name")).toBeVisible();
  }
  await visit(second, second.url());
  await expect(first.locator("html[data-hydrated]")).toBeAttached();
  await submit(first.locator("form[action*='account/save']"), { "Your name": "Renamed" }, "Save");
  await expect(toast(first)).toContainText("Saved");
  expect([(await here.get("user/me")).name, (await there.get("user/me")).name]).toEqual(["Renamed", "Sample Client"]);

  await visit(first, first.url());
  await link(first, "Sample Agency").click();
  await link(first, "Discussion").click();
  await first.getByLabel("Write a message").fill("Half a thought");
  await visit(second, second.url());
  await expect(link(second, "Other Agency")).toBeVisible();
  await button(second.getByRole("main"), "Sign out").first().click();
  await expect(second).toHaveURL(/login/);
  await first.reload();
  await expect(first.getByLabel("Write a message")).toHaveValue("Half a thought");
});

test("after a sign-in as someone else, a write is refused and its text stays", async ({
  agency,
  scene: { tablo, staff, add },
}) => {
  const [admin, task] = [await agency.colleague("admin", "Sample Admin"), await add("tasks", { title: "Logo" })];
  await visit(staff, `/tablo/${tablo}/tasks?open=task&id=${task.id}`);
  await staff.getByLabel("Write a comment").fill("Not the admin's words");
  const [name, value] = admin.cookie.split("=");
  await staff.context().addCookies([{ name, value, url: admin.origin }]);
  await button(staff, "Comment").click();
  await expect(staff.getByRole("alert").first()).toContainText("signed in to another account");
  await expect(staff.getByLabel("Write a comment")).toHaveValue("Not the admin's words");
  expect((await admin.get(`tablo-data/${tablo}/comments`)).items).toEqual([]);
});

test("an open page follows a change of role, and keeps what was typed", async ({ agency, windowOf }) => {
  const [member, tablo] = [await agency.colleague("member", "Sample Member"), await agency.tablo()];
  await agency.owner.post(`tablos/${tablo}/access`, { account_id: member.id });
  const page = await windowOf(member);
  await visit(page, `/tablo/${tablo}/discussion`);
  await page.getByLabel("Write a message").fill("Half a thought");
  for (const [role, count] of [
    ["admin", 1],
    ["member", 0],
  ]) {
    await agency.owner.patch(`organization/members/${member.id}`, { role });
    await expect(link(page, "Share")).toHaveCount(count);
    await expect(page.getByLabel("Write a message")).toHaveValue("Half a thought");
  }
});

test("a notice opens at its comment, however many have come since", async ({ scene: { client, add } }) => {
  const task = await add("tasks", { title: "Logo" });
  for (const body of ["@Sample Client which blue?", ...Array(55).fill("Later")])
    await add("comments", { task_id: task.id, body });
  await visit(client, "/inbox");
  await row(client, "which blue?").getByRole("link").click();
  await expect(client.getByRole("dialog").getByText("which blue?")).toBeInViewport();
});
