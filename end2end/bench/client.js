// What a client's browser has to fetch, and how the page feels on a slow phone.
import assert from "node:assert/strict";
import { join } from "node:path";
import config from "../playwright.config.js";
import { run } from "../support/services.js";
import { fetched, headersOf } from "./rates.js";

export async function downloads(install, client, paths) {
  const plain = (await fetched(install.port, paths[0], headersOf(client))).body.toString();
  const compressed = (address) =>
    fetched(install.port, address, { ...headersOf(client), "accept-encoding": "br, gzip" });
  const asset = async (extension) => {
    const { headers, body } = await compressed(plain.match(`/assets/[^"]+\\.${extension}`)[0]);
    assert.match(headers["cache-control"], /immutable/);
    return body.length;
  };
  const pages = await Promise.all(paths.map(compressed));
  return {
    firstView: Math.max(...pages.map(({ body }) => body.length)) + (await asset("css")),
    scripts: (await asset("wasm")) + (await asset("js")),
  };
}

/** The run with the median score, of three. */
export async function lighthouse(install, client, path) {
  const flags = "--headless --disable-background-networking --disable-component-update";
  const options = [
    "--only-categories=performance",
    "--output=json",
    "--quiet",
    "--no-enable-error-reporting",
    `--chrome-flags=${flags}${process.getuid() === 0 ? " --no-sandbox" : ""}`,
    `--extra-headers=${JSON.stringify({ Cookie: client.cookie })}`,
  ];
  const env = {
    ...process.env,
    CHROME_PATH: config.use.launchOptions.executablePath,
    XDG_CONFIG_HOME: join(install.folder, "lighthouse"),
  };
  const runs = [];
  while (runs.length < 3) {
    const report = JSON.parse(
      (await run("lighthouse", [`${client.origin}${path}`, ...options], { env, maxBuffer: 1 << 28 })).stdout,
    );
    assert.equal(new URL(report.finalDisplayedUrl).pathname, path);
    runs.push({
      score: report.categories.performance.score * 100,
      shift: report.audits["cumulative-layout-shift"].numericValue,
    });
  }
  return runs.sort((a, b) => a.score - b.score)[1];
}
