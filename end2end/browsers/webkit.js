import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { By, WebDriver } from "selenium-webdriver";
import { Executor, HttpClient } from "selenium-webdriver/http/index.js";
import { end, freePort, scratchFolder, untilListening } from "../support/services.js";

/** Debian's WebKitGTK, over WebDriver. Its MiniBrowser needs a display, and has no background traffic. */
export class WebKit {
  static async create() {
    const webkit = Object.assign(new WebKit(), { folder: scratchFolder() });
    try {
      await webkit.start();
    } catch (error) {
      await webkit.remove();
      throw error;
    }
    return webkit;
  }

  async start() {
    const screen = ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1920x1200x24"];
    this.display = spawn("Xvfb", screen, { stdio: ["ignore", "pipe", "ignore"] });
    const [[number], port] = [await once(this.display.stdout, "data"), await freePort()];
    const env = { PATH: process.env.PATH, HOME: this.folder, DISPLAY: `:${`${number}`.trim()}`, LANG: "C.UTF-8" };
    this.server = spawn("WebKitWebDriver", ["--host=127.0.0.1", `--port=${port}`], { env, stdio: "ignore" });
    await untilListening(port);
    this.driver = WebDriver.createSession(new Executor(new HttpClient(`http://127.0.0.1:${port}`)), {});
    this.version = `WebKitGTK/${(await this.driver.getCapabilities()).getBrowserVersion()}`;
  }

  /** The windows share their cookies, so each must keep to a host of its own. */
  async window(size) {
    const { driver } = this;
    await driver.switchTo().newWindow("window");
    await driver.manage().window().setRect(size);
    const handle = await driver.getWindowHandle();
    const here =
      (act) =>
      async (...args) => {
        await driver.switchTo().window(handle);
        return act(...args);
      };
    const type = here((xpath, text) => driver.findElement(By.xpath(xpath)).sendKeys(text));
    return {
      open: here((url) => driver.get(url)),
      evaluate: here((script, ...args) => driver.executeScript(script, ...args)),
      click: here((xpath) => driver.findElement(By.xpath(xpath)).click()),
      type,
      pick: type,
      screenshot: here(async () => Buffer.from(await driver.takeScreenshot(), "base64")),
    };
  }

  async remove() {
    await this.driver?.quit().catch(() => {});
    await end(this.server);
    await end(this.display);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
