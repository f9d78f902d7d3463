// A resumable upload of 1 GiB, cut and uncut, beside the plain one. And what a second night of backups adds.
import assert from "node:assert/strict";
import { createReadStream, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bytesIn, nextNight } from "../support/backups.js";
import { run } from "../support/services.js";
import { BreakingLine, resumableUpload } from "../support/tus.js";
import { headersOf, median } from "./rates.js";
import { secondsOf, withAgency } from "./scene.js";

const SIZE = 2 ** 30;

/** Both go by `curl`. Returns the medians of the seconds, and of how far the server's memory rose. */
async function uncut({ owner, install }, tablo, sha256) {
  const curl = (headers, ...args) => {
    const lines = Object.entries({ ...headersOf(owner), ...headers }).flatMap((pair) => ["-H", pair.join(": ")]);
    return run("curl", ["--silent", "--fail", "--noproxy", "*", ...lines, ...args], { cwd: install.folder });
  };
  const [files, tus] = [`http://127.0.0.1:${install.port}/api/v1/tablo-files/${tablo}`, { "tus-resumable": "1.0.0" }];
  const ways = {
    plain: () => curl({}, "-F", "file=@large", `${files}/upload`),
    resumable: async () => {
      const about = { ...tus, "upload-length": SIZE, "upload-metadata": `filename ${btoa("large")}` };
      const { headers } = await owner.send("POST", `tablo-files/${tablo}/uploads`, undefined, about);
      const bytes = { ...tus, "upload-offset": 0, "content-type": "application/offset+octet-stream" };
      await curl(bytes, "-X", "PATCH", "-T", "large", `${files}/uploads/${headers.get("location").split("/").at(-1)}`);
    },
  };
  const runs = { plain: [], resumable: [] };
  for (const _round of [1, 2, 3]) {
    for (const [name, upload] of Object.entries(ways)) {
      await install.stop();
      await install.start();
      await run("sync");
      writeFileSync(`/proc/${install.process.pid}/clear_refs`, "5");
      const before = install.megabytes("VmRSS");
      runs[name].push({ seconds: await secondsOf(upload), megabytes: install.megabytes("VmHWM") - before });
    }
  }
  assert.equal(await install.sql(`select count(*) from file_versions where sha256 = '${sha256}'`), "6");
  const usual = (all) => ({
    seconds: median(all.map((it) => it.seconds)),
    megabytes: median(all.map((it) => it.megabytes)),
  });
  return { plain: usual(runs.plain), resumable: usual(runs.resumable) };
}

export const resuming = () =>
  withAgency(async (agency) => {
    const [{ owner, install }, tablo] = [agency, await agency.tablo()];
    const large = join(install.folder, "large");
    await run("openssl", ["rand", "-out", large, `${SIZE}`]);
    const sha256 = (await run("openssl", ["dgst", "-sha256", "-r", large])).stdout.slice(0, 64);
    const line = await BreakingLine.create(install.port, SIZE / 10.1);
    const file = await resumableUpload(owner, line.port, tablo, createReadStream(large)).finally(() => line.remove());
    assert.deepEqual([file.sha256, line.cuts], [sha256, 10]);

    const backups = join(install.folder, "nights");
    const nights = [];
    for (const _night of [1, 2]) {
      const before = await bytesIn(backups);
      nights.push({
        seconds: await secondsOf(() => nextNight(install, backups)),
        bytes: (await bytesIn(backups)) - before,
      });
    }
    install.env.TABLO_BACKUP_DIR = "";
    await install.sql("delete from files");
    return { sent: line.sent / SIZE, nights, ...(await uncut(agency, tablo, sha256)) };
  });

if (process.argv[1] === import.meta.filename) console.log(await resuming());
