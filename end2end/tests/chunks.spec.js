import { day, dialog, expect, link, ready, test, visit } from "../support/test.js";

test("a tab whose code cannot be fetched offers to load the page again @release", async ({
  scene: { tablo, client, add },
}) => {
  await add("events", { title: "Kick-off", start_date: day() });
  await visit(client, `/tablo/${tablo}`);
  const scripts = await client.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
  test.skip(!scripts.some((name) => name.endsWith("/portal.js")), "only a release is cut into chunks");
  expect(scripts.filter((name) => /-chunk-(?!overview)/.test(name))).toEqual([]);

  client.expectsOutage = true;
  await client.route(/-chunk-/, (route) => route.abort());
  await link(client, "Events").click();
  await expect(link(client, "Try again")).toBeVisible();
  await client.unrouteAll();
  await link(client, "Try again").click();
  await ready(client);
  await link(client, "Kick-off").click();
  await expect(dialog(client)).toContainText("all day");
});

test("a dialog whose code cannot be fetched says so in a dialog @release", async ({
  scene: { tablo, client, add },
}) => {
  await add("tasks", { title: "Draft the brief" });
  client.expectsOutage = true;
  await client.route(/-chunk-task_dialogs/, (route) => route.abort());
  await visit(client, `/tablo/${tablo}/tasks`);
  const scripts = await client.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
  test.skip(!scripts.some((name) => name.endsWith("/portal.js")), "only a release is cut into chunks");

  await link(client, "Draft the brief").click();
  const again = dialog(client).getByRole("link", { name: "Try again" });
  await expect(again).toBeInViewport();
  await client.unrouteAll();
  await again.click();
  await expect(dialog(client)).toContainText("Draft the brief");
});
