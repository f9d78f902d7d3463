import { day, dialog, expect, link, ready, test, visit } from "../support/test.js";

async function scriptsOfRelease(page) {
  const scripts = await page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
  test.skip(!scripts.some((name) => name.endsWith("/portal.js")), "only a release is cut into chunks");
  return scripts;
}

test("a tab whose code has gone loads the page again, and keeps what was typed @release", async ({
  scene: { tablo, client, add },
}) => {
  await add("events", { title: "Kick-off", start_date: day() });
  await visit(client, `/tablo/${tablo}/discussion`);
  const scripts = await scriptsOfRelease(client);
  expect(scripts.filter((name) => /-chunk-(?!discussion)/.test(name))).toEqual([]);
  const composer = client.getByRole("main").locator("textarea");
  await composer.fill("Half a thought");

  client.expectsOutage = true;
  // As after an upgrade: the open page's chunks are gone, and those of the next page are there.
  let isUpgraded = false;
  client.on("request", (request) => {
    isUpgraded ||= request.isNavigationRequest();
  });
  await client.route(/-chunk-/, (route) => (isUpgraded ? route.continue() : route.abort()));
  await Promise.all([client.waitForEvent("load"), link(client, "Events").click()]);
  await ready(client);
  await expect(link(client, "Kick-off")).toBeVisible();
  await link(client, "Discussion").click();
  await expect(composer).toHaveValue("Half a thought");
});

test("a dialog whose code never comes opens as plain HTML @release", async ({ scene: { tablo, client, add } }) => {
  await add("tasks", { title: "Draft the brief" });
  client.expectsOutage = true;
  await client.route(/-chunk-task_dialogs/, (route) => route.abort());
  await visit(client, `/tablo/${tablo}/tasks`);
  await scriptsOfRelease(client);

  await link(client, "Draft the brief").click();
  await expect(dialog(client)).toContainText("Draft the brief");
  await expect(client.locator("html")).not.toHaveAttribute("data-hydrated");
});

test("without a connection, the page stays and offers to try again @release", async ({
  scene: { tablo, client, add },
}) => {
  await add("events", { title: "Kick-off", start_date: day() });
  await visit(client, `/tablo/${tablo}`);
  await scriptsOfRelease(client);

  client.expectsOutage = true;
  await client.context().setOffline(true);
  await link(client, "Events").click();
  await expect(link(client, "Try again")).toBeVisible();
  await client.context().setOffline(false);
  await link(client, "Try again").click();
  await expect(link(client, "Kick-off")).toBeVisible();
});
