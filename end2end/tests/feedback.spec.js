import {
  button,
  catchUp,
  dialog,
  expect,
  link,
  PICTURE,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const unfold = (page, label) => dialog(page).locator("summary", { hasText: label }).click();
const panel = (page, title) => page.locator(".panel").filter({ has: page.getByRole("heading", { name: title }) });

withAndWithoutJavaScript(() => {
  test("approvals: asked, sent back, asked again and approved", async ({
    agency,
    scene: { tablo, staff, client, open },
  }) => {
    const file = await agency.owner.upload(tablo, "logo.gif", PICTURE);
    const ask = async (note) => {
      await visit(staff, `/tablo/${tablo}/files?open=file&id=${file.id}`);
      await unfold(staff, "Ask for approval");
      await submit(dialog(staff), { "A note for them (optional)": note }, "Send");
      await expect(row(dialog(staff), "Waiting")).toContainText("Sample Client");
      await catchUp(client);
      await link(panel(client, "Waiting for you"), "Review logo.gif").click();
      await expect(dialog(client)).toContainText(note);
    };
    await open("");
    await ask("Is this right?");
    await expect(dialog(client).getByRole("img", { name: /logo.gif/ })).toHaveJSProperty("naturalWidth", 1);
    await visit(staff, "/waiting");
    await expect(row(panel(staff, "Waiting on clients"), "logo.gif")).toContainText("Website · Sample Client");

    await button(client, "Ask for changes").click();
    await expect(dialog(client).getByRole("alert")).toHaveText("Say what should change.");
    await submit(client, { "Your comment": "Larger, please" }, "Ask for changes");
    await expect(toast(client)).toContainText("The team has your changes");
    await expect(panel(client, "Waiting for you")).toHaveCount(0);
    await visit(staff, "/inbox");
    await link(staff, /asked for changes to “logo.gif”/).click();
    await expect(dialog(staff)).toContainText("Larger, please");

    const second = await agency.owner.upload(tablo, "logo.gif", "second");
    await ask("And now?");
    for (const step of ["Approve", "Yes, approve"]) await button(client, step).click();
    await link(client, "Approvals").click();
    await expect(dialog(client).getByRole("listitem")).toHaveText([/Version 2.*Approved/, /Version 1.*Changes/]);
    await catchUp(staff);
    await row(dialog(staff), "Approved").getByRole("link").click();
    await expect(dialog(staff)).toContainText(second.sha256);
  });

  test("comments: a mention, an answer, and one that stays internal", async ({
    scene: { staff, client, add, open },
  }) => {
    await open(`/tasks?open=task&id=${(await add("tasks", { title: "Logo" })).id}`);
    const comment = (page, text) => submit(dialog(page), { "Write a comment": text }, "Comment");
    await comment(staff, "@Sample Client which colour?");
    await expect(dialog(staff).locator(".mention")).toHaveText("@Sample Client");

    await dialog(staff).getByRole("checkbox", { name: "Internal" }).check();
    await comment(staff, "@Sample Client never decides");
    await expect(dialog(staff).getByRole("alert")).toContainText("Sample Client cannot see this");
    await expect(staff.getByLabel("Write a comment")).toHaveValue("@Sample Client never decides");
    await comment(staff, "They never decide");
    await expect(row(dialog(staff), "They never decide")).toContainText("Internal");

    await comment(client, "Blue");
    await expect(dialog(client).locator(".message > div > .prose")).toHaveText([/which colour/, "Blue"]);
    await unfold(client, "Edit");
    await submit(dialog(client), { "Edit the comment": "Green" }, "Save");
    await expect(dialog(client).locator(".message > div > .prose").last()).toHaveText("Green");
    await catchUp(staff);
    await expect(row(dialog(staff), "Green")).toContainText("edited");
    await unfold(client, "Delete");
    await button(client, "Delete the comment").click();
    await expect(dialog(client).locator(".message")).toHaveCount(1);

    const slip = dialog(staff).locator(".message").first();
    await slip.getByText("Edit", { exact: true }).click();
    await slip.getByRole("checkbox", { name: "Internal" }).check();
    await submit(slip, { "Edit the comment": "Not for them" }, "Save");
    await expect(row(dialog(staff), "Not for them")).toContainClass("internal");
    await catchUp(client);
    await expect(dialog(client).locator(".message")).toHaveCount(0);
  });

  test("requests: one becomes a task, another is declined", async ({ scene: { staff, client, open } }) => {
    await open("");
    await expect(link(client, "New request")).toHaveCount(0);
    await link(staff, "Tablo settings").click();
    await staff.getByLabel("Let clients send requests").check();
    await button(staff, "Save").click();
    await expect(dialog(staff)).toHaveCount(0);
    await catchUp(client);

    await link(client, "New request").click();
    await submit(client, { "What do you need?": " ", Details: "Like this one" }, "Send the request");
    await expect(dialog(client).getByRole("alert")).toBeVisible();
    await expect(client.getByLabel("Details")).toHaveValue("Like this one");
    await client
      .getByLabel("Add photos or files")
      .setInputFiles({ name: "sketch.txt", mimeType: "text/plain", buffer: Buffer.from("drawn") });
    await submit(client, { "What do you need?": "Gift cards" }, "Send the request");
    await expect(dialog(client)).toContainText("Not answered yet");

    await catchUp(staff);
    await link(panel(staff, "Waiting for you"), /^Gift cards/).click();
    await link(dialog(staff), "sketch.txt").click();
    await expect(staff.locator(".work")).toHaveText("drawn");
    await link(staff, "Close").click();
    await button(staff, "Turn into a task").click();
    await expect(link(staff, "Open the task")).toBeVisible();
    await catchUp(client);
    await expect(dialog(client)).toContainText("Accepted · To do");

    await link(client, "Close").click();
    await link(client, "New request").click();
    await submit(client, { "What do you need?": "A mascot" }, "Send the request");
    await expect(dialog(client)).toContainText("Not answered yet");
    await visit(staff, "/waiting");
    await link(staff, /^A mascot/).click();
    await unfold(staff, "Decline");
    await submit(staff, { Reason: "Not in the quote" }, "Decline the request");
    await expect(dialog(staff)).toContainText("Declined");
    await catchUp(client);
    await expect(dialog(client)).toContainText(/Declined.*Not in the quote/);
  });

  test("view as client: every tab reads as the client's does", async ({
    agency,
    scene: { tablo, staff, client, person, add, open },
  }) => {
    for (const internal of [false, true]) {
      const item = {
        title: `Item ${internal}`,
        body: `Item ${internal}`,
        start_date: new Date().toISOString().slice(0, 10),
        internal,
      };
      for (const list of ["etapes", "events", "messages"]) await add(list, item);
      const task = await add("tasks", item);
      if (!internal) await add("approvals", { kind: "task", subject_id: task.id, approver_ids: [person.id] });
      await agency.owner.upload(tablo, item.title, "x", `?internal=${internal}`);
    }
    await open("");
    await link(staff, "View as client").click();
    await button(row(dialog(staff), "Sample Client"), "View").click();
    await expect(staff.getByRole("note")).toContainText("You are viewing this as Sample Client");
    for (const tab of ["", "/etapes", "/tasks", "/files", "/events", "/roadmap", "/discussion"]) {
      await open(tab);
      const part = tab === "/discussion" ? ".log" : ".tab";
      await expect(client.locator(part)).toContainText("Item false");
      expect(await staff.locator(part).innerText(), tab).toBe(await client.locator(part).innerText());
    }
    await expect(button(staff, "Send")).toBeDisabled();
    await button(staff, "Back to my view").click();
    await expect(staff.getByRole("heading", { name: "Waiting on clients" })).toBeVisible();
  });
});

test("typing @ offers the people who can see the comment", async ({ scene: { staff, add, open } }) => {
  await open(`/tasks?open=task&id=${(await add("tasks", { title: "Logo" })).id}`);
  const [field, offered] = [
    staff.getByLabel("Write a comment"),
    staff.getByRole("group", { name: "Mention someone" }).getByRole("button"),
  ];
  await field.pressSequentially("😀 @cli");
  await expect(offered).toHaveText(["Sample Client"]);
  await staff.keyboard.press("ArrowDown");
  await staff.keyboard.press("Enter");
  await staff.keyboard.type("hello");
  await expect(field).toHaveValue("😀 @Sample Client hello");
  await dialog(staff).getByLabel("Internal").check();
  await field.fill("@sam");
  await expect(offered).toHaveText(["Sample Owner"]);
});
