import AxeBuilder from "@axe-core/playwright";
import { Agency } from "../support/agency.js";
import { dialog, expect, pressTwice, test, visit } from "../support/test.js";
import { tour } from "../support/tour.js";

const MARKUP = `</title></textarea></script></option>"'><img src=x id=injected onerror=alert(1)><!--`;

test.setTimeout(900_000);

test("markup in every text field is inert on every page", async ({ install, mailbox, windowOf, pdfOf }) => {
  for (const [person, paths] of await tour(await Agency.create(install, mailbox, MARKUP), MARKUP, await pdfOf("One"))) {
    const page = await windowOf(person);
    for (const path of paths) {
      // Hydrating at all shows that the page has the structure which the server meant.
      await visit(page, path);
      await expect(page.locator("#injected, [onerror]"), path).toHaveCount(0);
      if (path.startsWith("/tablo/")) expect(await page.title(), path).toContain(MARKUP);
      if (/open=(edit-(task|etape|event|message)|settings)/.test(path)) {
        const typed = /edit-(task|etape|event)/.test(path) ? `${MARKUP}\n\n- [x] ${MARKUP}` : MARKUP;
        await expect(page.getByRole("dialog").locator("textarea"), path).toHaveValue(typed);
      }
    }
  }
});

test("axe finds nothing in either theme, and nothing overflows at 360 px", async ({
  install,
  mailbox,
  windowOf,
  pdfOf,
}) => {
  const text = `A long name with ${"unbroken".repeat(6)} in it`;
  const findings = [];
  for (const [person, paths] of await tour(
    await Agency.create(install, mailbox, text),
    text,
    await pdfOf("One", "Two"),
  )) {
    // French has the longer words.
    if (person.cookie) await person.patch("user/me", { locale: "fr" });
    const page = await windowOf(person, { reducedMotion: "reduce" });
    for (const path of paths) {
      await visit(page, path);
      for (const [colorScheme, width] of [
        ["light", 1280],
        ["dark", 360],
      ]) {
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize({ width, height: 800 });
        const axe = new AxeBuilder({ page })
          .setLegacyMode()
          .options({ rules: { "target-size": { enabled: true } }, resultTypes: ["violations"] });
        const { violations } = await axe.analyze();
        findings.push(
          ...violations.map(({ id, nodes }) => `${path} ${colorScheme} ${id}: ${nodes[0].html.slice(0, 160)}`),
        );
        const scrollers = page.locator("html, dialog, .log, .viewer, .beside");
        const overflows = await scrollers.evaluateAll((all) => all.some((one) => one.scrollWidth > one.clientWidth));
        if (overflows) findings.push(`${path} overflows at ${width} px`);
        const spills = (all) => all.some((one) => one.scrollWidth > one.clientWidth + 1);
        if (await page.locator(".buttons > .aside").evaluateAll(spills))
          findings.push(`${path} has overlapping buttons`);
      }
    }
  }
  expect(findings).toEqual([]);
});

test("each primary action, pressed twice, is sent once", async ({ agency, windowOf, pdfOf }) => {
  const [pressed, findings] = [new Set(), []];
  let sent = 0;
  for (const [person, paths] of await tour(agency, "Sample", await pdfOf("One"))) {
    const page = await windowOf(person);
    const writes = [];
    page.on("request", (request) => {
      // The screens read with JSON, and only a message is written with it.
      const isRead = request.postData()?.startsWith("{") && !request.url().includes("messages/send");
      if (request.method() === "POST" && !isRead) writes.push(new URL(request.url()).pathname);
    });
    /** A form of this page or dialog, of a kind that has not been sent yet. */
    const nextForm = async () => {
      const within = (await dialog(page).count()) ? dialog(page) : page;
      for (const form of await within.locator("form[method=post]:has(button.primary:visible)").all()) {
        const kind = (await form.getAttribute("action")).split("?")[0].replace(/[\da-f-]{36}/g, "ID");
        if (!pressed.has(kind)) return pressed.add(kind) && form;
      }
    };
    for (const path of paths) {
      await visit(page, path);
      for (let form = await nextForm(); form; form = await nextForm()) {
        for (const field of await form.locator("textarea:visible, [type=text]:not([readonly]):visible").all())
          if (!(await field.inputValue())) await field.fill("Typed");
        writes.length = 0;
        await pressTwice(form.locator("button.primary:visible").first());
        await expect(page.locator("button[aria-busy]")).toHaveCount(0);
        sent += writes.length;
        if (writes.length > 1) findings.push(`${path}: ${writes}`);
        await visit(page, path);
      }
    }
  }
  expect(findings).toEqual([]);
  // The browser itself stops a form that lacks a password or a file.
  expect(sent).toBeGreaterThan(25);
});
