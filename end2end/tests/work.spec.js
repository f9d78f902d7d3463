import {
  button,
  catchUp,
  column,
  day,
  dialog,
  editTask,
  expect,
  fromMenu,
  link,
  pressTwice,
  quickAdd,
  ready,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const titles = (page, name) => column(page, name).locator("a.grow");

withAndWithoutJavaScript(() => {
  test("tasks: add, edit, filter, move, hide and delete", async ({ scene: { staff, client, add, open } }) => {
    await add("etapes", { title: "Design" });
    await open("/tasks");
    for (const title of ["Logo", "Fonts"]) await submit(quickAdd(staff), { "Add a task": title }, "Add");
    await catchUp(client);
    await expect(titles(client, "To do")).toHaveText(["Logo", "Fonts"]);

    await link(staff, "Logo").click();
    await expect(dialog(staff)).toBeVisible();
    await editTask(staff);
    const details = {
      Stage: { option: "Design" },
      Assignee: { option: "Sample Owner" },
      Description: "Make it *bold*",
    };
    await submit(dialog(staff), { ...details, "Start date": day(3), "Due date": day(1) }, "Save");
    await expect(staff.getByRole("alert")).toHaveText("The end cannot be before the start.");
    await submit(dialog(staff), { "Due date": day(5) }, "Save");
    await expect(dialog(staff).locator("em")).toHaveText("bold");
    await visit(client, staff.url().replace("//", "//clients."));
    await expect(dialog(client)).toContainText(/Logo.*Sample Owner.*Design.*bold/s);
    await expect(dialog(client).getByRole("link")).toHaveCount(1);
    for (const page of [staff, client]) await link(page, "Close").click();

    await fromMenu(client, "Design", "Filter");
    await expect(client).toHaveURL(/etape=/);
    await link(client, "List").click();
    await expect(client.locator(".rows a.grow")).toHaveText(["Logo"]);
    await link(client, "Remove Stage: Design").click();
    await expect(client.locator(".rows a.grow")).toHaveText(["Logo", "Fonts"]);
    await link(client, "Tasks").click();

    await link(staff, "Move Fonts").click();
    await button(dialog(staff), "Move up").click();
    await expect(titles(staff, "To do")).toHaveText(["Fonts", "Logo"]);
    await link(staff, "Move Fonts").click();
    await button(dialog(staff), "In review").click();
    await expect(titles(staff, "In review")).toHaveText(["Fonts"]);
    await link(staff, "My tasks").click();
    await expect(staff.getByRole("heading", { level: 1 })).toHaveText("My tasks");
    await button(staff, "Complete Logo").click();
    await expect(staff.getByText("Nothing is assigned to you")).toBeVisible();
    await catchUp(client);
    await expect(titles(client, "Done")).toHaveText(["Logo"]);

    await link(staff, "Website").click();
    await link(staff, "Tasks").click();
    await link(column(staff, "In review"), "Fonts").click();
    await expect(dialog(staff)).toBeVisible();
    await editTask(staff);
    await dialog(staff).getByLabel("Internal").check();
    await button(staff, "Save").click();
    await expect(row(column(staff, "In review"), "Fonts")).toContainText("Internal");
    await catchUp(client);
    await expect(titles(client, "In review")).toHaveCount(0);
    await fromMenu(dialog(staff), "Delete");
    await expect(titles(staff, "In review")).toHaveCount(0);
  });

  test("two people who edit one text do not overwrite each other unknowingly", async ({
    agency,
    scene: { tablo, staff, add },
  }) => {
    const task = await add("tasks", { title: "Logo" });
    await visit(staff, `/tablo/${tablo}/tasks?open=edit-task&id=${task.id}`);
    await staff.getByLabel("Description").fill("My text");
    await agency.owner.patch(`tablo-data/${tablo}/tasks/${task.id}`, { description: "Their text", status: "done" });
    if (staff.hydrates) await expect(staff.locator(".card.done")).toBeAttached();
    await button(staff, "Save").click();
    await expect(staff.getByRole("alert")).toContainText(/Someone else changed this.*Their text/s);
    await expect(staff.getByLabel("Description")).toHaveValue("My text");
    await button(staff, "Save").click();
    await expect(dialog(staff).locator(".prose")).toHaveText("My text");
  });

  test("saving a form leaves alone what a colleague changed meanwhile", async ({
    agency,
    scene: { tablo, staff, add, open },
  }) => {
    const path = `tablo-data/${tablo}/tasks/${(await add("tasks", { title: "Logo", description: "Two\nlines é" })).id}`;
    await open("/tasks");
    await link(staff, "Logo").click();
    await expect(dialog(staff)).toBeVisible();
    await editTask(staff);
    await expect(staff.getByLabel("Description")).toBeVisible();
    await dialog(staff).getByLabel("Due date").fill(day(3));
    await agency.owner.patch(path, { internal: true, status: "done", description: "Theirs" });
    await button(staff, "Save").click();
    await expect(dialog(staff).locator(".prose")).toHaveText("Theirs");
    expect(await agency.owner.get(path)).toMatchObject({
      internal: true,
      status: "done",
      description: "Theirs",
      due_date: day(3),
    });
  });

  test("étapes and the overview: order, progress and what is late", async ({
    agency,
    scene: { tablo, staff, client, add, open },
  }) => {
    await open("/etapes");
    for (const title of ["Build", "Design"]) {
      await link(staff, "New stage").click();
      await submit(dialog(staff), { Title: title, "Due date": day(9) }, "Save");
      await expect(dialog(staff)).toHaveCount(0);
    }
    await button(row(staff, "Design"), "Move up").click();
    await expect(staff.getByRole("heading", { level: 2 })).toHaveText(["Design", "Build"]);
    const [design] = (await agency.owner.get(`tablo-data/${tablo}/etapes`)).items;
    await add("tasks", { title: "Logo", etape_id: design.id });
    await add("tasks", { title: "Fonts", etape_id: design.id, due_date: day(-2) });
    await add("events", { title: "Review", start_date: day(2) });
    await catchUp(staff);
    await button(staff, "Complete Logo").click();
    await expect(button(staff, "Reopen Logo")).toBeVisible();
    await catchUp(client);
    await expect(client.locator(".etape").first()).toContainText(/Design.*1 of 2 done.*Logo.*Fonts/s);

    await link(client, "Overview").click();
    await expect(client.getByRole("main")).toContainText(
      /Where we stand.*Current stage.*Design.*1 of 2 done.*What is next.*Fonts.*Late.*Review/s,
    );
    await link(client, "Activity").click();
    await expect(dialog(client)).toContainText("Sample Owner completed Logo");
    await link(client, "Close").click();
    await link(staff, "Edit Design").click();
    await button(staff, "Delete").click();
    await expect(toast(staff)).toHaveText("Deleted.Undo");
    await catchUp(client);
    await expect(client.getByRole("main")).toContainText(/Current stage.*Build.*1 of 2 done/s);
  });
});

test("cards move by drag and by keyboard, and a refused move rolls back", async ({
  scene: { staff, client, add, open },
}) => {
  for (const title of ["One", "Two", "Three"]) await add("tasks", { title });
  await open("/tasks");
  await row(staff, "Three").dragTo(row(staff, "One"), { targetPosition: { x: 40, y: 4 } });
  await expect(titles(client, "To do")).toHaveText(["Three", "One", "Two"]);
  await row(staff, "One").dragTo(column(staff, "In review"));
  await expect(titles(client, "In review")).toHaveText(["One"]);

  await link(staff, "Move Three").focus();
  await staff.keyboard.press("ArrowDown");
  await expect(titles(client, "To do")).toHaveText(["Two", "Three"]);
  await staff.keyboard.press("ArrowRight");
  await expect(titles(client, "In progress")).toHaveText(["Three"]);
  await expect(link(staff, "Move Three")).toBeFocused();

  staff.expectsOutage = true;
  const held = [];
  await staff.route("**/api/ui/tasks/move*", (route) => held.push(route));
  await staff.keyboard.press("ArrowLeft");
  await expect(titles(staff, "In progress")).toHaveCount(0);
  await expect.poll(() => held.length).toBe(1);
  await held[0].abort();
  await expect(toast(staff)).toContainText("Not saved");
  await expect(titles(staff, "In progress")).toHaveText(["Three"]);
});

test("an answer that was read before a move does not undo it", async ({ scene: { staff, add, open } }) => {
  await add("tasks", { title: "One" });
  await open("/tasks");
  const held = [];
  const hold = async (route) => held.push({ response: await route.fetch(), route });
  await staff.route("**/api/ui/tasks/{list,board-update}*", hold);
  await add("tasks", { title: "Two" });
  await expect.poll(() => held.length).toBe(1);

  const moved = staff.waitForResponse("**/api/ui/tasks/move*");
  await link(staff, "Move One").press("ArrowRight");
  await (await moved).finished();
  await held[0].route.fulfill({ response: held[0].response });
  await expect.poll(() => held.length).toBe(2);
  expect(await titles(staff, "In progress").allTextContents()).toEqual(["One"]);
  await expect(link(staff, "Move One")).toBeFocused();
  await staff.unrouteAll({ behavior: "ignoreErrors" });
});

test("a task that is shown before it is saved cannot be opened until it is", async ({ scene: { staff, open } }) => {
  for (const view of ["board", "list"]) {
    await open(`/tasks?view=${view}`);
    const held = [];
    await staff.route("**/api/ui/tasks/add*", (route) => held.push(route), { times: 1 });
    await submit(quickAdd(staff), { "Add a task": `On the ${view}` }, "Add");
    await expect(staff.locator(".task[inert]")).toContainText(`On the ${view}`);
    await expect.poll(() => held.length).toBe(1);
    await held[0].continue();
    await link(staff, `On the ${view}`).click();
    await expect(dialog(staff).getByRole("heading", { name: `On the ${view}` })).toBeVisible();
  }
});

test("a live change leaves typing alone, and a refused task comes back to its field", async ({
  scene: { staff, add, open },
}) => {
  await open("/tasks");
  const field = quickAdd(staff).getByLabel("Add a task");
  await field.fill("x".repeat(301));
  await add("tasks", { title: "From elsewhere" });
  await expect(link(staff, "From elsewhere")).toBeVisible();
  await staff.keyboard.press("Enter");
  await expect(toast(staff)).toContainText("at most 300 characters");
  await expect(field).toHaveValue("x".repeat(301));
  await expect(titles(staff, "To do")).toHaveText(["From elsewhere"]);
});

test("moving between tablos and back shows each one's own content", async ({ agency, scene: { staff, add, open } }) => {
  await add("tasks", { title: "Of the website" });
  await agency.owner.post(`tablo-data/${await agency.tablo("Brochure")}/tasks`, { title: "Of the brochure" });
  await open("/tasks");
  await link(staff, "Brochure").click();
  await expect(staff).toHaveTitle("Overview · Brochure");
  await link(staff, "Tasks").click();
  await expect(titles(staff, "To do")).toHaveText(["Of the brochure"]);
  await staff.goBack();
  await staff.goBack();
  await expect(titles(staff, "To do")).toHaveText(["Of the website"]);
  await link(staff, "Of the website").click();
  await expect(dialog(staff)).toBeVisible();
  await staff.keyboard.press("Escape");
  await expect(link(staff, "Of the website")).toBeFocused();
});

test("a double click completes one task, and the keyboard's focus follows what moves", async ({
  scene: { staff, add, open },
}) => {
  for (const title of ["One", "Two", "Three"]) await Promise.all([add("tasks", { title }), add("etapes", { title })]);
  await open("/tasks");
  await button(staff, "Complete One").dblclick({ delay: 80 });
  await button(staff, "Complete Three").press("Enter");
  await expect(button(staff, "Reopen Three")).toBeFocused();
  await expect(titles(staff, "To do")).toHaveText(["Two"]);

  await link(staff, "Stages").click();
  await button(row(staff, "One"), "Move down").press("Enter");
  await expect(staff.getByRole("heading", { level: 2 })).toHaveText(["Two", "One", "Three"]);
  await expect(button(row(staff, "One"), "Move down")).toBeFocused();
});

test("typed text survives a filter, one Escape and a colleague's deletion", async ({
  agency,
  scene: { tablo, staff, add, open },
}) => {
  const task = await add("tasks", { title: "Logo" });
  await open("/tasks");
  await quickAdd(staff).getByLabel("Add a task").fill("Half typed");
  await quickAdd(staff).getByLabel("Internal").check();
  await fromMenu(staff, "To do", "Filter");
  await expect(staff).toHaveURL(/status=todo/);
  await button(staff, "Add").click();
  await expect(row(staff, "Half typed")).toContainText("Internal");

  await link(staff, "Logo").click();
  await dialog(staff).getByText("Add a description").click();
  await staff.getByLabel("Description").fill("Long thoughts");
  await staff.keyboard.press("Escape");
  await expect(toast(staff)).toContainText("Press Escape again");
  await agency.owner.call("DELETE", `tablo-data/${tablo}/tasks/${task.id}`);
  await expect(toast(staff)).toContainText("does not exist");
  await expect(staff.getByLabel("Description")).toHaveValue("Long thoughts");
});

test("however dialogs were closed, one press of Back leaves their page", async ({
  agency,
  scene: { tablo, staff, add, open },
}) => {
  const file_ids = [(await agency.owner.upload(tablo, "brief.txt", "x")).id];
  for (const title of ["One", "Two", "Three"]) await add("tasks", { title, file_ids });
  await open("");
  await link(staff, "Tasks").click();
  for (const [title, close] of Object.entries({
    One: () => link(staff, "Close").click(),
    Two: () => staff.keyboard.press("Escape"),
    Three: async () => {
      await staff.goBack();
      await staff.goForward();
      await link(dialog(staff), /^brief.txt/).click();
      await expect(staff.locator(".work")).toBeVisible();
      await link(staff, "Close").click();
      await expect(staff.locator(".properties")).toBeVisible();
      await staff.mouse.click(5, 5);
    },
  })) {
    await link(staff, title).click();
    await expect(dialog(staff)).toContainText(title);
    await close();
    await expect(dialog(staff)).toHaveCount(0);
  }
  await link(staff, "Three").click();
  await expect(staff).toHaveURL(/open=task/);
  await staff.reload();
  await ready(staff);
  await link(staff, "Close").click();
  await expect(staff).toHaveURL(/tasks$/);
  await staff.goBack();
  await expect(staff).toHaveURL(`/tablo/${tablo}`);
});

test("the second half of a double click on Close presses nothing beneath", async ({ scene: { staff, add, open } }) => {
  await add("tasks", { title: "One" });
  await open("/tasks");
  await link(staff, "One").click();
  await staff.evaluate(() =>
    document.body.insertAdjacentHTML(
      "beforeend",
      '<a href="/account" id="beneath" style="position:fixed;inset:0"></a>',
    ),
  );
  await pressTwice(link(staff, "Close"));
  await expect(dialog(staff)).toHaveCount(0);
  await staff.locator("#beneath").evaluate((link) => link.remove());
  await link(staff, "List").click();
  await expect(staff).toHaveURL(/tasks\?view=list/);
});

test("Back does not reopen a dialog that has done its work", async ({ scene: { tablo, staff, open } }) => {
  await open("");
  await link(staff, "Stages").click();
  await link(staff, "New stage").click();
  await submit(dialog(staff), { Title: "Design" }, "Save");
  await expect(row(staff, "Design")).toBeVisible();
  await expect(staff).toHaveURL(/etapes$/);
  await staff.goBack();
  await expect(staff).toHaveURL(`/tablo/${tablo}`);
});
