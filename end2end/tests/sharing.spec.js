// Only a deliberate act shows something to clients.
import { freshAddress } from "../support/agency.js";
import {
  button,
  catchUp,
  choose,
  dialog,
  expect,
  quickAdd,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("the Internal tick stays until someone clears it", async ({ agency, scene: { tablo, staff, add } }) => {
    const task = await add("tasks", { title: "Logo", internal: false });
    const upload = async (name) => {
      await choose(staff, "Upload files", { [name]: "x" });
      if (!staff.hydrates) await button(staff, "Upload").click();
    };
    for (const [path, list, send] of [
      ["/discussion", "messages", (text) => submit(staff, { "Write a message": text }, "Send")],
      ["/tasks", "tasks", (text) => submit(quickAdd(staff), { "Add a task": text }, "Add")],
      [`/tasks?open=task&id=${task.id}`, "comments", (text) => submit(staff, { "Write a comment": text }, "Comment")],
      ["/files", "files", upload],
    ]) {
      const tick = staff
        .locator(list === "comments" ? "dialog .sticky-tick" : ".sticky-tick")
        .first()
        .getByLabel("Internal");
      const marks = async () => {
        const { items } = await agency.owner.get(`tablo-data/${tablo}/${list}`);
        const text = (item) => item.body ?? item.title ?? item.name;
        return Object.fromEntries(items.map((item) => [text(item), item.internal]));
      };
      for (const [text, change, internal] of [
        ["One", "check", true],
        ["Two", undefined, true],
        ["Three", "uncheck", false],
        ["Four", undefined, false],
      ]) {
        await visit(staff, `/tablo/${tablo}${path}`);
        if (list === "tasks") await quickAdd(staff).getByLabel("Add a task").focus();
        if (change) await tick[change]();
        await send(text);
        await expect.poll(marks, path).toMatchObject({ [text]: internal });
        await expect(tick).toBeChecked({ checked: internal });
      }
    }
  });

  test("a folder says what it will show, and one version is hidden and shared again", async ({
    agency,
    scene: { tablo, staff, client, add, open },
  }) => {
    const folder = await add("folders", { name: "Quotes", internal: true });
    const upload = (name) => agency.owner.upload(tablo, name, "x", `?folder_id=${folder.id}`);
    const [quote] = [await upload("quote.txt"), await upload("terms.txt")];
    await visit(staff, `/tablo/${tablo}/files?open=edit-folder&id=${folder.id}`);
    await dialog(staff)
      .getByLabel(/^Internal/)
      .uncheck();
    await button(dialog(staff), "Save").click();
    await expect(dialog(staff).getByRole("alert")).toContainText("2 items");
    await expect(button(dialog(staff), "Yes, share")).toBeInViewport();
    await button(dialog(staff), "Yes, share").click();
    await expect(dialog(staff)).toHaveCount(0);

    await upload("quote.txt");
    await open(`/files?open=file&id=${quote.id}`);
    for (const [action, newest] of [
      ["Hide version 2 from clients", 1],
      ["Show version 2 to clients", 2],
    ]) {
      await button(staff, action).click();
      await expect(toast(staff)).toContainText(/version 2/i);
      await submit(staff, { "Write a comment": `While clients see ${newest}` }, "Comment");
      await expect(dialog(staff)).toContainText(`While clients see ${newest}`);
      await catchUp(client);
      await expect(client.getByRole("region", { name: `Version ${newest}` })).toBeVisible();
    }
    await expect(client.getByText(/^While clients see/)).toHaveText(["While clients see 2"]);
  });

  test("inviting a guest says what they will see, and the next invite is a client's again", async ({
    scene: { tablo, staff },
  }) => {
    await visit(staff, `/tablo/${tablo}?open=share`);
    const [role, warning] = [dialog(staff).getByLabel("Role"), staff.getByText("Guests work in the main app")];
    await expect(warning).toBeHidden();
    await dialog(staff).getByText("Note, language and role").click();
    await role.selectOption("guest");
    await expect(warning).toBeVisible();
    await submit(dialog(staff), { "Invite by email": freshAddress("guest") }, "Invite");
    await expect(toast(staff)).toContainText("They will see what is internal");
    await expect(role).toHaveValue("client");
  });
});
