import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agency, PASSWORD, Person } from "../support/agency.js";
import { bytesIn, nextNight, nightsIn } from "../support/backups.js";
import { run } from "../support/services.js";
import { expect, test, visit } from "../support/test.js";

const mailThrough = ({ port }) => ({ TABLO_SMTP_URL: `smtp://127.0.0.1:${port}` });
const outputOf = (command) => command.catch((failure) => failure).then(({ stdout, stderr }) => stdout + stderr);

test("twelve nights hold each file once, and what only the old ones named goes with them", async ({
  ownInstall,
  mailbox,
}) => {
  const install = await (await ownInstall(mailThrough(mailbox))).start();
  const agency = await Agency.create(install, mailbox);
  const [{ owner }, tablo, folder] = [agency, await agency.tablo(), join(install.folder, "nights")];
  const content = randomBytes(20 << 20);
  const { id } = await owner.upload(tablo, "kept", content);
  await owner.upload(tablo, "purged", randomBytes(20 << 20));
  await nextNight(install, folder);
  await install.sql("delete from files where name = 'purged'");
  writeFileSync(join(folder, "tablo-1999-01-01T030000Z-schema-1.zip"), "");
  for (let night = 1; night < 12; night++) await nextNight(install, folder);
  expect(await bytesIn(folder)).toBeLessThan(42 << 20);

  for (const name of nightsIn(folder).slice(0, -3)) rmSync(join(folder, name));
  const last = await nextNight(install, folder);
  await expect.poll(() => readdirSync(join(folder, "stored-files", agency.id))).toHaveLength(1);
  const target = await ownInstall();
  await target.run(["restore", last]);
  const restored = new Person((await target.start()).app);
  await restored.post("auth/login", { email: owner.email, password: PASSWORD });
  expect(
    content.equals(Buffer.from(await (await restored.send("GET", `tablo-files/${tablo}/${id}`)).arrayBuffer())),
  ).toBe(true);
});

test("at the reserve, uploads stop, the owner is told, and deleting makes room", async ({
  ownInstall,
  mailbox,
  windowOf,
}) => {
  const install = await (await ownInstall(mailThrough(mailbox))).start();
  const agency = await Agency.create(install, mailbox);
  const [{ owner }, tablo] = [agency, await agency.tablo()];
  const leaving = async (megabytes) => {
    await install.stop();
    const { bavail, bsize } = statfsSync(install.folder);
    install.env.TABLO_DISK_RESERVE = `${bavail * bsize - megabytes * 2 ** 20}`;
    await install.start();
  };
  const upload = (path, content) => {
    const form = new FormData();
    form.append("file", new Blob([content]), "film");
    return owner.send("POST", path, form);
  };
  const [uploads, film] = [`tablo-files/${tablo}/upload`, Buffer.alloc(400 << 20)];
  const { id } = await owner.upload(tablo, "film", film);
  await owner.upload(tablo, "film", "x");
  await leaving(200);
  const refused = await upload(uploads, film);
  expect([refused.status, (await refused.json()).error.code]).toEqual([507, "disk_full"]);
  expect(readdirSync(join(install.folder, "files", agency.id))).toHaveLength(2);
  expect(await outputOf(install.command(["backup", join(install.folder, "mine.zip")]))).toContain("TABLO_DISK_RESERVE");

  await leaving(-200);
  expect([(await upload(uploads, "x")).status, (await upload(`tablos/${tablo}/import`, "title\nx")).status]).toEqual([
    507, 507,
  ]);
  expect(await outputOf(install.command(["doctor"]))).toMatch(/FAULT +storage +a disk is full/);
  await new Person(install.app).post("auth/login", { email: owner.email, password: PASSWORD });
  const page = await windowOf(owner);
  await visit(page, "/");
  await expect(page.getByRole("note")).toContainText("A disk of the server is full");
  await owner.call("DELETE", `tablo-files/${tablo}/${id}/versions/1`);
  await install.sql("select from graphile_worker.add_job('cleanup')");
  await expect.poll(async () => (await upload(uploads, "x")).status).toBe(201);
});

test("a backup from the future hides nothing, and one is taken all the same", async ({ ownInstall, mailbox }) => {
  const install = await (await ownInstall(mailThrough(mailbox))).start();
  await Agency.create(install, mailbox);
  await install.sql("update organizations set created_at = now() - interval '2 days'");
  const folder = join(install.folder, "nights");
  mkdirSync(folder);
  writeFileSync(join(folder, "tablo-2999-01-01T030000Z.zip"), "");
  await install.stop();
  install.env.TABLO_BACKUP_DIR = folder;
  expect(await outputOf(install.command(["doctor"]))).toContain("a backup is overdue");
  await install.start();
  await expect.poll(() => nightsIn(folder)).toHaveLength(2);
});

test("a purge of the package keeps the secret key and no other setting", async ({ ownInstall }) => {
  const { folder } = await ownInstall();
  const script = readFileSync(`${import.meta.dirname}/../../deploy/debian/postrm`, "utf8");
  const purge = () => run("sh", ["-c", script.replace(/ \/(etc|run)\//g, ` ${folder}/`), "postrm", "purge"]);
  const [settings, key] = [join(folder, "tablo.env"), `TABLO_SECRET_KEY='${"a1".repeat(32)}'\n`];
  writeFileSync(settings, `TABLO_SMTP_URL='smtp://a:b@example.com'\n${key}# TABLO_SECRET_KEY=00\n`);
  await purge();
  expect(readFileSync(settings, "utf8")).toBe(key);
  writeFileSync(settings, "TABLO_SECRET_KEY=''\n");
  await purge();
  expect(existsSync(settings)).toBe(false);
});
