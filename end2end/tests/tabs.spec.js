// What the browser keeps of a tablo's tabs, and what it asks for again.
import { day, expect, heading, link, PICTURE, test, visit, withAndWithoutJavaScript } from "../support/test.js";

const tab = (page, name) => page.getByRole("navigation", { name: "Sections" }).getByRole("link", { name });

/** Holds back the answers to a question until the returned function is called. */
async function holdBack(page, pattern) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  await page.route(pattern, (route) => released.then(() => route.continue()));
  return release;
}

test("a tab that was seen before shows at once, and then catches up", async ({ scene: { tablo, client, add } }) => {
  await add("tasks", { title: "Draft the brief" });
  await visit(client, `/tablo/${tablo}/tasks`);
  await tab(client, "Files").click();
  await expect(link(client, "Draft the brief")).toBeHidden();
  await add("tasks", { title: "Pick the fonts" });

  const release = await holdBack(client, "**/ui/tasks/list*");
  await tab(client, "Tasks").click();
  await expect(link(client, "Draft the brief")).toBeVisible();
  await expect(link(client, "Pick the fonts")).toBeHidden();
  release();
  await expect(link(client, "Pick the fonts")).toBeVisible();
});

test("a tab that could not catch up tries again by itself", async ({ scene: { tablo, client, add } }) => {
  await add("tasks", { title: "Draft the brief" });
  await visit(client, `/tablo/${tablo}/tasks`);
  await tab(client, "Files").click();
  await add("tasks", { title: "Pick the fonts" });
  await client.waitForTimeout(500);

  client.expectsOutage = true;
  await client.route("**/ui/tasks/list*", (route) => route.abort());
  const failed = client.waitForEvent("requestfailed", (request) => request.url().includes("/tasks/list?"));
  await tab(client, "Tasks").click();
  await failed;
  await expect(link(client, "Draft the brief")).toBeVisible();
  await client.unrouteAll();
  await expect(link(client, "Pick the fonts")).toBeVisible({ timeout: 20_000 });
});

test("each tab is fetched as the press begins, and that reads no message", async ({
  scene: { tablo, client, person, add },
}) => {
  const etape = await add("etapes", { title: "Sample étape", start_date: day(), due_date: day(3) });
  await add("tasks", { title: "Sample task", etape_id: etape.id, due_date: day(1) });
  await add("events", { title: "Sample event", start_date: day() });
  await add("folders", { name: "Sample folder" });
  await add("messages", { body: "Sample message" });
  await visit(client, `/tablo/${tablo}/tasks?status=done`);

  const tabs = { Overview: "task", Stages: "étape", Tasks: "task", Files: "folder" };
  Object.assign(tabs, { Discussion: "message", Events: "event", Roadmap: "étape" });
  await client.waitForLoadState("networkidle");
  for (const name of Object.keys(tabs)) {
    const answered = client.waitForResponse(/\/api\/ui\//);
    await tab(client, name).dispatchEvent("pointerdown");
    await (await answered).finished();
  }
  expect((await person.get(`tablos/${tablo}`)).unread).toBe(1);

  const release = await holdBack(client, "**/api/ui/**");
  for (const [name, kind] of Object.entries(tabs)) {
    await tab(client, name).click();
    await expect(tab(client, name)).toHaveAttribute("aria-current", "page");
    await expect(client.locator(".tab")).toContainText(`Sample ${kind}`);
  }
  release();
});

test("a picture in a tab is marked as lazy before it has an address", async ({
  agency,
  scene: { tablo, client, add },
}) => {
  const file = await agency.owner.upload(tablo, "logo.png", PICTURE);
  await add("messages", { body: "Sample message", file_ids: [file.id] });
  await visit(client, `/tablo/${tablo}/tasks`);
  for (const name of ["Files", "Discussion"]) {
    await tab(client, name).click();
    const picture = client.locator(`[data-tab="${name.toLowerCase()}"] img[src*="/preview"]`);
    const attributes = await picture.evaluate((image) => image.getAttributeNames());
    expect(attributes.filter((name) => ["loading", "src"].includes(name))).toEqual(["loading", "src"]);
  }
});

withAndWithoutJavaScript((hasJavaScript) => {
  test("thumbnails show, but not ahead of the WASM", async ({ agency, scene: { tablo, client } }) => {
    await agency.owner.upload(tablo, "logo.png", PICTURE);
    const asked = [];
    client.on("request", (request) => asked.push(...(request.url().match(/preview|wasm$/) ?? [])));
    const release = await holdBack(client, "**/*.wasm");
    await client.goto(`/tablo/${tablo}/files`);
    await client.waitForTimeout(500);
    await expect.poll(() => asked).toEqual([hasJavaScript ? "wasm" : "preview"]);
    release();
    await expect(client.locator(".thumbnail img")).toBeVisible();
    await expect(client.locator(".thumbnail img")).toHaveJSProperty("naturalWidth", 1);
  });
});

test("what was kept of the tabs goes when access ends", async ({ agency, scene: { tablo, client, person, add } }) => {
  await add("tasks", { title: "Draft the brief" });
  await visit(client, `/tablo/${tablo}/tasks`);
  await tab(client, "Files").click();
  await expect(tab(client, "Files")).toHaveAttribute("aria-current", "page");

  await agency.owner.call("DELETE", `tablos/${tablo}/access/${person.id}`);
  await expect(heading(client)).not.toContainText("Website");
  const release = await holdBack(client, "**/api/ui/**");
  await client.goBack();
  await expect(client).toHaveURL(/\/tasks$/);
  await expect(client.locator("body")).not.toContainText("Draft the brief");
  expect(await client.content()).not.toContain("Draft the brief");
  release();
});

test("a page that was left asks for nothing more", async ({ scene: { tablo, staff, add } }) => {
  await visit(staff, "/my-tasks");
  await staff.locator(`a[href="/tablo/${tablo}"]:visible`).first().click();
  await tab(staff, "Tasks").click();
  await add("tasks", { title: "Draft the brief" });
  await expect(link(staff, "Draft the brief")).toBeVisible();
  await staff.waitForTimeout(500);

  const asked = [];
  staff.on("request", (request) => asked.push(...(request.url().match(/(?<=\/api\/ui\/)[^?]*/) ?? [])));
  await add("tasks", { title: "Pick the fonts" });
  await expect(link(staff, "Pick the fonts")).toBeVisible();
  expect(asked).toEqual(["tasks/board-update"]);
});

test("the tab that a page was loaded on reads no message once it is left", async ({
  scene: { tablo, client, person, add },
}) => {
  await visit(client, `/tablo/${tablo}/discussion`);
  await tab(client, "Tasks").click();
  await expect(tab(client, "Tasks")).toHaveAttribute("aria-current", "page");
  await client.waitForTimeout(500);

  await add("messages", { body: "Sample message" });
  await expect(tab(client, "Discussion")).toContainText("1");
  await client.waitForTimeout(500);
  expect((await person.get(`tablos/${tablo}`)).unread).toBe(1);
});

test("a change makes a viewer ask again only for what it concerns", async ({ scene: { tablo, client, add } }) => {
  await visit(client, `/tablo/${tablo}/tasks`);
  await add("tasks", { title: "Draft the brief" });
  await expect(link(client, "Draft the brief")).toBeVisible();
  await client.waitForTimeout(500);

  const asked = [];
  client.on("request", (request) => asked.push(...(request.url().match(/(?<=\/api\/ui\/)[^?]*/) ?? [])));
  await add("events", { title: "Kick-off", start_date: day() });
  await client.waitForTimeout(300);
  await add("tasks", { title: "Pick the fonts" });
  await expect(link(client, "Pick the fonts")).toBeVisible();
  expect(asked).toEqual(["tasks/board-update"]);
});

test("a board that has missed a change loads whole at the next one", async ({ scene: { tablo, client, add } }) => {
  await visit(client, `/tablo/${tablo}/tasks`);
  await add("tasks", { title: "Draft the brief" });
  await expect(link(client, "Draft the brief")).toBeVisible();
  await client.waitForTimeout(500);

  client.expectsOutage = true;
  await client.route("**/api/ui/tasks/*", (route) => route.abort());
  const failed = client.waitForEvent("requestfailed", (request) => request.url().includes("/tasks/list?"));
  await add("tasks", { title: "Pick the fonts" });
  await failed;
  await client.unrouteAll();

  const asked = client.waitForRequest("**/api/ui/tasks/*");
  await add("tasks", { title: "Choose the photos" });
  expect((await asked).url()).toMatch(/tasks\/list\?/);
  await expect(link(client, "Pick the fonts")).toBeVisible();
});
