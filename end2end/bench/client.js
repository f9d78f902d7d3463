// What a client's browser has to fetch, and how the page feels on a slow phone.
import assert from "node:assert/strict";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import config from "../playwright.config.js";
import { freePort, run } from "../support/services.js";
import { fetched, headersOf } from "./rates.js";

export async function downloads(install, client, paths) {
  const plain = (await fetched(install.port, paths[0], headersOf(client))).body.toString();
  const compressed = (address) =>
    fetched(install.port, address, { ...headersOf(client), "accept-encoding": "br, gzip" });
  const addressOf = (extension) => plain.match(`/assets/[^"]+\\.${extension}`)[0];
  const sizeOf = async (address) => {
    const { headers, body } = await compressed(address);
    assert.match(headers["cache-control"], /immutable/);
    return body.length;
  };
  const sizeOfAll = async (files) => {
    const sizes = await Promise.all(files.map((file) => sizeOf(addressOf("js").replace("portal.js", file))));
    return sizes.reduce((sum, size) => sum + size, 0);
  };
  const script = (await fetched(install.port, addressOf("js"), headersOf(client))).body.toString();
  const chunks = Object.values(JSON.parse(script.match(/^export const chunks = (.*);$/m)[1]));
  const heaviest = Math.max(...(await Promise.all(chunks.map(sizeOfAll))));
  const pages = await Promise.all(paths.map(compressed));
  return {
    firstView: Math.max(...pages.map(({ body }) => body.length)) + (await sizeOf(addressOf("css"))),
    scripts: (await sizeOfAll(["portal.js", "portal-chunks.js", "portal.wasm"])) + heaviest,
  };
}

/** The run with the median score, of three. Each has a new browser, whose cache is empty. */
export async function lighthouse(install, client, path) {
  const runs = [];
  while (runs.length < 3) runs.push(await audit(install, client, path));
  return runs.sort((a, b) => a.score - b.score)[1];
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
