// What only a browser shows of people's text: its direction, its graphemes, and typing it through an input method.
import { expect, link, quickAdd, test, visit } from "../support/test.js";

const ARABIC = "مراجعة ملف PDF اليوم!";

/** Whether the last character of the element's text is drawn to the left of the first. */
const endsOnTheLeft = (locator) =>
  locator.evaluate((element) => {
    const text = document.createTreeWalker(element, NodeFilter.SHOW_TEXT).nextNode();
    const left = (offset) => {
      const range = new Range();
      range.setStart(text, offset);
      range.setEnd(text, offset + 1);
      return range.getBoundingClientRect().left;
    };
    return left(text.length - 1) < left(0);
  });

test("Arabic runs from right to left, and a flag stays whole", async ({ agency, windowOf }) => {
  const [tablo, page] = [await agency.tablo("🇫🇷 Site vitrine"), await windowOf(agency.owner)];
  await agency.owner.post(`tablo-data/${tablo}/tasks`, { title: ARABIC });
  await agency.owner.post(`tablo-data/${tablo}/messages`, { body: ARABIC });
  for (const tab of ["tasks", "tasks?view=list", "discussion"]) {
    await visit(page, `/tablo/${tablo}/${tab}`);
    expect(await endsOnTheLeft(page.getByText(ARABIC, { exact: true })), tab).toBe(true);
  }
  const field = page.locator(".composer textarea");
  await field.fill(ARABIC);
  await expect(field).toHaveCSS("direction", "rtl");
  await visit(page, "/");
  await expect(page.locator(".tile")).toHaveAttribute("data-initial", "🇫🇷");
});

test("the Enter that ends a composition in Safari sends nothing", async ({ scene: { staff, open } }) => {
  const keys = await staff.context().newCDPSession(staff);
  for (const [tab, field] of [
    ["/discussion", staff.locator(".composer textarea")],
    ["/tasks", quickAdd(staff).getByLabel("Add a task")],
  ]) {
    await open(tab);
    await field.fill("設計");
    await keys.send("Input.dispatchKeyEvent", {
      type: "keyDown",
      key: "Enter",
      windowsVirtualKeyCode: 229,
      text: "\r",
    });
    await staff.keyboard.type("!");
    await expect(field).toHaveValue("設計!");
    await staff.keyboard.press("Enter");
    await expect(staff.getByText("設計!", { exact: true })).toBeVisible();
  }
});

test("search puts the best match first and marks its words", async ({ scene: { staff, add } }) => {
  await add("tasks", { title: "Invoices" });
  await add("tasks", { title: "Send the invoice" });
  await add("etapes", { title: "Closing", description: "All invoices are paid" });
  await visit(staff, "/search?q=invoices");
  await expect(staff.locator("mark")).toHaveText(["Invoices", "invoice", "invoices"]);
  await expect(link(staff, /^Closing/)).toBeVisible();
});
