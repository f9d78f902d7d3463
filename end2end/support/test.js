import { randomInt } from "node:crypto";
import { test as base, expect } from "@playwright/test";
import { Agency, PASSWORD } from "./agency.js";
import { Cluster } from "./cluster.js";
import { Install } from "./install.js";
import { Mailbox } from "./mailbox.js";

export { expect };

export const test = base.extend({
  mailbox: [
    async ({}, use) => {
      const mailbox = await new Mailbox().start();
      await use(mailbox);
      await mailbox.stop();
    },
    { scope: "worker" },
  ],

  onTwoMachines: [false, { scope: "worker", option: true }],

  install: [
    async ({ mailbox, onTwoMachines }, use) => {
      const install = await (onTwoMachines ? Cluster : Install).create({
        TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
      });
      await use(await install.start());
      await install.remove();
    },
    { scope: "worker" },
  ],

  /** Starts a Postgres, an S3, a Caddy or a Cluster for this test. */
  service: async ({}, use) => {
    const services = [];
    await use(async (kind, ...args) => services[services.push(await kind.create(...args)) - 1]);
    await Promise.all(services.map((service) => service.remove()));
  },

  /** Makes further installs, not yet started, for a test that needs its own settings or faults. */
  ownInstall: async ({ service: _outlivesTheInstalls }, use) => {
    const installs = [];
    await use(async (...args) => installs[installs.push(await Install.create(...args)) - 1]);
    for (const install of installs) await install.remove();
  },

  agency: ({ install, mailbox }, use) => Agency.create(install, mailbox).then(use),

  /** Opens a browser of its own, signed in as the person if one is given. A console error fails the test. */
  windowOf: async ({ browser, ownInstall: _outlivesTheWindows, javaScriptEnabled }, use) => {
    const [contexts, errors] = [[], []];
    const extraHTTPHeaders = { "x-forwarded-for": `10.${randomInt(256)}.${randomInt(256)}.1` };
    await use(async (person, options = {}) => {
      const context = await browser.newContext({ baseURL: person?.origin, extraHTTPHeaders, ...options });
      contexts.push(context);
      if (person?.cookie) {
        const [name, value] = person.cookie.split("=");
        await context.addCookies([{ name, value, url: person.origin }]);
      }
      const page = await context.newPage();
      page.hydrates = options.javaScriptEnabled ?? javaScriptEnabled;
      page.hasTouch = options.hasTouch;
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("console", (message) => {
        // Chromium logs every refusal that a test provokes on purpose.
        const isRefusal = /status of 4\d\d/.test(message.text()) && !message.location().url.includes("/assets/");
        // A socket may still be opening when the test ends its sign-in or its access.
        const isTooLate = /WebSocket.*(Authentication failed|response code: 404)/.test(message.text());
        const isOutage =
          page.expectsOutage && /net::ERR|WebSocket|Failed to fetch|status of 50[23]/.test(message.text());
        if (message.type() === "error" && !isRefusal && !isTooLate && !isOutage)
          errors.push(`${page.url()}: ${message.text()}`);
      });
      return page;
    });
    for (const context of contexts) await context.close();
    expect(errors).toEqual([]);
  },

  /** Has Chromium make a PDF with a page for each text. */
  pdfOf: async ({ browser }, use) => {
    await use(async (...texts) => {
      const page = await browser.newPage();
      await page.setContent(texts.map((text) => `<h1 style="break-before: page">${text}</h1>`).join(""));
      return page.pdf({ format: "A4" }).finally(() => page.close());
    });
  },

  /** One tablo, with a staff window and a client window side by side. */
  scene: async ({ agency, windowOf }, use) => {
    const tablo = await agency.tablo();
    const person = await agency.client(tablo);
    const [staff, client] = [await windowOf(agency.owner), await windowOf(person)];
    await use({
      tablo,
      staff,
      client,
      person,
      add: (list, item) => agency.owner.post(`tablo-data/${tablo}/${list}`, item),
      open: (path) => Promise.all([staff, client].map((page) => visit(page, `/tablo/${tablo}${path}`))),
    });
  },
});

/** Runs the tests once with JavaScript and once without. */
export function withAndWithoutJavaScript(define) {
  for (const javaScriptEnabled of [true, false]) {
    test.describe(javaScriptEnabled ? "hydrated" : "without JavaScript", () => {
      test.use({ javaScriptEnabled });
      define(javaScriptEnabled);
    });
  }
}

export async function ready(page) {
  if (page.hydrates) await expect(page.locator("html[data-hydrated]")).toBeAttached();
}

export async function visit(page, url) {
  const response = await page.goto(url);
  await ready(page);
  return response;
}

/** Waits for someone else's change, which only a hydrated page shows by itself. */
export async function catchUp(page) {
  if (!page.hydrates) await page.reload();
}

export const link = (within, name) => within.getByRole("link", { name, exact: typeof name === "string" });
export const button = (within, name) => within.getByRole("button", { name, exact: typeof name === "string" });
export const row = (within, text) => within.getByRole("listitem").filter({ hasText: text });
export const column = (page, name) => page.getByRole("region", { name, exact: true });
export const heading = (page) => page.getByRole("heading", { level: 1 });
export const dialog = (page) => page.getByRole("dialog");
export const toast = (page) => page.getByRole("status").filter({ hasText: /./ }).last();

/** Opens the menu whose button has this label or text, and returns it. */
export async function menu(within, name = "More actions") {
  const page = within.page?.() ?? within;
  const summary = page.locator("summary").and(page.getByLabel(name).or(page.locator("summary", { hasText: name })));
  const found = within.locator(".dropdown").filter({ has: summary });
  if ((await found.getAttribute("open")) === null) await found.locator("summary").click();
  return found;
}

/** Chooses a link or a button in a menu. */
export async function fromMenu(within, option, name) {
  const found = await menu(within, name);
  await link(found, option).or(button(found, option)).click();
}

/** The form that adds a task to the first column, or to the list. */
export const quickAdd = (page) => page.locator(".quick-add").first();

/** The form with all of an open task's fields, which a page with JavaScript has only at its address. */
export const editTask = (page) =>
  page.hydrates ? visit(page, page.url().replace("open=task", "open=edit-task")) : link(page, "Edit").click();

/** Presses a control, and then the same spot again, whatever has come to lie there. */
export async function pressTwice(control) {
  const page = control.page();
  await control.hover();
  const box = await control.boundingBox();
  const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
  const press = () => (page.hasTouch ? page.touchscreen.tap(x, y) : page.mouse.click(x, y));
  // The second does not wait for the page to have dealt with the first, or a slow machine would stretch the gap.
  await Promise.all([press(), page.waitForTimeout(120).then(press)]);
}

/** Fills fields by their labels. */
export async function fill(within, fields) {
  for (const [label, value] of Object.entries(fields)) {
    const field = within.getByLabel(label, { exact: true });
    if (value.option) await field.selectOption({ label: value.option });
    else await field.fill(value);
  }
}

export async function submit(within, fields, buttonName) {
  await fill(within, fields);
  await button(within, buttonName).click();
}

export async function signIn(page, email, password = PASSWORD) {
  await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();
  await ready(page);
  await submit(page, { "Email address": email, Password: password }, "Sign in");
}

/** Gives files, by name, to the picker with this label. */
export function choose(within, label, files) {
  const file = ([name, content]) => ({ name, mimeType: "text/html", buffer: Buffer.from(content) });
  return within.getByLabel(label, { exact: true }).setInputFiles(Object.entries(files).map(file));
}

export const expectDrawn = (picture) =>
  expect.poll(() => picture.evaluate((img) => img.naturalWidth)).toBeGreaterThan(0);

/** Today, or that many days from it, in UTC. */
export const day = (offset = 0) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);

export const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };

/** A GIF of one pixel. */
export const PICTURE = Buffer.from("R0lGODlhAQABAIAAAAAAAP///ywAAAAAAQABAAACAkQBADs=", "base64");
