// Other products' exports and calendars, through the preview.
import {
  button,
  dialog,
  expect,
  fromMenu,
  link,
  row,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

async function preview(staff, title, file) {
  await fromMenu(staff, title);
  await staff.getByLabel("File", { exact: true }).setInputFiles(file);
  await button(staff, "Preview").click();
}

const sample = (path) => new URL(`../../server/tests/api/samples/${path}`, import.meta.url).pathname;

withAndWithoutJavaScript(() => {
  test("an export's unknown values are chosen for, and the import is undone as a whole", async ({
    scene: { staff, open },
  }) => {
    await open("/tasks?view=list");
    await preview(staff, "Import tasks", sample("exports/linear.csv"));
    await expect(dialog(staff)).toContainText("Recognised: Linear");
    await expect(staff.getByLabel("Canceled", { exact: true }).first()).toBeInViewport();
    await expect(dialog(staff).getByText("Old idea (row 3)")).toBeVisible();
    await expect(button(staff, "Import (1)")).toBeVisible();

    await staff.getByLabel("Canceled", { exact: true }).first().selectOption({ label: "Done" });
    await staff.getByLabel("sample@example.com").selectOption({ label: "Sample Client" });
    if (!staff.hydrates) await button(staff, "Update the preview").click();
    await expect(row(dialog(staff), "Old idea")).toContainText("Done");
    await button(staff, "Import (2)").click();
    await expect(toast(staff)).toContainText("Tasks imported: 2");
    await open("/tasks?view=list");
    await expect(link(row(staff, "Write the brief"), "Assignee: Sample Client")).toBeVisible();

    await fromMenu(staff, "Import tasks");
    await button(dialog(staff), "Undo").click();
    await expect(toast(staff)).toContainText("Undone");
    await expect(staff.locator(".task")).toHaveCount(0);
  });

  test("events come in from a calendar", async ({ scene: { tablo, staff, open } }) => {
    await open("/events");
    await preview(staff, "Import events", sample("calendars/google.ics"));
    await expect(row(dialog(staff), "Fair")).toContainText("12 Apr");
    await button(staff, "Import (3)").click();
    await expect(toast(staff)).toContainText("Events added or updated: 3");
    await visit(staff, `/tablo/${tablo}/events?date=2027-03-01`);
    await expect(link(staff, /Moved call/)).toBeVisible();
  });
});
