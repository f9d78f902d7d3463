import assert from "node:assert/strict";
import { join } from "node:path";
import { run } from "../support/services.js";
import { headersOf, median } from "./rates.js";

/** Seconds for 1 GiB, as the median of three: to copy and hash it, to upload it, and to download it into a file. */
export async function transfer(install, person, tablo) {
  const timed = async (program, ...args) => {
    await run("sync");
    const start = performance.now();
    const { stdout } = await run(program, args, { cwd: install.folder });
    return [(performance.now() - start) / 1000, stdout];
  };
  await timed("openssl", "rand", "-out", "large", `${2 ** 30}`);
  const curl = [
    "--silent",
    "--fail",
    "--noproxy",
    "*",
    ...Object.entries(headersOf(person)).flatMap(([name, value]) => ["-H", `${name}: ${value}`]),
  ];
  const files = `http://127.0.0.1:${install.port}/api/v1/tablo-files/${tablo}`;
  const [plain, upload, download] = [[], [], []];
  // Each round writes new files, as the uploads do.
  for (const round of [0, 1, 2]) {
    const [copy, back] = [`copy${round}`, `back${round}`];
    let [digest, answer] = [];
    [plain[round], digest] = await timed(
      "sh",
      "-c",
      `cp --reflink=never large ${copy} && openssl dgst -sha256 -r ${copy}`,
    );
    [upload[round], answer] = await timed("curl", ...curl, "-F", "file=@large", `${files}/upload`);
    [download[round]] = await timed("curl", ...curl, "-o", back, `${files}/${JSON.parse(answer).id}`);
    assert.equal(JSON.parse(answer).sha256, digest.slice(0, 64));
    await run("cmp", [join(install.folder, "large"), join(install.folder, back)]);
  }
  // Otherwise the disk is still busy during the next measure.
  await run("sync");
  return { plain: median(plain), upload: median(upload), download: median(download) };
}
