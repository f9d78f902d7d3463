// What scripts/pictures runs.
import { chromium } from "@playwright/test";
import config from "./playwright.config.js";
import { Install } from "./support/install.js";
import { heading, link, signIn, visit } from "./support/test.js";

const PHONE = { width: 375, height: 760 };
const inDocs = (name) => `${import.meta.dirname}/../docs/${name}.png`;

const install = await (await Install.create()).start("--demo");
const browser = await chromium.launch(config.use.launchOptions);

async function windowOf(app, viewport) {
  const [url, email] = install.log.matchAll(new RegExp(`^ +${app} +(\\S+)`, "gm"));
  const page = await browser.newPage({ viewport, locale: "en-GB", reducedMotion: "reduce" });
  page.hydrates = true;
  await visit(page, url[1]);
  await signIn(page, email[1], install.log.match(/password (\S+)/)[1]);
  await link(page, /^Bakery website/)
    .first()
    .click();
  await heading(page).getByText("Bakery website").waitFor();
  return page;
}

async function picture(page, url, path) {
  await visit(page, url);
  await page.waitForLoadState("networkidle");
  return page.screenshot({ path });
}

try {
  const staff = await windowOf("Main app", { width: 1280, height: 800 });
  await picture(staff, `${staff.url()}/tasks`, inDocs("main-app"));
  await picture(staff, `${install.app}/inbox`, inDocs("inbox"));
  await picture(staff, `${install.app}/search?q=page`, inDocs("search"));

  const client = await windowOf("Portal", PHONE);
  const review = new URL(
    await link(client, /^Review /)
      .first()
      .getAttribute("href"),
    client.url(),
  ).href;
  const screens = [];
  for (const url of [client.url(), review, `${client.url()}/discussion`]) screens.push(await picture(client, url));
  const sheet = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const images = screens.map((screen) => `<img src="data:image/png;base64,${screen.toString("base64")}">`);
  await sheet.setContent(`<style>
    body { display: flex; justify-content: space-evenly; align-items: center; height: 100vh; margin: 0; background: #e7e5e4 }
    img { border-radius: 16px }
  </style>${images.join("")}`);
  await sheet.screenshot({ path: inDocs("portal") });
} finally {
  await browser.close();
  await install.remove();
}
