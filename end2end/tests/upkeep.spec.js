import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agency, freshAddress, PASSWORD, Person } from "../support/agency.js";
import { S3 } from "../support/s3.js";
import { freePort, run } from "../support/services.js";
import { expect, submit, test, visit, withAndWithoutJavaScript } from "../support/test.js";

const mailThrough = ({ port }) => ({ TABLO_SMTP_URL: `smtp://127.0.0.1:${port}` });
const outputOf = (command) => command.catch((failure) => failure).then(({ stdout, stderr }) => stdout + stderr);

test("the server puts an encrypted backup into S3, which age and restore both open @s3", async ({
  ownInstall,
  mailbox,
  service,
}) => {
  const [s3, install] = [await service(S3), await ownInstall(mailThrough(mailbox))];
  const [key, file, decrypted] = ["key.txt", "backup.age", "backup.zip"].map((name) => join(install.folder, name));
  await run("age-keygen", ["-o", key]);
  const agency = await Agency.create(await install.start(), mailbox);
  const tablo = await agency.tablo();
  const { id } = await agency.owner.upload(tablo, "large", Buffer.alloc(6 << 20, "x"));
  await install.stop();
  Object.assign(install.env, s3.settings, {
    TABLO_STORAGE_URL: "",
    TABLO_BACKUP_DIR: "s3://files/backups",
    TABLO_BACKUP_RECIPIENT: readFileSync(key, "utf8").match(/age1\w+/)[0],
  });
  await install.start();
  await expect.poll(() => install.log, { timeout: 60_000 }).toContain("backed up to");
  const keys = (await s3.keys()).filter((name) => !name.startsWith("backups/stored-files/"));
  expect(keys).toEqual([expect.stringMatching(/^backups\/tablo-.*Z\.zip\.age$/)]);
  expect(readdirSync(install.folder).filter((name) => name.startsWith("tablo-"))).toEqual([]);
  expect(await install.run(["doctor"])).toMatch(/ok +backups +s3:\/\/files\/backups holds 1/);

  writeFileSync(file, Buffer.from(await (await s3.send("GET", keys[0])).arrayBuffer()));
  await run("age", ["--decrypt", "--identity", key, "--output", decrypted, file]);
  const target = await ownInstall();
  const bucket = { ...s3.settings, TABLO_STORAGE_URL: "" };
  const verify = ["backup", "verify", decrypted, "--identity", key];
  expect(await outputOf(target.command(verify))).toContain("stored-files");
  expect(await target.run(verify, { ...bucket, TABLO_BACKUP_DIR: "s3://files/backups" })).toContain("is whole");
  expect(await outputOf(target.command(["restore", file]))).toContain("--identity");
  expect(existsSync(join(target.folder, "postgres"))).toBe(false);
  await target.run(["restore", `s3://files/${keys[0]}`, "--identity", key], bucket);
  const owner = new Person((await target.start()).app);
  await owner.post("auth/login", { email: agency.owner.email, password: PASSWORD });
  expect(await (await owner.send("GET", `tablo-files/${tablo}/${id}`)).text()).toHaveLength(6 << 20);
});

test("an overdue backup shows in the doctor, the metrics and a banner, and every metric that is watched exists", async ({
  ownInstall,
  mailbox,
  windowOf,
}) => {
  const metrics = `127.0.0.1:${await freePort()}`;
  const install = await ownInstall({ ...mailThrough(mailbox), TABLO_METRICS_LISTEN: metrics });
  const first = await Agency.create(await install.start(), mailbox);
  const second = await Agency.create(install, mailbox, "Second Agency");
  await install.sql("update organizations set created_at = created_at - interval '2 days'");
  await install.stop();
  writeFileSync(join(install.folder, "not-a-folder"), "");
  install.env.TABLO_BACKUP_DIR = join(install.folder, "not-a-folder");
  await install.start();

  const scrape = async () => (await fetch(`http://${metrics}/metrics`)).text();
  await expect.poll(scrape).toContain('tablo_trouble{kind="backup_overdue"} 1');
  expect(await outputOf(install.command(["doctor"]))).toMatch(/FAULT +backups +a backup is overdue/);
  const [told, other] = [await windowOf(first.owner), await windowOf(second.owner)];
  await Promise.all([visit(told, "/"), visit(other, "/")]);
  await expect(told.getByRole("note")).toContainText("A backup is overdue.");
  await expect(other.getByRole("note")).toHaveCount(0);

  const watched = ["alerts.yml", "dashboard.json"].flatMap((name) =>
    readFileSync(`${import.meta.dirname}/../../deploy/monitoring/${name}`, "utf8").match(/\btablo_\w+/g),
  );
  expect((await scrape()).match(/^tablo_\w+/gm)).toEqual(expect.arrayContaining(watched));
});

test("mail that has long been failing leaves as soon as its setting is mended", async ({ ownInstall, mailbox }) => {
  const install = await (await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${await freePort()}` })).start();
  const owner = freshAddress("owner");
  await install.run(["org", "create", "--name", "Sample Agency", "--owner", owner]);
  const aged = `update graphile_worker._private_jobs set created_at = now() - interval '2 hours',
    run_at = now() + interval '2 hours' where last_error is not null and locked_at is null returning 'aged'`;
  await expect.poll(() => install.sql(aged)).toContain("aged");
  expect(await outputOf(install.command(["doctor"]))).toMatch(/FAULT +mail +mail has been failing since [^\\"]*\n/);
  await install.stop();
  Object.assign(install.env, mailThrough(mailbox));
  await install.start();
  await mailbox.take(owner);
});

withAndWithoutJavaScript(() => {
  test("a token takes the password once the sign-in is old, and is announced by mail", async ({
    agency,
    install,
    mailbox,
    windowOf,
  }) => {
    await install.sql(
      `update sign_ins set created_at = now() - interval '1 hour' where account_id = '${agency.owner.id}'`,
    );
    const page = await windowOf(agency.owner);
    await visit(page, "/account");
    const form = page.locator("form[action*='tokens/create']");
    await submit(form, { "What is it for?": "Script" }, "Create a token");
    await expect(form).toContainText("To be sure that it is you");
    await expect(form.getByLabel("Current password")).toBeFocused();
    await submit(form, { "Current password": PASSWORD }, "Create a token");
    await expect(page.getByRole("listitem").filter({ hasText: "Script" })).toBeVisible();
    await expect(form.getByLabel("Current password")).toHaveCount(0);
    expect((await mailbox.take(agency.owner.email, "security")).subject).toContain("an API token was created");
  });
});
