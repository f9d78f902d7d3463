// "Saved" is true, and Undo takes back only one's own last change.
import {
  button,
  day,
  dialog,
  expect,
  fromMenu,
  link,
  quickAdd,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("an emptied date is cleared, and the bulk bar forgets the date that it applied", async ({
    agency,
    scene: { tablo, staff, add },
  }) => {
    const logo = await add("tasks", { title: "Logo", start_date: day(1), due_date: day(3) });
    await add("tasks", { title: "Fonts" });
    const tasks = async () => (await agency.owner.get(`tablo-data/${tablo}/tasks`)).items;
    await visit(staff, `/tablo/${tablo}/tasks?view=list&open=change&id=${logo.id}&field=due_date`);
    await submit(dialog(staff), { "Due date": "" }, "Save");
    await expect(toast(staff)).toContainText("Saved");
    expect((await tasks())[0]).toMatchObject({ start_date: day(1), due_date: null });

    await row(staff, "Logo").getByRole("checkbox").check();
    await submit(staff, { "New due date": day(9) }, "Apply");
    await expect.poll(tasks).toMatchObject([{ due_date: day(9) }, {}]);
    await row(staff, "Fonts").getByRole("checkbox").check();
    await staff.getByLabel("Assign to…").selectOption({ label: "Sample Owner" });
    if (!staff.hydrates) await button(staff, "Apply").click();
    await expect.poll(tasks).toMatchObject([{}, { assignee_id: agency.owner.id, due_date: null }]);
  });
});

test("a title has its own Undo, and overwrites no colleague's in silence", async ({
  agency,
  scene: { tablo, staff, add },
}) => {
  const route = `tablo-data/${tablo}/tasks/${(await add("tasks", { title: "Logo" })).id}`;
  const [title, saved] = [dialog(staff).getByLabel("Title", { exact: true }), () => agency.owner.get(route)];
  await visit(staff, `/tablo/${tablo}/tasks`);
  await link(staff, "Logo").click();
  await fromMenu(dialog(staff), "In progress", /^Status:/);
  await expect(button(toast(staff), "Undo")).toBeVisible();
  await title.fill("Mark");
  await title.press("Enter");
  await expect.poll(saved).toMatchObject({ title: "Mark" });
  await button(toast(staff), "Undo").click();
  await expect(title).toHaveValue("Logo");
  expect(await saved()).toMatchObject({ title: "Logo", status: "in_progress" });

  await title.fill("Mine");
  await agency.owner.patch(route, { title: "Theirs" });
  await expect(link(staff, "Theirs")).toBeVisible();
  await title.press("Enter");
  await expect(dialog(staff).getByRole("alert").filter({ hasText: "Theirs" })).toBeVisible();
  await expect(title).toHaveValue("Mine");
  expect(await saved()).toMatchObject({ title: "Theirs" });
  await button(dialog(staff), "Save").click();
  await expect.poll(saved).toMatchObject({ title: "Mine" });
});

test("a task that is added again after a lost answer is there once", async ({ agency, scene: { tablo, staff } }) => {
  await visit(staff, `/tablo/${tablo}/tasks`);
  staff.expectsOutage = true;
  await staff.route("**/tasks/add*", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await submit(quickAdd(staff), { "Add a task": "Logo" }, "Add");
  await expect(quickAdd(staff).getByLabel("Add a task")).toHaveValue("Logo");
  await button(staff, "Add").click();
  await submit(quickAdd(staff), { "Add a task": "Fonts" }, "Add");
  const titles = async () => (await agency.owner.get(`tablo-data/${tablo}/tasks`)).items.map(({ title }) => title);
  await expect.poll(titles).toEqual(["Logo", "Fonts"]);
});
