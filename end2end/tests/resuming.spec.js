import { createHash, randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agency } from "../support/agency.js";
import { Cluster } from "../support/cluster.js";
import { button, dialog, expect, link, row, test, visit } from "../support/test.js";
import { BreakingLine, resumableUpload } from "../support/tus.js";

const SLOWLY = { timeout: 90_000 };
const sha256 = (bytes) => createHash("sha256").update(Buffer.from(bytes)).digest("hex");
const mailThrough = ({ port }) => ({ TABLO_SMTP_URL: `smtp://127.0.0.1:${port}` });

async function limitUploads(page, uploadThroughput) {
  const session = await page.context().newCDPSession(page);
  const conditions = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput };
  await session.send("Network.emulateNetworkConditions", conditions);
  return () => session.send("Network.emulateNetworkConditions", { ...conditions, uploadThroughput: -1 });
}

test("tus-js-client gets a file through a breaking line to two processes on S3 @s3", async ({ service, mailbox }) => {
  const cluster = await (await service(Cluster, mailThrough(mailbox))).start();
  const agency = await Agency.create(cluster, mailbox);
  const [{ owner }, tablo, content] = [agency, await agency.tablo(), randomBytes(17 << 20)];
  const line = await service(BreakingLine, cluster.port, 4 << 20);
  const file = await resumableUpload(owner, line.port, tablo, content, { chunkSize: 3 << 20 });
  expect(line.cuts).toBeGreaterThan(3);
  expect([file.name, file.sha256]).toEqual(["Été.mov", sha256(content)]);
  expect(sha256(await (await owner.send("GET", `tablo-files/${tablo}/${file.id}`)).arrayBuffer())).toBe(file.sha256);
  expect(await cluster.s3.keys()).toHaveLength(1);

  const tus = { "tus-resumable": "1.0.0", "upload-length": content.length, "upload-metadata": "filename eA==" };
  const created = await owner.send("POST", `tablo-files/${tablo}/uploads`, undefined, tus);
  const upload = created.headers.get("location").split("/api/v1/")[1];
  const bytes = { ...tus, "upload-offset": 0, "content-type": "application/offset+octet-stream" };
  expect((await owner.send("PATCH", upload, content.subarray(0, 6 << 20), bytes)).status).toBe(204);
  const unfinished = async () => (await (await cluster.s3.send("GET", "?uploads")).text()).match(/<UploadId>/g);
  expect(await unfinished()).toHaveLength(1);
  expect((await owner.send("DELETE", upload, undefined, tus)).status).toBe(204);
  expect([await unfinished(), (await cluster.s3.keys()).length]).toEqual([null, 1]);
});

test("a large file goes on after a restart and after a reload, and shows the time that is left", async ({
  ownInstall,
  mailbox,
  windowOf,
}) => {
  const install = await (await ownInstall(mailThrough(mailbox))).start();
  const agency = await Agency.create(install, mailbox);
  const [tablo, content, path] = [await agency.tablo(), randomBytes(30 << 20), join(install.folder, "film.mov")];
  writeFileSync(path, content);
  const page = Object.assign(await windowOf(await agency.client(tablo)), { expectsOutage: true });
  const offsets = [];
  page.on("request", (sent) => sent.method() === "PATCH" && offsets.push(Number(sent.headers()["upload-offset"])));
  await visit(page, `/tablo/${tablo}/files`);
  const stopLimiting = await limitUploads(page, 400_000);
  await page.getByLabel("Upload files").setInputFiles(path);
  await expect(row(page, "film.mov")).toContainText(/About \d+ (seconds|minutes) left/);

  await install.stop();
  await expect(row(page, "film.mov")).toContainText("Waiting for the connection", SLOWLY);
  await install.start();
  await expect(row(page, "film.mov")).toContainText(/About \d+/, SLOWLY);
  const afterRestart = offsets.at(-1);
  expect(afterRestart).toBeGreaterThan(0);

  const [question] = await Promise.all([
    page.waitForEvent("dialog").then((asked) => asked.accept().then(() => asked.type())),
    visit(page, `/tablo/${tablo}/files`),
  ]);
  expect(question).toBe("beforeunload");
  await stopLimiting();
  await page.getByLabel("Upload files").setInputFiles(path);
  await expect(link(page, "Download film.mov")).toBeVisible(SLOWLY);
  expect(offsets.at(-1)).toBeGreaterThan(afterRestart);
  const { items } = await agency.owner.get(`tablo-data/${tablo}/files`);
  expect(items.map((file) => file.sha256)).toEqual([sha256(content)]);
});

test("a large attachment and a large version go on by themselves", async ({ agency, scene: { tablo, staff } }) => {
  const [first, second] = [randomBytes(5 << 20), randomBytes(5 << 20)];
  const file = (name, buffer) => ({ name, buffer, mimeType: "text/plain" });
  let requests = 0;
  staff.expectsOutage = true;
  await staff.route("**/uploads/*", (route) => (requests++ % 3 === 0 ? route.abort() : route.continue()));
  await visit(staff, `/tablo/${tablo}/discussion`);
  await staff.getByLabel("Attach").setInputFiles([file("film.bin", first), file("notes.txt", Buffer.from("x"))]);
  await staff.getByRole("textbox").fill("Here it is");
  await button(staff, "Send").click();
  await expect(row(staff, "Here it is").first()).toContainText(/film.bin.*notes.txt/, SLOWLY);

  const [film] = (await agency.owner.get(`tablo-data/${tablo}/messages`)).items[0].files;
  await visit(staff, `/tablo/${tablo}/files?open=file&id=${film.id}`);
  await dialog(staff).getByLabel("Upload a new version").setInputFiles(file("other.bin", second));
  const sums = async () =>
    (await agency.owner.get(`tablo-files/${tablo}/${film.id}/versions`)).items.map((it) => it.sha256);
  await expect.poll(sums, SLOWLY).toEqual([second, first].map(sha256));
  expect(requests).toBe(6);
});

test("a large upload can be cancelled, and then takes up no room", async ({ install, scene: { tablo, client } }) => {
  await visit(client, `/tablo/${tablo}/discussion`);
  await limitUploads(client, 100_000);
  await client.getByLabel("Attach").setInputFiles({ name: "wrong.bin", buffer: randomBytes(5 << 20), mimeType: "a/b" });
  await client.getByRole("textbox").fill("Here it is");
  await button(client, "Send").click();
  await expect(client.locator(".time-left")).toContainText("left");
  const unfinished = () => install.sql(`select count(*) from uploads where tablo_id = '${tablo}'`);
  expect(await unfinished()).toBe("1");
  await button(client, "Cancel").click();
  await expect(client.getByRole("alert")).toContainText("The upload was cancelled.");
  await expect(client.getByRole("textbox")).toHaveValue("Here it is");
  await expect(button(client, "Cancel")).toHaveCount(0);
  expect(await unfinished()).toBe("0");
});
