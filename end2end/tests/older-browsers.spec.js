import { day, dialog, expect, test } from "../support/test.js";

/** What Safari 15.4 does not know. A browser treats a misspelt name as that one treats these. */
const TOO_NEW =
  /light-dark(?=\()|color-mix(?=\()|field-sizing|text-wrap|subgrid|@container|@starting-style|@property|@scope/g;

const colours = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll("html, body *")].map((element) => {
      const { color, backgroundColor, backgroundImage, boxShadow } = getComputedStyle(element);
      const isFilled = backgroundColor !== "rgba(0, 0, 0, 0)" || backgroundImage !== "none";
      return `${element.tagName}.${element.getAttribute("class")} ${color} ${isFilled} ${boxShadow}`;
    }),
  );

test("without what Safari 15.4 lacks, text keeps its colour and everything its background", async ({
  agency,
  windowOf,
}) => {
  const tablo = await agency.tablo();
  const client = await agency.client(tablo);
  // With a second tablo, the home page is a list rather than a redirect.
  await agency.owner.post(`tablos/${await agency.tablo("Brochure")}/access`, { account_id: client.id });
  await agency.owner.patch("organization", { accent: "#0f766e" });
  const add = (list, item) =>
    agency.owner.post(`tablo-data/${tablo}/${list}`, { title: "Sample", start_date: day(), ...item });
  const task = await add("tasks", { status: "in_progress", assignee_id: client.id });
  await add("events");
  await add("approvals", { kind: "task", subject_id: task.id, approver_ids: [client.id] });

  const dialogBackgrounds = [];
  for (const colorScheme of ["light", "dark"]) {
    const options = { colorScheme, javaScriptEnabled: false };
    const [recent, old] = [await windowOf(client, options), await windowOf(client, options)];
    await old.route("**/*", async (route) => {
      const url = new URL(route.request().url());
      const { origin, host } = url;
      const headers = { cookie: client.cookie, "x-forwarded-host": host };
      const response = await route.fetch({ url: url.href.replace(origin, `http://127.0.0.1:${url.port}`), headers });
      await route.fulfill({ response, body: (await response.text()).replace(TOO_NEW, "$&-unknown") });
    });
    for (const path of [
      "/",
      ...["", "/events", "/roadmap", `/tasks?open=task&id=${task.id}`].map((tab) => `/tablo/${tablo}${tab}`),
    ]) {
      await Promise.all([recent.goto(path), old.goto(path)]);
      expect(await colours(old), path).toEqual(await colours(recent));
    }
    dialogBackgrounds.push(await dialog(old).evaluate((element) => getComputedStyle(element).backgroundColor));
  }
  expect(dialogBackgrounds).toEqual(["rgb(255, 255, 255)", "rgb(27, 27, 34)"]);
});
