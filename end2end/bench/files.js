// fill.sql lists sample files. A browser also asks for their thumbnails, so these need content.
import { mkdirSync, writeFileSync } from "node:fs";
import { chromium } from "@playwright/test";
import config from "../playwright.config.js";
import { fetched, headersOf } from "./rates.js";

export async function samplePdf() {
  const browser = await chromium.launch(config.use.launchOptions);
  try {
    const page = await browser.newPage();
    await page.setContent(`<h1>Sample brief</h1>${`<p>${"This is sample text. ".repeat(20)}</p>`.repeat(6)}`);
    return await page.pdf({ format: "A4" });
  } finally {
    await browser.close();
  }
}

/** Stores a page of text as each file of the tablo, and has its thumbnail drawn, as an earlier visit would have. */
export async function storeFiles(install, client, tablo) {
  const pdf = await samplePdf();
  const versions = await install.sql(
    `select concat_ws(' ', organization_id, object_id, file_id) from file_versions where tablo_id = '${tablo}'`,
  );
  for (const [organization, object, file] of versions.split("\n").map((line) => line.split(" "))) {
    const folder = `${install.folder}/files/${organization}`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${folder}/${object}`, pdf);
    await fetched(install.port, `/api/v1/tablo-files/${tablo}/${file}/preview`, headersOf(client));
  }
}
