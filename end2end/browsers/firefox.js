import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import puppeteer from "puppeteer-core";

const onPath = process.env.PATH.split(":").map((folder) => `${folder}/firefox-esr`);

/** Debian's Firefox, over WebDriver BiDi. */
export class Firefox {
  static async create() {
    // Firefox has no one switch for its background traffic, so all but loopback goes to a proxy that hangs up.
    const deadEnd = createServer((socket) => socket.destroy()).unref();
    await once(deadEnd.listen(0, "127.0.0.1"), "listening");
    const { port } = deadEnd.address();
    const browser = await puppeteer.launch({
      browser: "firefox",
      executablePath: onPath.find(existsSync),
      extraPrefsFirefox: {
        "intl.accept_languages": "en-GB",
        "network.proxy.type": 1,
        "network.proxy.http": "127.0.0.1",
        "network.proxy.http_port": port,
        "network.proxy.ssl": "127.0.0.1",
        "network.proxy.ssl_port": port,
        "network.proxy.allow_bypass": false,
        "network.proxy.failover_direct": false,
        "network.captive-portal-service.enabled": false,
        "network.connectivity-service.enabled": false,
        "network.dns.disablePrefetch": true,
        "network.trr.mode": 5,
      },
    });
    return Object.assign(new Firefox(), { browser, deadEnd, version: await browser.version() });
  }

  async window(size) {
    // In a tab behind another, Tablo would not keep the page up to date.
    const page = await (await this.browser.createBrowserContext()).newPage({ type: "window" });
    await page.setViewport(size);
    const find = async (xpath) => (await page.$(`xpath/${xpath}`)) ?? Promise.reject(new Error(`No ${xpath}`));
    return {
      open: (url) => page.goto(url),
      evaluate: (script, ...args) => page.evaluate(script, ...args),
      click: async (xpath) => (await find(xpath)).click(),
      type: async (xpath, text) => (await find(xpath)).type(text),
      pick: async (xpath, path) => (await find(xpath)).uploadFile(path),
      screenshot: () => page.screenshot(),
    };
  }

  async remove() {
    await this.browser.close();
    this.deadEnd.close();
  }
}
