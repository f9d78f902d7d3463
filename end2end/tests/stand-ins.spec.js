// What `each` and `keyed` do that Leptos's `<For>` and a plain closure do not. `app/src/page/stand_ins.rs` has the rest.

import { expect, link, quickAdd, row, test } from "../support/test.js";

test("a row whose key stays shows its changed item, and its neighbour is not touched", async ({
  agency,
  scene: { tablo, staff, add, open },
}) => {
  const [first] = [await add("etapes", { title: "Design" }), await add("etapes", { title: "Build" })];
  await open("/etapes");
  const neighbour = await row(staff, "Build").first().elementHandle();
  await agency.owner.patch(`tablo-data/${tablo}/etapes/${first.id}`, { title: "Sketch" });
  await expect(row(staff, "Sketch").first()).toBeVisible();
  expect(await neighbour.evaluate((element) => element.isConnected)).toBe(true);
});

test("text that was typed for one tablo is not in the same field of the next", async ({
  agency,
  scene: { staff, open },
}) => {
  const other = await agency.tablo("Brochure");
  await open("/tasks");
  await quickAdd(staff).getByLabel("Add a task").fill("For the website");
  await link(staff, "Brochure").evaluate((anchor, id) => anchor.setAttribute("href", `/tablo/${id}/tasks`), other);
  await link(staff, "Brochure").click();
  await expect(staff).toHaveTitle("Tasks · Brochure");
  await expect(quickAdd(staff).getByLabel("Add a task")).toHaveValue("");
});

test("a link to a tablo that is not there still changes the address", async ({ scene: { staff, open } }) => {
  const path = `/tablo/${crypto.randomUUID()}/files`;
  await open("/tasks");
  await link(staff, "Files").evaluate((anchor, href) => anchor.setAttribute("href", href), path);
  await link(staff, "Files").click();
  await expect(staff.locator(".refused")).toBeVisible();
  await expect(staff).toHaveURL(path);
});
