import {
  button,
  catchUp,
  dialog,
  expect,
  expectDrawn,
  fromMenu,
  link,
  PHONE,
  PICTURE,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

/** Silence, as a WAV file of one byte a sample. */
function recording(seconds) {
  const head = Buffer.from(
    "RIFF____WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data____",
    "latin1",
  );
  head.writeUInt32LE(36 + 8000 * seconds, 4);
  head.writeUInt32LE(8000 * seconds, 40);
  return Buffer.concat([head, Buffer.alloc(8000 * seconds, 128)]);
}

/** Runs in the browser. */
async function filmACanvas() {
  const canvas = Object.assign(document.createElement("canvas"), { width: 320, height: 240 });
  const recorder = new MediaRecorder(canvas.captureStream(), { mimeType: "video/webm" });
  const pieces = [];
  recorder.ondataavailable = ({ data }) => data.size && pieces.push(data);
  recorder.start(50);
  while (pieces.length < 5) {
    canvas.getContext("2d").fillRect(Math.random() * 64, Math.random() * 48, 8, 8);
    await new Promise(requestAnimationFrame);
  }
  await new Promise((resolve) => Object.assign(recorder, { onstop: resolve }).stop());
  return [...new Uint8Array(await new Blob(pieces).arrayBuffer())];
}

withAndWithoutJavaScript(() => {
  test("a PDF is read page by page, pinned by keyboard, and its pin settled", async ({
    agency,
    pdfOf,
    scene: { tablo, staff, client, open },
  }) => {
    await agency.owner.upload(tablo, "Deck.pdf", await pdfOf("One", "Two", "Three"));
    await open("/files");
    await expectDrawn(row(client, "Deck.pdf").locator("img"));
    await link(client, /^Deck.pdf/).click();
    await link(client, "Next page").click();
    await expect(client.locator(".steps").first()).toHaveText("2 / 3");
    const page = client.getByRole("img", { name: "Page 2" });
    await expectDrawn(page);
    const { width } = await page.boundingBox();
    await link(client, "Zoom in").click();
    await expect.poll(async () => (await page.boundingBox()).width).toBeGreaterThan(1.9 * width);

    if (client.hydrates) {
      await button(client, "Add a pin").press("Enter");
      await expect(button(client, /^New pin/)).toBeFocused();
      for (const key of ["ArrowLeft", "ArrowLeft", "Enter"]) await client.keyboard.press(key);
      await expect(client.getByLabel("Write a comment")).toBeFocused();
    } else {
      await dialog(client).locator("summary", { hasText: "Add a pin" }).click();
      await client.getByLabel("From the left (%)").fill("46");
      await client.getByLabel("From the top (%)").fill("20");
    }
    await submit(client, { "Write a comment": "A larger title" }, "Comment");
    await expect(link(client, "Pin 1: A larger title")).toHaveAttribute("style", /left: ?46%/);

    await catchUp(staff);
    await link(staff, /^Deck.pdf/).click();
    await link(staff, "Pin 1: Version 1 · Page 2").press("Enter");
    await expect(link(staff, "Pin 1: A larger title")).toBeVisible();
    await button(staff, "Turn into a task").click();
    await expect(toast(staff)).toContainText("A larger title");
    await button(staff, "Resolve").click();
    await expect(button(staff, "Reopen")).toBeVisible();
    await catchUp(client);
    await expect(row(dialog(client), "A larger title")).toContainText("Resolved");
    await link(client, "Open the task").click();
    await link(client, "A pinned comment").click();
    await expectDrawn(page);
  });

  test("a damaged PDF says so, and a page or a drawing that was uploaded never runs", async ({
    agency,
    scene: { tablo, client },
  }) => {
    const script = "<script>console.error('it ran')</script>";
    const svg = (size) => `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${script}</svg>`;
    const drawing = await agency.owner.upload(tablo, "drawing.svg", svg('width="40" height="40"'));
    await visit(client, `/tablo/${tablo}?open=file&id=${drawing.id}`);
    await expectDrawn(client.locator(".work img"));
    for (const [name, content, shown] of [
      ["cut.pdf", "%PDF-1.7", /is damaged.*Download the file/],
      ["page.html", script, script],
      // Only a script finds out that a picture has not loaded.
      ...(client.hydrates ? [["empty.svg", svg(""), /cannot be shown.*Download the file/]] : []),
    ]) {
      const file = await agency.owner.upload(tablo, name, content);
      await visit(client, `/tablo/${tablo}?open=file&id=${file.id}`);
      await catchUp(client);
      await expect(client.locator(".work")).toHaveText(shown);
    }
  });
});

test("a picture takes a pin where it is tapped, also when zoomed", async ({
  agency,
  scene: { tablo, client, open },
}) => {
  const file = await agency.owner.upload(tablo, "logo.gif", PICTURE);
  await open(`/files?open=file&id=${file.id}&zoom=2`);
  const picture = client.locator(".sheet img");
  await expectDrawn(picture);
  const { width, height } = await picture.boundingBox();
  await picture.click({ position: { x: width / 4, y: height / 10 } });
  await submit(client, { "Write a comment": "Here" }, "Comment");
  await link(client, "Pin 1: Here").press("Enter");
  await expect(row(dialog(client), "Here")).toBeFocused();
  const [{ pin }] = (await agency.owner.get(`tablo-data/${tablo}/comments`)).items;
  expect(pin).toEqual({ version: 1, page: 1, x: expect.closeTo(0.25, 2), y: expect.closeTo(0.1, 2) });
});

test("recordings play in the browser's player, and a pin keeps a moment", async ({
  agency,
  windowOf,
  scene: { tablo, staff, client, open },
}) => {
  const film = Buffer.from(await (await windowOf()).evaluate(filmACanvas));
  for (const [name, content, player, moment] of [
    ["film.webm", film, "video", 0],
    ["jingle.wav", recording(90), "audio", 75],
  ]) {
    const file = await agency.owner.upload(tablo, name, content);
    await open(`/files?open=file&id=${file.id}`);
    await expect.poll(() => client.locator(player).evaluate((media) => media.readyState)).toBeGreaterThan(0);
    await client.locator(player).evaluate((media, currentTime) => Object.assign(media, { currentTime }), moment);
    await button(client, "Add a pin").click();
    if (player === "video") await client.locator(".frame-cover").click({ position: { x: 20, y: 20 } });
    else {
      await client.locator(player).evaluate((media) => Object.assign(media, { currentTime: 80 }));
      await button(client, "End it where the player is").click();
    }
    await submit(client, { "Write a comment": "Too loud" }, "Comment");
    await link(staff, `Pin 1: Version 1 · ${moment ? "1:15 – 1:20" : "0:00"}`).click();
    await expect(staff.locator(player)).toHaveJSProperty("currentTime", moment);
    await expect(staff.locator(".frame .pin")).toHaveCount(player === "video" ? 1 : 0);
  }
});

test("a PDF's text can be selected, its links work, and zooming fetches a sharper page", async ({
  agency,
  pdfOf,
  scene: { tablo, client },
}) => {
  const page = 'Price: 4,200 EUR<p><a href="https://example.com/terms">Our terms</a></p>';
  const { id } = await agency.owner.upload(tablo, "Quote.pdf", await pdfOf(page));
  await visit(client, `/tablo/${tablo}/files?open=file&id=${id}`);
  const [picture, line] = [client.locator(".sheet img"), client.locator(".sheet").getByText("Price: 4,200 EUR")];
  await expectDrawn(picture);
  await expect(line).toBeVisible();
  expect(await client.locator(".sheet").ariaSnapshot()).toContain("4,200 EUR");
  const box = await line.boundingBox();
  await client.mouse.move(box.x + 1, box.y + box.height / 2);
  await client.mouse.down();
  await client.mouse.move(box.x + box.width - 1, box.y + box.height / 2, { steps: 5 });
  await client.mouse.up();
  expect(await client.evaluate(() => getSelection().toString())).toBe("Price: 4,200 EUR");
  await expect(client.locator(".pin.draft")).toHaveCount(0);
  await client.evaluate(() => getSelection().empty());
  await line.click();
  await expect(client.locator(".pin.draft")).toBeVisible();
  await expect(link(client, "https://example.com/terms")).toHaveAttribute("href", "https://example.com/terms");
  await link(client, "Zoom in").click();
  await expect.poll(() => picture.evaluate((img) => img.naturalWidth)).toBeGreaterThan(4000);
});

test("on a phone, pages scroll on and are pinched, and a pin and its comment show each other", async ({
  agency,
  pdfOf,
  windowOf,
  scene: { tablo, person, add },
}) => {
  const { id } = await agency.owner.upload(tablo, "A deck.pdf", await pdfOf("One", "Two", "Three", "Four"));
  await agency.owner.upload(tablo, "B logo.gif", PICTURE);
  await add("comments", { file_id: id, body: "Larger", pin: { version: 1, page: 1, x: 0.5, y: 0.5 } });
  const phone = await windowOf(person, PHONE);
  await visit(phone, `/tablo/${tablo}/files?open=file&id=${id}`);
  const [pin, comment] = [link(phone, "Pin 1: Larger"), row(dialog(phone), "Larger")];
  await expectDrawn(phone.getByRole("img", { name: "Page 2" }));
  await expect(comment).not.toBeInViewport();
  await phone.locator(".work").evaluate((work) => work.scrollTo(0, work.scrollHeight));
  await expect(phone).toHaveURL(/page=4/);
  await expect(pin).not.toBeInViewport();

  await phone.locator(".sheet-handle summary").tap();
  await link(comment, /^Pin 1/).tap();
  await expect(pin).toBeInViewport();
  await phone.locator(".sheet-handle summary").tap();
  await expect(comment).not.toBeInViewport();
  await pin.tap();
  await expect(comment).toBeInViewport();
  await phone.locator(".sheet-handle summary").tap();

  const chromium = await phone.context().newCDPSession(phone);
  const touch = (type, ...xs) =>
    chromium.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((x) => ({ x, y: 300 })) });
  await touch("touchStart", 150, 230);
  for (const further of [20, 40]) await touch("touchMove", 150 - further, 230 + further);
  await touch("touchEnd");
  await expect(phone).toHaveURL(/zoom=2/);
  expect((await phone.getByRole("img", { name: "Page 1" }).boundingBox()).width).toBeGreaterThan(650);
  await expect(phone.locator(".pin.draft")).toHaveCount(0);

  await visit(phone, `/tablo/${tablo}/files?open=file&id=${id}`);
  await expectDrawn(phone.getByRole("img", { name: "Page 2" }));
  await phone.touchscreen.tap(100, 570);
  const bottomOfPin = () => phone.locator(".pin.draft").evaluate((pin) => pin.getBoundingClientRect().bottom);
  await expect(phone.getByLabel("Write a comment")).toBeFocused();
  await expect.poll(bottomOfPin).toBeLessThan((await phone.locator(".comments > .composer").boundingBox()).y);
});

test("on a desk, thumbnails lead to their pages, and the next file opens in place", async ({
  agency,
  pdfOf,
  scene: { tablo, client, open },
}) => {
  const { id } = await agency.owner.upload(tablo, "A deck.pdf", await pdfOf("One", "Two", "Three"));
  await agency.owner.upload(tablo, "B ours.gif", PICTURE, "?internal=true");
  await agency.owner.upload(tablo, "C logo.gif", PICTURE);
  await open(`/files?open=file&id=${id}`);
  await link(client.locator(".page-thumbnails"), "Page 3").click();
  await expect(client.getByRole("img", { name: "Page 3" })).toBeInViewport();
  await client.getByLabel("Write a comment").fill("About the deck");
  await link(client, "Next file").click();
  await expect(dialog(client).getByRole("heading").first()).toHaveText("C logo.gif");
  await expect(client.getByLabel("Write a comment")).toHaveValue("");
  await link(client, "Previous file").click();
  await expect(client.getByLabel("Write a comment")).toHaveValue("About the deck");
});

test("areas are drawn by mouse and by keyboard, filtered, and printed with their pictures", async ({
  agency,
  pdfOf,
  scene: { tablo, staff, person },
}) => {
  const comments = `tablo-data/${tablo}/comments`;
  const { id } = await agency.owner.upload(tablo, "Deck.pdf", await pdfOf("One"));
  await agency.owner.upload(tablo, "Next.txt", "Next");
  await person.post(comments, { file_id: id, body: "Theirs", pin: { version: 1, page: 1, x: 0.9, y: 0.1 } });
  await visit(staff, `/tablo/${tablo}/files?open=file&id=${id}`);
  await expectDrawn(staff.locator(".sheet img"));
  const page = await staff.locator(".sheet img").boundingBox();
  await staff.mouse.move(page.x + page.width * 0.6, page.y + page.height * 0.4);
  await staff.mouse.down();
  await staff.mouse.move(page.x + page.width * 0.2, page.y + page.height * 0.2, { steps: 4 });
  await staff.mouse.up();
  await expect(staff.getByLabel("Write a comment")).toBeFocused();
  await staff.keyboard.type("By");
  await link(staff, "Next file").click();
  await expect(staff.locator(".plain-text")).toBeVisible();
  await link(staff, "Previous file").click();
  await expect(staff.locator(".area.draft")).toBeVisible();
  await submit(staff, { "Write a comment": "By mouse" }, "Comment");
  await expect(staff.locator(".pin.draft")).toHaveCount(0);

  await button(staff, "Add a pin").click();
  await expect(staff.locator(".pin.draft")).toBeFocused();
  for (const key of ["Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowDown", "Enter"])
    await staff.keyboard.press(key);
  await submit(staff, { "Write a comment": "By keyboard" }, "Comment");
  await expect(staff.locator(".area:not(.draft)")).toHaveCount(2);
  const [, byMouse, byKeyboard] = (await person.get(comments)).items;
  const near = (share) => expect.closeTo(share, 2);
  expect(byMouse.pin).toMatchObject({ x: near(0.2), y: near(0.2), width: near(0.4), height: near(0.2) });
  expect(byKeyboard.pin).toMatchObject({ x: 0.5, width: 0.04, height: 0.04 });

  await agency.owner.patch(`${comments}/${byMouse.id}`, { resolved: true });
  await fromMenu(dialog(staff), "Still open", "Filter");
  await expect(staff.locator(".sheet .pin")).toHaveText(["1", "3"]);
  await fromMenu(dialog(staff), "Sample Client", "Filter");
  await expect(staff.locator(".comments .message")).toHaveText([/Theirs/]);
  await link(staff, /Remove Pinned by/).click();
  await link(staff, "List to print").click();
  await staff.emulateMedia({ media: "print" });
  await expect(staff.locator(".listed-pin")).toHaveText([/Theirs/, /By keyboard/]);
  await expectDrawn(staff.locator(".listed-pin img").last());
  await expect(staff.locator(".listed-pin .area")).toBeVisible();
});
