// What a client's browser has to fetch, and how the page feels on a slow phone.
import assert from "node:assert/strict";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import config from "../playwright.config.js";
import { freePort, run } from "../support/services.js";
import { fetched, headersOf } from "./rates.js";

/** In compressed bytes: the largest first view, and for each tab, by name, what it needs before it is live. */
export async function downloads(install, client, tabs) {
  const compressed = (address) =>
    fetched(install.port, address, { ...headersOf(client), "accept-encoding": "br, gzip" });
  const [firstViews, scripts] = [[], {}];
  for (const [name, path] of Object.entries(tabs)) {
    const page = (await fetched(install.port, path, headersOf(client))).body.toString();
    const sizeOf = async (file) => {
      const { headers, body } = await compressed(page.match(/(\/assets\/[^"]+\/)tablo\.css/)[1] + file);
      assert.match(headers["cache-control"], /immutable/);
      return body.length;
    };
    const chunks = page.match(/data-chunks="(.+?)"/)[1].split(" ");
    const files = ["portal.js", "portal.wasm", ...chunks.map((chunk) => `portal-chunk-${chunk}.bin`)];
    scripts[name] = (await Promise.all(files.map(sizeOf))).reduce((sum, size) => sum + size);
    firstViews.push((await compressed(path)).body.length + (await sizeOf("tablo.css")));
  }
  return { firstView: Math.max(...firstViews), scripts };
}

/** The worst of five runs. Each has a new browser, whose cache is empty. */
export async function lighthouse(install, client, path) {
  const runs = [];
  while (runs.length < 5) runs.push(await audit(install, client, path));
  return { score: Math.min(...runs.map(({ score }) => score)), shift: Math.max(...runs.map(({ shift }) => shift)) };
}

async function audit(install, client, path) {
  const [port, { executablePath, args }] = [await freePort(), config.use.launchOptions];
  const browser = await chromium.launchPersistentContext("", {
    executablePath,
    args: [...args, `--remote-debugging-port=${port}`],
    viewport: null,
  });
  try {
    // As an extra header, the cookie would reach neither the socket nor the requests that the WASM makes.
    const [name, value] = client.cookie.split("=");
    await browser.addCookies([{ name, value, url: client.origin }]);
    const options = [
      "--only-categories=performance",
      "--output=json",
      "--quiet",
      "--no-enable-error-reporting",
      `--port=${port}`,
    ];
    const env = { ...process.env, XDG_CONFIG_HOME: join(install.folder, "lighthouse") };
    const { stdout } = await run("lighthouse", [`${client.origin}${path}`, ...options], { env, maxBuffer: 1 << 28 });
    const { finalDisplayedUrl, audits, categories } = JSON.parse(stdout);
    const requests = audits["network-requests"].details.items;
    assert.equal(new URL(finalDisplayedUrl).pathname, path);
    assert.deepEqual([...new Set(requests.map(({ statusCode }) => statusCode))], [200]);
    assert(
      requests.some(({ url, transferSize }) => url.endsWith(".wasm") && transferSize > 0),
      "no WASM was downloaded",
    );
    return { score: categories.performance.score * 100, shift: audits["cumulative-layout-shift"].numericValue };
  } finally {
    await browser.close();
  }
}
