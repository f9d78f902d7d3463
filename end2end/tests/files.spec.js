import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Agency } from "../support/agency.js";
import {
  button,
  catchUp,
  choose,
  dialog,
  expect,
  fromMenu,
  link,
  PICTURE,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";
import { megabytesForOneGibibyte } from "../support/transfer.js";

async function pick(page, files) {
  await choose(page, "Upload files", files);
  if (!page.hydrates) await button(page, "Upload").click();
  for (const name of Object.keys(files)) await expect(link(page, `Download ${name}`)).toBeVisible();
}

async function download(page, from) {
  const [file] = await Promise.all([page.waitForEvent("download"), from.click()]);
  return [file.suggestedFilename(), readFileSync(await file.path(), "utf8")];
}

withAndWithoutJavaScript(() => {
  test("files: upload, versions, previews, folders and the trash", async ({ scene: { staff, client, open } }) => {
    const [page, html] = ["見積書 é.html", "<script>console.error('it ran')</script>"];
    await open("/files");
    await pick(client, { [page]: html, "photo.gif": PICTURE });
    await expect(row(client, "photo.gif").locator("img")).toHaveJSProperty("naturalWidth", 1);
    await catchUp(staff);
    expect(await download(staff, link(staff, `Download ${page}`))).toEqual([page, html]);

    await pick(staff, { [page]: "second" });
    await expect(row(staff, "Version 2")).toContainText(page);
    await catchUp(client);
    await link(client, new RegExp(`^${page}`)).click();
    expect(await download(client, link(client, "Download Version 1"))).toEqual([page, html]);
    await expect(dialog(client).getByText(/Delete|Rename/)).toHaveCount(0);
    await link(client, "Close").click();

    await fromMenu(staff, "New folder");
    await submit(dialog(staff), { Name: "Photos" }, "Save");
    await link(staff, /^photo.gif/).click();
    await link(staff, "Rename or move").click();
    await submit(dialog(staff), { Name: "shop.gif", "In folder": { option: "Photos" } }, "Save");
    await expect(dialog(staff)).toHaveCount(0);
    await catchUp(client);
    for (const window of [staff, client]) await link(window, "Photos").click();
    await expect(row(client, "shop.gif")).toBeVisible();

    await link(staff, /^shop.gif/).click();
    await button(dialog(staff), "Delete").click();
    await expect(toast(staff)).toContainText("Moved to the trash");
    await catchUp(client);
    await expect(client.getByText("No files here yet")).toBeVisible();
    await fromMenu(staff, "Trash");
    await button(staff, "Restore").click();
    await expect(toast(staff)).toContainText("is restored");
    await catchUp(client);
    await expect(row(client, "shop.gif")).toBeVisible();

    await link(staff, "All files").click();
    await staff.getByLabel("Internal").check();
    await pick(staff, { "quote.txt": "x" });
    await expect(row(staff, "quote.txt")).toContainText("Internal");
    await link(client, "All files").click();
    await expect(client.getByRole("main").getByRole("listitem")).toHaveText([/Photos/, /見積書/]);
  });
});

withAndWithoutJavaScript(() => {
  test("a file over the limit gets a clear message", async ({ ownInstall, mailbox, windowOf }) => {
    const install = await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`, TABLO_MAX_UPLOAD: "1MiB" });
    const agency = await Agency.create(await install.start(), mailbox);
    const staff = await windowOf(agency.owner);
    await visit(staff, `/tablo/${await agency.tablo()}/files`);
    await staff
      .getByLabel("Upload files")
      .setInputFiles({ name: "large", mimeType: "text/plain", buffer: Buffer.alloc(20 << 20) });
    if (!staff.hydrates) await button(staff, "Upload").click();
    await expect(staff.getByText("Too large: the limit is 1 MB.")).toBeVisible();
  });
});

test("dropped files each get a progress bar, and a failure can be tried again", async ({
  scene: { staff, client, open },
}) => {
  await open("/files");
  const held = [];
  await staff.route("**/upload*", (route) => held.push(route));
  const dataTransfer = await staff.evaluateHandle(() => {
    const transfer = new DataTransfer();
    for (const name of ["one.txt", "two.txt"]) transfer.items.add(new File(["x"], name));
    return transfer;
  });
  await staff.dispatchEvent(".drop-zone", "drop", { dataTransfer });
  await staff.getByLabel("Internal").check();
  await link(staff, "Tasks").click();
  await expect(staff.getByText("No tasks yet")).toBeVisible();
  await link(staff, "Files").click();
  await expect(staff.getByRole("progressbar")).toHaveCount(2);
  await expect(staff.getByLabel("Internal")).toBeChecked();

  staff.expectsOutage = true;
  await expect.poll(() => held.length).toBe(1);
  await held[0].continue();
  await expect.poll(() => held.length).toBe(2);
  await held[1].abort();
  await expect(row(client, "one.txt")).toBeVisible();
  await expect(row(staff, "two.txt").getByRole("alert")).toContainText("cannot be reached");
  await staff.unroute("**/upload*");
  await button(row(staff, "two.txt"), "Retry").click();
  await expect(row(client, "two.txt")).toBeVisible();
  await expect(staff.getByRole("alert")).toHaveCount(0);
});

test("a client drops a folder, and it arrives with its subfolders", async ({
  scene: { client, staff, open },
}, info) => {
  const many = Array.from({ length: 101 }, (_, number) => `Shop/Inside/${number}.txt`);
  for (const path of ["Shop/front.txt", "Shop/.DS_Store", ...many].map((name) => info.outputPath(name))) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, "x");
  }
  await open("/files");
  // Only the browser itself can make a drop that holds a folder.
  const browser = await client.context().newCDPSession(client);
  const data = { items: [], files: [info.outputPath("Shop")], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"])
    await browser.send("Input.dispatchDragEvent", { type, x: 600, y: 300, data });

  await link(staff, "Shop").click();
  await expect(staff.locator(".row.file, .row:has(.folder)")).toHaveText([/Inside/, /front.txt/]);
  await expect(client.getByRole("progressbar")).toHaveCount(0, { timeout: 120_000 });
  await expect(client.getByRole("alert")).toHaveCount(0);
  await link(staff, "Inside").click();
  await expect(staff.locator(".row.file")).toHaveCount(100);
  await link(staff, "Next page").click();
  await expect(staff.locator(".row.file")).toHaveCount(1);
});

test("a file of 1 GiB adds under 50 MB to the server's memory @one-process", async ({ agency }) => {
  expect(await megabytesForOneGibibyte(agency)).toBeLessThan(50);
});
