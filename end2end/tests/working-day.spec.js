// What makes an admin's day fast.
import {
  button,
  day,
  dialog,
  expect,
  fromMenu,
  heading,
  link,
  quickAdd,
  ready,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const titles = (page) => page.locator(".task a.grow");
const field = (within, label) => within.getByLabel(label, { exact: true });

withAndWithoutJavaScript(() => {
  test("a project starts from a template, slips two weeks, changes hands and gets a task back @release", async ({
    agency,
    windowOf,
  }) => {
    const [{ owner }, staff] = [agency, await windowOf(agency.owner)];
    const colleague = await agency.colleague("admin", "Sample Admin");
    await visit(staff, "/");
    await link(staff, /^Website/).click();
    await dialog(staff).getByLabel("Keep it as a template").check();
    await submit(dialog(staff), { Name: "Our website plan" }, "Create tablo");
    await link(staff, "Start a tablo from it").click();
    await submit(dialog(staff), { Name: "Bakery", "Start date": day(1) }, "Create tablo");
    await expect(heading(staff)).toHaveText("Bakery");
    const data = `tablo-data/${staff.url().split("/").at(-1)}`;
    const all = async (list, name) => (await owner.get(`${data}/${list}`)).items.map((item) => item[name]);
    expect(await all("etapes", "start_date")).toEqual([1, 8, 22, 43].map(day));

    await link(staff, "Roadmap").click();
    await link(staff, /^Design,/).click();
    await dialog(staff).getByLabel("Push the later stages").check();
    await submit(dialog(staff), { "Or shift by this many days": "14" }, "Save");
    await expect(toast(staff)).toContainText("Dates changed.");
    expect(await all("etapes", "start_date")).toEqual([1, 22, 36, 57].map(day));
    expect((await all("tasks", "due_date")).slice(2, 4)).toEqual([7, 24].map(day));

    await link(staff, "Tasks").click();
    await link(staff, "List").click();
    const boxes = staff.locator(".rows").getByRole("checkbox");
    await boxes.first().check();
    if (staff.hydrates) await boxes.nth(9).click({ modifiers: ["Shift"] });
    else for (let index = 1; index < 10; index++) await boxes.nth(index).check();
    await field(staff, "Assign to…").selectOption({ label: "Sample Admin" });
    if (!staff.hydrates) await button(staff, "Apply").click();
    await expect(toast(staff)).toContainText("10 tasks changed.");
    await expect(link(staff, "Assignee: Sample Admin")).toHaveCount(10);
    expect((await colleague.get("notifications")).items).toMatchObject([{ kind: "assigned", more: 9 }]);

    const before = await titles(staff).allTextContents();
    await link(staff, "Design the home page").click();
    await fromMenu(dialog(staff), "Delete");
    await expect(titles(staff)).toHaveCount(before.length - 1);
    await button(toast(staff), "Undo").click();
    await expect(titles(staff)).toHaveText(before);
  });

  test("a row changes in two clicks, a checklist is ticked, and the list is kept as it was left", async ({
    scene: { tablo, staff, add },
  }) => {
    await add("tasks", { title: "Logo", description: "- [ ] Sketch\n- [ ] Colour" });
    await add("tasks", { title: "Fonts", due_date: day(1) });
    await visit(staff, `/tablo/${tablo}/tasks?view=list`);
    await link(row(staff, "Logo"), "Status: To do").click();
    await button(dialog(staff), "In review").click();
    await expect(link(row(staff, "Logo"), "Status: In review")).toBeVisible();
    await link(row(staff, "Logo"), "Change: Labels").click();
    await submit(dialog(staff), { "New label": "Print" }, "Add");
    await expect(button(dialog(staff), "Print")).toHaveAttribute("aria-pressed", "true");
    await link(staff, "Close").click();
    await link(row(staff, "Fonts"), "Change: Title").click();
    await submit(dialog(staff), { Title: "Type" }, "Save");

    await link(staff, "Logo").click();
    await dialog(staff).getByRole("checkbox", { name: "Colour" }).click();
    await expect(row(staff.locator(".rows").first(), "Logo")).toContainText("1/2");
    await dialog(staff).getByText("History").click();
    await expect(dialog(staff)).toContainText(/Ticked: Colour.*Label added: Print.*Status: To do → In review/s);
    await link(staff, "Close").click();

    await fromMenu(staff, "Grouped by status");
    if (!staff.hydrates) await fromMenu(staff, "Keep this view");
    await expect(staff.locator(".rows :is(h2, a.grow)")).toHaveText(["To do", "Type", "In review", "Logo"]);
    await expect(async () => {
      await visit(staff, `/tablo/${tablo}/tasks`);
      expect(await staff.locator(".rows h2").count()).toBe(2);
    }).toPass();
  });

  test("an event repeats, and one occurrence is changed and another skipped", async ({ scene: { tablo, staff } }) => {
    await visit(staff, `/tablo/${tablo}/events?date=2027-03-01`);
    const days = (title) => staff.locator(`td:has(.event[title='${title}']) .day-number`);
    const on = (date) => link(staff.locator(`[data-day="2027-03-${date}"]`), /Call/);
    await link(staff, "New event").click();
    const weekly = { Title: "Call", Repeats: { option: "Every week" }, "Last day (optional)": "2027-03-22" };
    await submit(dialog(staff), weekly, "Save");
    await expect(days("Call")).toHaveText(["1", "8", "15", "22"]);
    await on("08").click();
    await expect(dialog(staff)).toContainText(/8 Mar.*Every week, until 22 Mar/);
    await link(staff, "Edit").click();
    await submit(dialog(staff), { Title: "Visit" }, "Save");
    await expect(days("Visit")).toHaveText(["8"]);
    await on("15").click();
    await link(staff, "Delete").click();
    await button(staff, "This one and all later").click();
    await expect(days("Call")).toHaveText(["1"]);
    await button(toast(staff), "Undo").click();
    await expect(days("Call")).toHaveText(["1", "15", "22"]);
  });

  test("a status update heads the client's overview and shows on the home page", async ({
    scene: { staff, client, open },
  }) => {
    await open("");
    await link(staff, "Post an update").click();
    await submit(
      dialog(staff),
      { "Where it stands": { option: "At risk" }, "A few lines": "Photos are late." },
      "Post",
    );
    await expect(toast(staff)).toContainText("Posted.");
    if (!client.hydrates) await client.reload();
    await expect(client.locator(".standing")).toContainText(/At risk.*Photos are late\./s);
    await link(staff, "Tablos").click();
    await expect(row(staff, "Website")).toContainText(/Sample Client · last looked: \d+ \w+.*At risk/s);
  });
});

test("the panel leaves the board in use, and saves each field as it changes", async ({
  agency,
  scene: { tablo, staff, add },
}) => {
  const [logo] = [await add("tasks", { title: "Logo" }), await add("tasks", { title: "Fonts" })];
  const saved = () => agency.owner.get(`tablo-data/${tablo}/tasks/${logo.id}`);
  await visit(staff, `/tablo/${tablo}`);
  await link(staff, "Tasks").click();
  await link(staff, "Fonts").click();
  await expect(field(dialog(staff), "Title")).toHaveValue("Fonts");
  await link(staff, "Logo").click();
  await expect(field(dialog(staff), "Title")).toHaveValue("Logo");

  const held = [];
  await staff.route("**/api/ui/tasks/change*", (route) => held.push(route), { times: 1 });
  await fromMenu(dialog(staff), "In progress", /^Status:/);
  await expect(staff.getByRole("region", { name: "In progress" })).toContainText("Logo");
  await expect.poll(() => held.length).toBe(1);
  await held[0].continue();
  await field(dialog(staff), "Due date").fill(day(5));
  await field(dialog(staff), "Title").fill("New logo");
  await agency.owner.patch(`tablo-data/${tablo}/tasks/${logo.id}`, { assignee_id: agency.owner.id });
  await expect(field(dialog(staff), "Assignee: Sample Owner")).toBeVisible();
  await staff.keyboard.press("Enter");
  await expect.poll(saved).toMatchObject({ title: "New logo", status: "in_progress", due_date: day(5) });

  await field(dialog(staff), "Start date").fill(day(9));
  await expect(toast(staff)).toContainText("The end cannot be before the start.");
  await expect(field(dialog(staff), "Start date")).toHaveValue("");
  await staff.keyboard.press("Escape");
  await expect(dialog(staff)).toHaveCount(0);
  await staff.goBack();
  await expect(staff).toHaveURL(`/tablo/${tablo}`);
});

test("by keyboard alone: jump, paste a list, change a task, delete it and undo", async ({ scene: { staff, open } }) => {
  const { keyboard } = staff;
  await open("");
  await keyboard.press("?");
  await expect(dialog(staff)).toContainText("Ctrl+K");
  await keyboard.press("Control+k");
  await expect(dialog(staff).getByRole("searchbox")).toBeFocused();
  await keyboard.type("stages\n");
  await expect(staff).toHaveURL(/etapes$/);
  await keyboard.press("c");
  await expect(quickAdd(staff).getByLabel("Add a task")).toBeFocused();
  await staff.evaluate(() => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", "- One\n- Two\n\n- Three");
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  });
  await expect(toast(staff)).toContainText("3 tasks added.");
  await expect(staff.locator(".task:not([inert]) a.grow")).toHaveText(["One", "Two", "Three"]);

  await keyboard.press("Tab");
  for (const key of ["j", "j", "a"]) await keyboard.press(key);
  await expect(button(dialog(staff), "Nobody")).toBeFocused();
  for (const key of ["ArrowUp", "Enter"]) await keyboard.press(key);
  await expect(row(staff, "Two").getByRole("img", { name: "Sample Owner" })).toBeVisible();
  await expect(link(staff, "Two")).toBeFocused();
  await keyboard.press("Delete");
  await expect(toast(staff)).toContainText("Deleted.");
  await keyboard.press("Control+z");
  await expect(titles(staff)).toHaveText(["One", "Two", "Three"]);

  await keyboard.press("Control+k");
  await expect(dialog(staff).getByRole("searchbox")).toBeFocused();
  await keyboard.type("thre");
  await expect(dialog(staff).locator(".option").first()).toContainText("Three");
  await keyboard.press("Enter");
  await expect(field(dialog(staff), "Title")).toHaveValue("Three");
});

test("a finger drags a card and a bar, which shows its dates and takes its tasks along", async ({
  agency,
  windowOf,
  scene: { tablo, add },
}) => {
  const etape = await add("etapes", { title: "Design", start_date: "2027-03-08", due_date: "2027-03-19" });
  await add("tasks", { title: "Logo", etape_id: etape.id, due_date: "2027-03-12" });
  const phone = await windowOf(agency.owner, { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true });
  const chromium = await phone.context().newCDPSession(phone);
  const touch = (type, ...touchPoints) => chromium.send("Input.dispatchTouchEvent", { type, touchPoints });
  const middleOf = async (element) => {
    const { x, y, width, height } = await element.boundingBox();
    return { x: x + width / 2, y: y + height / 2 };
  };
  const saved = async () => (await agency.owner.get(`tablo-data/${tablo}/tasks`)).items[0];

  await visit(phone, `/tablo/${tablo}/tasks`);
  const handle = await middleOf(link(phone, "Move Logo"));
  await touch("touchStart", handle);
  await touch("touchMove", { ...handle, y: handle.y + 30 });
  await touch("touchMove", await middleOf(phone.getByRole("region", { name: "In review" })));
  await touch("touchEnd");
  await expect.poll(saved).toMatchObject({ status: "in_review" });

  await phone.goto(`/tablo/${tablo}/roadmap?scale=week&date=2027-03-10`);
  await ready(phone);
  const [bar, week] = [
    await middleOf(link(phone, /^Design,/)),
    (await phone.locator(".track").first().boundingBox()).width / 6,
  ];
  await touch("touchStart", bar);
  for (const weeks of [1, 2]) await touch("touchMove", { ...bar, x: bar.x + weeks * week });
  await expect(phone.locator(".drag-dates")).toHaveText(/22 Mar.* – 2 Apr/);
  // A finger rests before it lifts. Otherwise Chromium sees a fling, and takes the next tap as stopping it.
  await phone.waitForTimeout(300);
  await touch("touchEnd");
  await expect.poll(saved).toMatchObject({ due_date: "2027-03-26" });
  await button(toast(phone), "Undo").tap();
  await expect.poll(saved).toMatchObject({ due_date: "2027-03-12" });
  await expect(link(phone, /^Design,/)).toHaveAccessibleName(/8 Mar.* – 19 Mar/);
});

test("@ offers a name in the discussion, and that person's inbox count moves at once", async ({
  scene: { tablo, staff, client },
}) => {
  // Its timers stand still, so that no periodic refresh can be what moves the count.
  await staff.clock.install();
  await visit(staff, "/account");
  await staff.clock.pauseAt(Date.now() + 5000);
  await visit(client, `/tablo/${tablo}/discussion`);
  await client.getByLabel("Write a message").pressSequentially("Hello @own\nthere\n");
  await expect(client.locator(".mention")).toHaveText("@Sample Owner");
  await expect(link(staff, /^Inbox/)).toContainText("1");
  await expect(link(staff, /^Website/)).toContainText("1");
});
