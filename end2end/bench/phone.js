// How soon a client's page answers, in Chromium, on a slow line.
import assert from "node:assert/strict";
import { chromium } from "@playwright/test";
import config from "../playwright.config.js";
import { inTurns, median } from "./rates.js";

const SLOW_LINE = { offline: false, latency: 150, downloadThroughput: 1_600_000 / 8, uploadThroughput: 750_000 / 8 };
const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };

/** Each visit has a context of its own, and so an empty cache. */
async function visiting(browser, client, { line }, work) {
  const context = await browser.newContext({ baseURL: client.origin, ...PHONE });
  try {
    const [name, value] = client.cookie.split("=");
    await context.addCookies([{ name, value, url: client.origin }]);
    const page = await context.newPage();
    await page.addInitScript(() => {
      window.live = new Promise((resolve) => {
        const options = { subtree: true, attributeFilter: ["data-hydrated"] };
        new MutationObserver(() => resolve(performance.now())).observe(document, options);
      });
    });
    if (line) {
      const session = await context.newCDPSession(page);
      await session.send("Network.enable");
      await session.send("Network.emulateNetworkConditions", line);
    }
    return await work(page);
  } finally {
    await context.close();
  }
}

async function millisecondsUntilLive(page, path) {
  await page.goto(path, { waitUntil: "commit" });
  return page.evaluate(() => window.live);
}

/** From a click on the tab until the frame that shows its sample items has been painted. */
async function millisecondsToShow(page, path) {
  const refreshed = page.waitForResponse(/\/api\/ui\//);
  const milliseconds = await page.evaluate(async (path) => {
    const name = path.split("/")[3] ?? "overview";
    const start = performance.now();
    document.querySelector(`nav.tabs a[href="${path}"]`).click();
    do await new Promise(requestAnimationFrame);
    while (!/Sample (task|file|event|message)/.test(document.querySelector(`[data-tab="${name}"]`)?.textContent));
    await new Promise((painted) => setTimeout(painted));
    return performance.now() - start;
  }, path);
  await (await refreshed).finished();
  await page.waitForTimeout(200);
  return milliseconds;
}

/** Of the page's own thread, from when it asks for the WASM until half a second after it is live. */
async function longestTask(browser, page, path) {
  await browser.startTracing(page, { categories: ["devtools.timeline", "disabled-by-default-devtools.timeline"] });
  await millisecondsUntilLive(page, path);
  await page.waitForTimeout(500);
  const { traceEvents } = JSON.parse(await browser.stopTracing());
  const asked = traceEvents.find(({ name, args }) => name === "ResourceSendRequest" && args.data.url.endsWith(".wasm"));
  const tasks = traceEvents.filter(
    ({ name, pid, tid, ts, dur }) =>
      name === "RunTask" && pid === asked.pid && tid === asked.tid && ts > asked.ts && dur,
  );
  assert(tasks.length > 0, "the trace has no task");
  return Math.max(...tasks.map(({ dur }) => dur)) / 1000;
}

/** For each tab, by name, the median of three in milliseconds. */
export async function onAPhone(client, tabs) {
  const browser = await chromium.launch(config.use.launchOptions);
  const forEachTab = async (measure) => {
    const runs = Object.entries(await inTurns(tabs, 3, measure));
    return Object.fromEntries(runs.map(([name, times]) => [name, median(times)]));
  };
  try {
    const live = await forEachTab((path) =>
      visiting(browser, client, { line: SLOW_LINE }, (page) => millisecondsUntilLive(page, path)),
    );
    const task = await forEachTab((path) => visiting(browser, client, {}, (page) => longestTask(browser, page, path)));
    const seen = await visiting(browser, client, { line: SLOW_LINE }, async (page) => {
      const [first, ...others] = Object.values(tabs);
      await millisecondsUntilLive(page, first);
      for (const path of others) await millisecondsToShow(page, path);
      return forEachTab((path) => millisecondsToShow(page, path));
    });
    return { live, task, seen };
  } finally {
    await browser.close();
  }
}
