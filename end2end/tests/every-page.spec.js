import AxeBuilder from "@axe-core/playwright";
import { Agency } from "../support/agency.js";
import { expect, test, visit } from "../support/test.js";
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
