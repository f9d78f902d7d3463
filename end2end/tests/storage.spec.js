import { createHash, randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Agency, PASSWORD, Person } from "../support/agency.js";
import {
  breakingAfter,
  likeGarage,
  refusingEverything,
  S3,
  StoreProxy,
  unchanged,
  withoutListing,
} from "../support/s3.js";
import { test as base, expect, PICTURE } from "../support/test.js";

const sha256 = (bytes) => createHash("sha256").update(Buffer.from(bytes)).digest("hex");

const test = base.extend({
  /** Starts an install with one tablo on S3, behind a proxy if a manner is given. */
  onS3: ({ ownInstall, mailbox, service }, use) =>
    use(async (manner) => {
      const s3 = await service(S3);
      const store = manner ? await service(StoreProxy, s3, manner) : s3;
      const install = await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`, ...store.settings });
      const agency = await Agency.create(await install.start(), mailbox);
      const [{ owner }, tablo] = [agency, await agency.tablo()];
      const path = (file) => `tablo-files/${tablo}/${file.id}`;
      return { s3, store, install, owner, tablo, path, upload: (name, content) => owner.upload(tablo, name, content) };
    }),
});

/** All that a command printed, after "passed" or "failed". */
const outcome = (install, ...args) =>
  install.command(args).then(
    ({ stdout, stderr }) => `passed\n${stdout}${stderr}`,
    ({ stdout, stderr }) => `failed\n${stdout}${stderr}`,
  );

async function expectContent(person, path, content, headers = {}) {
  const response = await person.send("GET", path, undefined, headers);
  expect(response.status).toBe(headers.range ? 206 : 200);
  expect(sha256(await response.arrayBuffer())).toBe(sha256(content));
}

/** It is made for the first request, and read from the store for the second. */
async function expectPreview(person, path) {
  const made = await person.send("GET", `${path}/preview`);
  expect([made.status, made.headers.get("content-type")]).toEqual([200, expect.stringMatching(/^image/)]);
  await expectContent(person, `${path}/preview`, await made.arrayBuffer());
}

async function expectNothingStored({ install, s3 }) {
  const left = async () => [await s3.keys(), await install.sql("select count(*) from loose_objects")];
  await expect.poll(left).toEqual([[], "0"]);
}

async function purge({ install, owner, path }, files) {
  for (const file of files) await owner.call("DELETE", path(file));
  await install.sql("update files set deleted_at = deleted_at - interval '1 year'");
  await install.sql("select graphile_worker.add_job('cleanup', '{}')");
}

/** Takes the only object out of the store, and returns its name as Tablo gives it. */
async function loseObject(s3) {
  const [key] = await s3.keys();
  await s3.call("DELETE", key);
  return key.replace("tablo/", "");
}

test("files of every size come back whole, and a purge leaves nothing @s3", async ({ onS3 }) => {
  const site = await onS3();
  const { s3, install, owner, path, upload } = site;
  const files = [];
  for (const size of [0, 1000, 5 << 20, 11 << 20]) {
    const content = randomBytes(size);
    const file = await upload(`${size}`, content);
    await expectContent(owner, path(file), content);
    // In the largest file, this spans two parts.
    const [first, last] = [Math.floor(size * 0.4), Math.floor(size * 0.6)];
    if (size)
      await expectContent(owner, path(file), content.subarray(first, last + 1), { range: `bytes=${first}-${last}` });
    files.push(file);
  }
  const picture = await upload("picture", PICTURE);
  await expectPreview(owner, path(picture));
  expect(await s3.keys()).toHaveLength(6);
  expect(await outcome(install, "doctor")).not.toMatch(/failed|warning/);

  await purge(site, [...files, picture]);
  await expectNothingStored(site);
});

test.describe("without s3:ListBucket @s3", () => {
  test("a picture has a preview", async ({ onS3 }) => {
    const { owner, path, upload } = await onS3(withoutListing);
    await expectPreview(owner, path(await upload("picture", PICTURE)));
  });

  test("a backup names a missing file, and keeps the rest", async ({ onS3 }) => {
    const { s3, install, upload } = await onS3(withoutListing);
    await upload("lost", "x");
    const lost = await loseObject(s3);
    await upload("kept", "y");
    const archive = join(install.folder, "backup.zip");
    expect(await outcome(install, "backup", archive)).toMatch(
      new RegExp(`^failed.*missing from the store.*\\n${lost}\\s*$`, "s"),
    );
    expect([archive, `${archive}.incomplete`].map(existsSync)).toEqual([false, true]);
  });

  test("doctor warns, and still notices a missing file", async ({ onS3 }) => {
    const { s3, install, upload } = await onS3(withoutListing);
    await upload("file", "x");
    const report = await outcome(install, "doctor");
    expect.soft(report).toMatch(/^passed/);
    expect.soft(report).toMatch(/warning.*s3:ListBucket/);
    await loseObject(s3);
    expect(await outcome(install, "doctor")).toMatch(/^failed.*not in this store/s);
  });
});

test("a store that refuses everything is not said to have lost its files @s3", async ({ onS3 }) => {
  const { store, install, upload } = await onS3(unchanged);
  await upload("file", "x");
  store.manner = refusingEverything;
  const archive = join(install.folder, "backup.zip");
  const report = await outcome(install, "backup", archive);
  expect(report).toMatch(/^failed.*cannot read the file store/s);
  expect(report).not.toContain("missing from the store");
  expect([archive, `${archive}.incomplete`].map(existsSync)).toEqual([false, false]);
  expect(await outcome(install, "doctor")).not.toContain("not in this store");
});

test.describe("on Garage @s3", () => {
  test("a failed upload leaves nothing", async ({ onS3 }) => {
    const site = await onS3(likeGarage);
    // The file is stored by the time that the field after it is refused.
    const form = new FormData();
    form.append("file", new Blob(["x"]), "file");
    form.append("folder_id", "not a folder");
    expect((await site.owner.send("POST", `tablo-files/${site.tablo}/upload`, form)).status).toBe(422);
    await expectNothingStored(site);
  });

  test("purged files that have no preview leave nothing", async ({ onS3 }) => {
    const site = await onS3(likeGarage);
    await purge(site, [await site.upload("one", "x"), await site.upload("two", "y")]);
    await expectNothingStored(site);
  });

  test("an empty file is uploaded and downloaded", async ({ onS3 }) => {
    const { owner, path, upload } = await onS3(likeGarage);
    await expectContent(owner, path(await upload("empty", "")), "");
  });

  test("an empty file is restored", async ({ onS3, ownInstall }) => {
    const { s3, store, install, owner, path, upload } = await onS3(unchanged);
    const file = await upload("empty", "");
    const archive = join(install.folder, "backup.zip");
    await install.run(["backup", archive]);
    await loseObject(s3);

    store.manner = likeGarage;
    const target = await ownInstall(store.settings);
    await target.run(["restore", archive]);
    const person = new Person((await target.start()).app);
    await person.post("auth/login", { email: owner.email, password: PASSWORD });
    await expectContent(person, path(file), "");
  });
});

test("a transfer that breaks after more than ten seconds is taken up again @s3", async ({ onS3 }) => {
  const { store, owner, path, upload } = await onS3(unchanged);
  const [content, broken] = [randomBytes(11 << 20), new Set()];
  const stored = await upload("stored", content);
  store.manner = breakingAfter(11_000, broken);
  const [up, down] = await Promise.allSettled([upload("new", content), expectContent(owner, path(stored), content)]);
  expect({ upload: up.reason, download: down.reason }).toEqual({});
  expect(broken).toEqual(new Set(["upload", "download"]));
  await expectContent(owner, path(up.value), content);
});
