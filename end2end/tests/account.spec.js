import { PASSWORD } from "../support/agency.js";
import {
  button,
  expect,
  link,
  PICTURE,
  ready,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("account: picture, password, name, language, time zone and theme", async ({
    scene: { staff, client, person, open },
  }) => {
    await open("");
    for (const page of [staff, client]) {
      await link(page.getByRole("banner"), /Sample (Owner|Client)/).click();
      for (const [buffer, outcome] of [
        [Buffer.from("no picture"), toast(page)],
        [PICTURE, page.getByRole("banner").locator("img")],
      ]) {
        await page.getByLabel("Picture").setInputFiles({ name: "me.gif", mimeType: "image/gif", buffer });
        await button(page, "Upload").click();
        await expect(outcome).toBeVisible();
        await ready(page);
      }
    }
    await submit(client, { "Current password": "wrong", "New password": "quiet harbour violin 3" }, "Change password");
    await expect(client.getByRole("alert")).toHaveText("This is not your current password.");
    await submit(client, { "Current password": PASSWORD, "New password": "quiet harbour violin 3" }, "Change password");
    await expect(toast(client)).toContainText("Password changed");

    const choices = {
      Language: { option: "Français" },
      Theme: { option: "Dark" },
      "Time zone": { option: "America/New York" },
    };
    await submit(client, { "Your name": "Renamed", ...choices }, "Save");
    await expect(toast(client)).toHaveText("Enregistré.");
    await expect(client.locator("html[lang=fr] body")).toHaveCSS("background-color", "rgb(18, 18, 23)");
    expect(await person.get("user/me")).toMatchObject({ name: "Renamed", time_zone: "America/New_York" });
  });
});

test("a visitor gets the language of their browser", async ({ install, windowOf }) => {
  const page = await windowOf({ origin: install.app }, { locale: "fr-CA" });
  await visit(page, "/login");
  await expect(page.getByRole("heading")).toHaveText("Se connecter");
});
