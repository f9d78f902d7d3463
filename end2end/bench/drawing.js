// The first page of a deck and the preview of a photo, each from a file that has just been uploaded.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { chromium } from "@playwright/test";
import config from "../playwright.config.js";
import { run } from "../support/services.js";
import { median } from "./rates.js";
import { secondsOf, withAgency } from "./scene.js";

const RUNS = 9;

/** Smooth noise, which compresses about as a photo does. */
async function samplePhoto(cwd) {
  const script = `for band in 1 2 3; do vips gaussnoise $band.v 1000 750 --sigma 40 --seed $band; done
    vips bandjoin '1.v 2.v 3.v' small.v && vips resize small.v large.v 4 && vips cast large.v bytes.v uchar
    vips copy bytes.v 'photo.jpg[Q=90]' --interpretation srgb && vipsthumbnail photo.jpg -s 1600 -o slide.jpg`;
  await run("sh", ["-ec", script], { cwd });
  return ["photo", "slide"].map((name) => readFileSync(`${cwd}/${name}.jpg`));
}

async function sampleDeck(picture) {
  const browser = await chromium.launch(config.use.launchOptions);
  try {
    const page = await browser.newPage();
    const slide = `<h1 style="break-before: page">Sample slide</h1><p>${"This is sample text. ".repeat(30)}</p>
      <img height="450" src="data:image/jpeg;base64,${picture.toString("base64")}">`;
    await page.setContent(slide.repeat(20));
    return await page.pdf({ width: "1280px", height: "720px" });
  } finally {
    await browser.close();
  }
}

/** In seconds. */
export const drawing = () =>
  withAgency(async (agency) => {
    const [{ owner, install }, tablo] = [agency, await agency.tablo()];
    const [photo, slide] = await samplePhoto(install.folder);
    const deck = await sampleDeck(slide);
    const drawn = async (name, content, route) => {
      const { id } = await owner.upload(tablo, name, content);
      return secondsOf(async () => {
        const response = await owner.send("GET", `tablo-files/${tablo}/${id}/${route}`);
        assert.match(response.headers.get("content-type"), /^image/);
        await response.arrayBuffer();
      });
    };
    const alone = () => run("vipsthumbnail", ["photo.jpg", "-s", "960", "-o", "alone.jpg"], { cwd: install.folder });
    const [pages, previews, thumbnails] = [[], [], []];
    for (let count = 0; count < RUNS; count++) {
      previews.push(await drawn(`${count}.jpg`, photo, "preview"));
      thumbnails.push(await secondsOf(alone));
    }
    for (let count = 0; count < RUNS; count++) pages.push(await drawn(`${count}.pdf`, deck, "pages/1"));
    return { page: median(pages), photo: median(previews), photoAlone: median(thumbnails) };
  });

if (process.argv[1] === import.meta.filename) console.log(await drawing());
