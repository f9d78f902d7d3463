import {
  button,
  catchUp,
  choose,
  dialog,
  expect,
  expectDrawn,
  link,
  PICTURE,
  row,
  submit,
  test,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const attached = (within) => within.getByRole("list", { name: "Attachments" }).getByRole("link");

/** What a browser hands over when a picture is pasted or dropped. */
function transferOf(page, name) {
  return page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...PICTURE]],
  );
}

withAndWithoutJavaScript(() => {
  test("messages and comments take files, and two photos of one name stay two", async ({
    scene: { tablo, staff, client, add, open },
  }) => {
    await open("/discussion");
    for (const [index, text] of ["The front", ""].entries()) {
      await choose(client, "Attach", { "image.jpg": PICTURE });
      await submit(client, { "Write a message": text }, "Send");
      await expect(attached(client)).toHaveCount(index + 1);
    }
    await expect(client.getByLabel("Write a message")).toHaveValue("");
    await catchUp(staff);
    await expectDrawn(staff.getByRole("img", { name: "image (2).jpg" }));
    await attached(row(staff, "The front")).click();
    await expect(dialog(staff).getByRole("heading", { level: 2 })).toHaveText("image.jpg");

    const task = await add("tasks", { title: "Logo" });
    await open(`/tasks?open=task&id=${task.id}`);
    await choose(staff, "Attach", { "margin.txt": "Twelve percent" });
    await dialog(staff).getByRole("checkbox", { name: "Internal" }).check();
    await button(staff, "Comment").click();
    await attached(dialog(staff)).click();
    await expect(staff.locator(".work")).toHaveText("Twelve percent");
    await link(staff, "Close").click();
    await expect(dialog(staff).getByRole("heading", { level: 2 })).toHaveText("Logo");

    await visit(client, `/tablo/${tablo}/files`);
    await choose(client, "Upload files", { "image.jpg": PICTURE });
    if (!client.hydrates) await button(client, "Upload").click();
    await expect(client.locator(".row.file .strong")).toHaveText(["image (2).jpg", "image (3).jpg", "image.jpg"]);
  });
});

test("a screenshot is pasted, a file is dropped, and neither is lost when sending fails", async ({
  scene: { client, add, open, person },
}) => {
  await open("/discussion");
  const field = client.getByLabel("Write a message");
  const paste = (field, clipboardData) =>
    field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  await field.evaluate(paste, await transferOf(client, "image.png"));
  for (const name of ["dropped.gif", "mistake.gif"])
    await client.dispatchEvent(".log", "drop", { dataTransfer: await transferOf(client, name) });
  await button(client, "Remove mistake.gif").click();

  client.expectsOutage = true;
  await client.route("**/messages/upload*", (route) => route.abort(), { times: 1 });
  await submit(client, { "Write a message": "Both" }, "Send");
  await expect(client.getByRole("alert")).toContainText("cannot be reached");
  await expect(field).toHaveValue("Both");
  await button(client, "Send").click();
  await expect(attached(row(client, "Both"))).toHaveCount(2);
  await expect(client.locator(".file-picker .chip")).toHaveCount(0);

  const task = await add("tasks", { title: "Photos", assignee_id: person.id });
  await open(`/tasks?open=task&id=${task.id}`);
  await client.dispatchEvent("dialog", "drop", { dataTransfer: await transferOf(client, "shop.gif") });
  await expectDrawn(dialog(client).getByRole("img", { name: "shop.gif" }));
});
