import { Agency } from "../support/agency.js";
import {
  button,
  catchUp,
  dialog,
  expect,
  link,
  row,
  submit,
  test,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const texts = (page) => page.getByRole("log").locator(".message:not(.sending) .prose");
const say = (page, text) => submit(page, { "Write a message": text }, "Send");

withAndWithoutJavaScript(() => {
  test("discussion: talk, link, keep internal, edit and delete", async ({ scene: { staff, client, open } }) => {
    await open("/discussion");
    await say(client, "See https://example.com/a?b=1.\nThanks");
    await expect(texts(client)).toHaveCount(1);
    await catchUp(staff);
    await expect(link(staff, "https://example.com/a?b=1")).toBeVisible();
    await expect(link(staff, "Edit message")).toHaveCount(0);

    await link(client, "Files").click();
    await say(staff, "Will do");
    await staff.getByLabel("Internal").check();
    await say(staff, "Between us");
    await expect(row(staff, "Between us")).toContainText("Internal");
    await catchUp(client);
    await expect(client.getByRole("img", { name: "Unread messages: 1" })).toBeVisible();
    await link(client, /^Discussion/).click();
    await expect(texts(client)).toHaveText([/Thanks/, "Will do"]);

    await link(client, "Edit message").click();
    await submit(dialog(client), { Message: "Never mind" }, "Save");
    await expect(row(client, "Never mind")).toContainText("edited");
    await link(row(staff, "Will do"), "Delete message").click();
    await button(dialog(staff), "Delete").click();
    await expect(texts(staff)).toHaveText(["Never mind", "Between us"]);
    await catchUp(client);
    await expect(texts(client)).toHaveText(["Never mind"]);
    await link(client, "Overview").click();
    await expect(client.getByRole("img", { name: /Unread/ })).toHaveCount(0);
  });

  test("discussion: history is paged", async ({ scene: { client, add, open } }) => {
    for (let number = 1; number <= 52; number++) await add("messages", { body: `Message ${number}` });
    await open("/discussion");
    await expect(texts(client)).toHaveCount(50);
    await expect(texts(client).last()).toBeInViewport();
    await link(client, "Older messages").click();
    await expect(texts(client)).toHaveText(["Message 1", "Message 2"]);
    await say(client, "Newest");
    await expect(texts(client).nth(49)).toHaveText("Newest");
  });
});

test("each side sees who is here and who is typing", async ({ scene: { staff, client, open } }) => {
  await open("/discussion");
  await expect(staff.getByRole("img", { name: "Sample Client" })).toBeVisible();
  await client.getByLabel("Write a message").pressSequentially("Hello");
  await expect(staff.getByText("Sample Client is typing")).toBeVisible();
  await client.keyboard.press("Enter");
  await expect(texts(staff)).toHaveText(["Hello"]);
  await expect(staff.getByText("is typing")).toHaveCount(0);
  await client.close();
  await expect(staff.getByRole("img", { name: "Sample Client" })).toHaveCount(0);
});

test("a lost answer and a restart neither lose nor repeat a message", async ({ ownInstall, mailbox, windowOf }) => {
  const install = await (await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` })).start();
  const agency = await Agency.create(install, mailbox);
  const tablo = await agency.tablo();
  const [staff, client] = [await windowOf(agency.owner), await windowOf(await agency.client(tablo))];
  for (const page of [staff, client]) {
    page.expectsOutage = true;
    await visit(page, `/tablo/${tablo}/discussion`);
  }
  await staff.route("**/messages/send*", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await say(staff, "One");
  await say(staff, "Two");
  await expect(texts(client)).toHaveText(["One", "Two"]);

  await install.stop("SIGKILL");
  await expect(client.getByText("Reconnecting")).toBeVisible();
  await say(client, "Three");
  await say(client, "Four");
  await expect(client.getByText("Sending…")).toHaveCount(2);
  await install.start();
  for (const page of [staff, client]) await expect(texts(page)).toHaveText(["One", "Two", "Three", "Four"]);
});

test("a draft and an unsent message outlast a look at another tab, and leaving asks first", async ({
  scene: { client, open },
}) => {
  await open("/discussion");
  client.expectsOutage = true;
  await client.route("**/messages/send*", (route) => route.abort());
  await say(client, "Stuck");
  await client.getByLabel("Write a message").fill("Half a thought");
  await link(client, "Files").click();
  await expect(client.getByText("No files here yet")).toBeVisible();
  await client.goBack();
  await expect(row(client, "Stuck")).toContainText("Sending…");
  await expect(client.getByLabel("Write a message")).toHaveValue("Half a thought");
  const [question] = await Promise.all([client.waitForEvent("dialog"), client.close({ runBeforeUnload: true })]);
  expect(question.type()).toBe("beforeunload");
  await question.accept();
});

test("messages that wait for the connection outlast a reload, and arrive once and in order", async ({
  scene: { client, staff, open },
}) => {
  await open("/discussion");
  staff.expectsOutage = true;
  staff.on("dialog", (question) => question.accept());
  // The server gets the first, and its answer is lost.
  await staff.route("**/messages/send*", (route) => route.fetch().then(() => route.abort()));
  for (const text of ["One", "Two", "Three"]) await say(staff, text);
  await expect(texts(client)).toHaveText(["One"]);
  await staff.unrouteAll({ behavior: "ignoreErrors" });
  await staff.route("**/messages/send*", (route) => route.abort());
  await staff.reload();
  await expect(row(staff, "Three")).toContainText("Sending…");
  await staff.unrouteAll();
  for (const page of [client, staff]) await expect(texts(page)).toHaveText(["One", "Two", "Three"]);
});
