// One row of controls, the task's panel, and several files at once.
import { readFileSync } from "node:fs";
import {
  button,
  column,
  day,
  dialog,
  expect,
  expectDrawn,
  fromMenu,
  link,
  menu,
  PICTURE,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("a task is added in its column or group, and its date is in the calendar", async ({
    scene: { staff, add, open },
  }) => {
    const { id } = await add("etapes", { title: "Design", due_date: day() });
    await add("tasks", { title: "Logo", etape_id: id, due_date: day() });
    await open("/tasks");
    await submit(column(staff, "In review"), { "Add a task": "Fonts" }, "Add");
    await expect(link(column(staff, "In review"), "Fonts")).toBeVisible();
    await open("/tasks?view=list&group=etape");
    await submit(staff.locator(".quick-add").first(), { "Add a task": "Colours" }, "Add");
    await expect(staff.locator(".rows :is(h2, a.grow)")).toHaveText(["Design", "Logo", "Colours", "No stage", "Fonts"]);
    await open("/events");
    await link(staff.locator(`[data-day="${day()}"]`), /Logo/).click();
    await expect(dialog(staff)).toContainText("Design");
  });

  test("chosen files are hidden, moved, downloaded and deleted together", async ({
    agency,
    scene: { tablo, staff, person, add, open },
  }) => {
    await add("folders", { name: "Photos" });
    for (const name of ["a.gif", "b.gif", "c.gif"]) await agency.owner.upload(tablo, name, PICTURE);
    const shared = async () => (await person.get(`tablo-data/${tablo}/files`)).items.map((file) => file.name).sort();
    const bar = staff.locator("#selection");
    const tick = async (...names) => {
      for (const name of names) await staff.getByLabel(`Select ${name}`).check();
    };
    await open("/files");
    await link(staff, "Grid").click();
    await expectDrawn(row(staff, "a.gif").locator("img"));
    await tick("a.gif", "b.gif");
    await button(bar, "Make internal").click();
    await expect.poll(shared).toEqual(["c.gif"]);
    await expect(row(staff, "b.gif")).toContainText("Internal");

    await tick("b.gif", "c.gif");
    const download = (staff.hydrates ? link : button)(bar, "Download");
    const [zip] = await Promise.all([staff.waitForEvent("download"), download.click()]);
    expect(new Set(readFileSync(await zip.path(), "latin1").match(/\w\.gif/g))).toEqual(new Set(["b.gif", "c.gif"]));
    await bar.getByLabel("Move to…").selectOption({ label: "Photos" });
    if (!staff.hydrates) await button(bar, "Move").click();
    await expect(toast(staff)).toContainText("Files moved: 2.");
    await link(staff, "Photos").click();
    await tick("b.gif", "c.gif");
    await button(bar, "Delete").click();
    await expect.poll(shared).toEqual([]);
    await button(toast(staff), "Undo").click();
    await expect.poll(shared).toEqual(["c.gif"]);
  });

  test("a meeting's invitation arrives as a calendar part, and a deletion cancels it", async ({
    mailbox,
    scene: { staff, person, open },
  }) => {
    const calendarPart = async () => {
      const { attachments } = await mailbox.take(person.email, "notification");
      const { headers, content } = attachments.find((part) => part.contentType === "text/calendar");
      return [headers.get("content-type").params.method, String(content).match(/^UID:.*/m)[0]];
    };
    await open("/events");
    await link(staff, "New event").click();
    await dialog(staff).getByLabel("Send an invitation").check();
    await submit(dialog(staff), { Title: "Review", "Start date": day(1) }, "Save");
    const [method, uid] = await calendarPart();
    expect(method).toBe("REQUEST");
    await open("/events?view=agenda");
    await link(staff, /Review/).click();
    await button(dialog(staff), "Delete").click();
    expect(await calendarPart()).toEqual(["CANCEL", uid]);
  });
});

test("a file is dragged into a folder, with those that are ticked", async ({
  agency,
  scene: { tablo, staff, add, open },
}) => {
  await add("folders", { name: "Photos" });
  for (const name of ["a.txt", "b.txt", "c.txt"]) await agency.owner.upload(tablo, name, name);
  await open("/files");
  for (const name of ["a.txt", "b.txt"]) await staff.getByLabel(`Select ${name}`).check();
  await row(staff, "a.txt").dragTo(staff.locator("li[data-folder]"));
  await expect(toast(staff)).toContainText("Files moved: 2.");
  await expect(staff.locator("[data-file]")).toHaveText([/c\.txt/]);
});

test("the panel takes typed choices and a description, and leaves the controls behind it whole", async ({
  agency,
  windowOf,
  scene: { tablo, add },
}) => {
  for (const title of ["Build", "Déploiement"]) await add("etapes", { title });
  const { id } = await add("tasks", { title: "Logo" });
  const staff = await windowOf(agency.owner, { viewport: { width: 1280, height: 800 } });
  await visit(staff, `/tablo/${tablo}/tasks?open=task&id=${id}`);
  for (const [picker, typed] of [
    [/^Stage:/, "deplo"],
    [/^Assignee:/, "own"],
  ]) {
    await expect((await menu(dialog(staff), picker)).getByLabel("Type to find")).toBeFocused();
    await staff.keyboard.type(`${typed}\n`);
  }
  await dialog(staff).getByText("Add a description").click();
  await submit(dialog(staff), { Description: "Make it *bold*" }, "Save");
  await expect(dialog(staff).locator(".prose em")).toHaveText("bold");
  expect(await agency.owner.get(`tablo-data/${tablo}/tasks/${id}`)).toMatchObject({
    etape_title: "Déploiement",
    assignee_id: agency.owner.id,
  });
  await expect(link(staff, "Edit")).toHaveCount(0);

  await agency.owner.patch("user/me", { locale: "fr" });
  await visit(staff, staff.url());
  const panel = await dialog(staff).boundingBox();
  for (const controls of [".tabs a", ".toolbar > *"]) {
    const boxes = await staff
      .locator(`main ${controls}:visible`)
      .evaluateAll((all) => all.map((one) => one.getBoundingClientRect().toJSON()));
    const middles = boxes.map((box) => box.top + box.height / 2);
    expect(Math.max(...middles) - Math.min(...middles), controls).toBeLessThan(4);
    expect(Math.max(...boxes.map((box) => box.right)), controls).toBeLessThanOrEqual(panel.x);
  }
});

test("a menu closes on Escape and on a click beside it, and its dialog stays", async ({
  scene: { staff, add, open },
}) => {
  await add("tasks", { title: "Logo" });
  await open("/tasks");
  const filter = await menu(staff, "Filter");
  await staff.mouse.click(900, 600);
  await expect(filter).not.toHaveAttribute("open");
  await link(staff, "Logo").click();
  const more = await menu(dialog(staff));
  await staff.keyboard.press("Escape");
  await expect(more).not.toHaveAttribute("open");
  await fromMenu(dialog(staff), "Delete");
  await expect(toast(staff)).toContainText("Deleted.");
});
