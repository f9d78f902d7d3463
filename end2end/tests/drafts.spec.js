import { button, dialog, expect, link, ready, signIn, test, toast, visit } from "../support/test.js";

test("a comment survives an edit of its task, Back and Forward, and Escape, until it is sent", async ({
  scene: { staff, add, open },
}) => {
  await add("tasks", { title: "Logo" });
  await open("/tasks");
  const [comment, internal] = [staff.getByLabel("Write a comment"), dialog(staff).getByLabel("Internal")];
  const isKept = async () => {
    await expect(comment).toHaveValue("Our margin is thin");
    await expect(internal).toBeChecked();
  };
  await link(staff, "Logo").click();
  await comment.fill("Our margin is thin");
  await internal.check();

  await dialog(staff).getByLabel("Title").fill("New logo");
  await staff.keyboard.press("Enter");
  await expect(link(staff, "New logo")).toBeVisible();
  await isKept();
  await staff.goBack();
  await expect(dialog(staff)).toHaveCount(0);
  await staff.goForward();
  await isKept();
  await comment.press("End");
  await comment.pressSequentially("x");
  await comment.press("Backspace");
  for (const _twice of [1, 2]) await staff.keyboard.press("Escape");
  await expect(dialog(staff)).toHaveCount(0);
  await link(staff, "New logo").click();
  await isKept();

  await button(staff, "Comment").click();
  await expect(staff.locator(".message.internal")).toContainText("Our margin is thin");
  await visit(staff, staff.url());
  await expect(comment).toHaveValue("");
});

test("an edit comes back without undoing a colleague's, and Cancel discards it", async ({
  agency,
  scene: { tablo, staff, add },
}) => {
  const task = await add("tasks", { title: "Logo" });
  const edit = () => visit(staff, `/tablo/${tablo}/tasks?open=edit-task&id=${task.id}`);
  const description = staff.getByLabel("Description");
  await edit();
  await description.fill("Mine");
  await agency.owner.patch(`tablo-data/${tablo}/tasks/${task.id}`, { description: "Theirs", status: "done" });

  await edit();
  await expect(description).toHaveValue("Mine");
  await expect(toast(staff)).toContainText("unsaved changes");
  await expect(dialog(staff).getByLabel("Status")).toHaveValue("done");
  await button(staff, "Save").click();
  await expect(dialog(staff).getByRole("alert")).toContainText("Theirs");

  await link(staff, "Cancel").click();
  await edit();
  await expect(description).toHaveValue("Theirs");
});

test("a message survives a reload and an ended sign-in, for its writer alone, until they sign out", async ({
  agency,
  scene: { tablo, client, person },
}) => {
  const other = await agency.client(tablo, "Other Client");
  const [discussion, message] = [
    `/tablo/${tablo}/discussion?tenant=${agency.slug}`,
    client.getByLabel("Write a message"),
  ];
  const comeBackAs = async ({ email }) => {
    await client.context().clearCookies({ name: "tablo_sign_in" });
    await client.goto(discussion);
    await signIn(client, email);
    await expect(client.getByText("Here now")).toBeVisible();
  };
  await visit(client, discussion);
  await message.fill("Half a thought");
  await visit(client, discussion);
  await expect(message).toHaveValue("Half a thought");

  await comeBackAs(other);
  await expect(message).toHaveValue("");
  await comeBackAs(person);
  await expect(message).toHaveValue("Half a thought");

  await visit(client, "/account");
  await button(client, "Sign out").first().click();
  await expect(client.getByRole("heading", { name: "Sign in" })).toBeVisible();
  await ready(client);
  expect(await client.evaluate(() => localStorage.length)).toBe(0);
  await comeBackAs(person);
  await expect(message).toHaveValue("");
});

test("when a sign-in has ended, a link signs in and comes back to the text", async ({
  scene: { tablo, client, person, add },
}) => {
  const task = await add("tasks", { title: "Logo" });
  await visit(client, `/tablo/${tablo}/tasks?open=task&id=${task.id}`);
  await client.getByLabel("Write a comment").fill("Larger, please");
  await client.context().clearCookies({ name: "tablo_sign_in" });
  await button(client, "Comment").click();
  await link(dialog(client).getByRole("alert"), "Sign in to go on").click();
  await signIn(client, person.email);
  await expect(client.getByLabel("Write a comment")).toHaveValue("Larger, please");
});
