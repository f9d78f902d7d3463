import { writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";

const named = (name) => `[normalize-space()="${name}" or @aria-label="${name}"]`;
const field = (label) =>
  `//*[self::input or self::textarea][@aria-label="${label}" or @id=//label${named(label)}/@for or ancestor::label[.//text()${named(label)}]]`;

/** Whatever lies behind an open dialog is out of reach. */
const inReach = (xpath) => `${xpath}[ancestor::dialog[@open] or not(//dialog[@open])]`;

/** Runs in the page. WebKit's driver does not show the console, so the page keeps its own list of errors. */
function look(xpath) {
  if (!window.errorsSeen) {
    window.errorsSeen = [];
    for (const kind of ["error", "unhandledrejection", "securitypolicyviolation"])
      addEventListener(kind, (event) => errorsSeen.push(`${event.message ?? event.reason ?? event.violatedDirective}`));
  }
  const isHydrated = document.documentElement.hasAttribute("data-hydrated");
  return { isHydrated, isThere: document.evaluate(`boolean(${xpath})`, document).booleanValue, errors: errorsSeen };
}

/** Someone at a window of either browser. Playwright cannot drive these, so the waiting is done here. */
export class Visitor {
  constructor(name, window) {
    Object.assign(this, { name, window });
  }

  /** Waits until the page is hydrated and has this, and returns it. */
  async find(xpath) {
    // The question fails while one page gives way to the next.
    const ask = () => this.window.evaluate(look, xpath).catch(String);
    await expect
      .poll(ask, { message: `${this.name} finds ${xpath}`, intervals: [200] })
      .toEqual({ isHydrated: true, isThere: true, errors: [] });
    return xpath;
  }

  open = (url) => this.window.open(url);
  sees = (text, within = "//body") => this.find(`${within}//text()[contains(., "${text}")][not(ancestor::script)]`);
  press = async (name) => {
    const control = inReach(`//*[self::a or self::button or self::summary]${named(name)}`);
    await this.find(control);
    // A button that has just appeared takes no press for half a second.
    await new Promise((resolve) => setTimeout(resolve, 600));
    await this.window.click(await this.find(control));
  };
  pick = async (label, path) => this.window.pick(await this.find(field(label)), path);

  async submit(fields, button) {
    for (const [label, text] of Object.entries(fields))
      await this.window.type(await this.find(inReach(field(label))), text);
    await this.press(button);
  }

  async seesPicture(selector) {
    const isDecoded = (within) =>
      document
        .querySelector(within)
        .decode()
        .then(() => true, String);
    expect(await this.window.evaluate(isDecoded, selector)).toBe(true);
  }

  /** Leaves a picture in the test's results, for a person to look at. */
  async photograph(scene) {
    writeFileSync(test.info().outputPath(`${scene}-${this.name}.png`), await this.window.screenshot());
  }
}
