// Notifications, search, the calendar feed, import, export and API tokens.
import { readFileSync } from "node:fs";
import ICAL from "ical.js";
import {
  button,
  dialog,
  expect,
  fromMenu,
  link,
  ready,
  row,
  signIn,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("a notification is mailed, opens its item through sign-in, and can be stopped", async ({
    agency,
    install,
    mailbox,
    windowOf,
    scene: { tablo, staff, client, person, add },
  }) => {
    const task = await add("tasks", { title: "Send the photos", assignee_id: person.id });
    await person.post(`tablo-data/${tablo}/comments`, { task_id: task.id, body: "@Sample Owner which ones?" });
    await visit(client, `/tablo/${tablo}`);
    await link(client, /Inbox 1 unread/).click();
    await expect(
      row(client, "Sample Owner assigned you “Send the photos”").getByRole("img", { name: "Unread" }),
    ).toBeVisible();

    await install.sql(
      `update notifications set at = at - interval '1 minute', mail_after = now() where tablo_id = '${tablo}'`,
    );
    const [toClient, toStaff] = await Promise.all(
      [person, agency.owner].map(({ email }) => mailbox.take(email, "notification")),
    );
    expect(toStaff.subject).toBe("Sample Client mentioned you on “Send the photos”");
    const phone = await windowOf();
    await visit(phone, toClient.link);
    await signIn(phone, person.email);
    await expect(dialog(phone)).toContainText("which ones?");
    expect((await person.get("notifications?unread=true")).items).toEqual([]);

    const header = (name) => toStaff.headerLines.find(({ key }) => key === name).line;
    expect(header("list-unsubscribe-post")).toBe("List-Unsubscribe-Post: List-Unsubscribe=One-Click");
    const [, oneClick] = header("list-unsubscribe").match(/^List-Unsubscribe: <(\S+)>$/);
    const body = new URLSearchParams({ "List-Unsubscribe": "One-Click" });
    const answer = await fetch(oneClick.replace("localhost", "127.0.0.1"), {
      method: "POST",
      body,
      redirect: "manual",
      headers: { "x-forwarded-host": "localhost" },
    });
    expect(answer.status).toBe(200);
    await visit(staff, "/account");
    await expect(staff.getByLabel("Notifications by email")).toHaveValue("off");
    await submit(staff, { "Notifications by email": { option: "Once a day, at 8:00" } }, "Save");
    await expect.poll(async () => (await agency.owner.get("user/me")).mail_frequency).toBe("daily");

    const scanner = await windowOf();
    await visit(scanner, toClient.links.at(-1));
    expect((await person.get("user/me")).mail_frequency).toBe("immediate");
    await button(scanner, "Unsubscribe").click();
    await expect(scanner.getByRole("heading")).toHaveText("You are unsubscribed");
  });

  test("search finds by the start of a word, and leads to the item", async ({
    scene: { staff, client, add, open },
  }) => {
    await add("etapes", { title: "Étape finale" });
    await add("tasks", { title: "Facturer l’étape", internal: true });
    await open("");
    for (const [page, found] of [
      [staff, 2],
      [client, 1],
    ]) {
      if (page.hydrates) {
        await page.keyboard.press(page === staff ? "/" : "Control+k");
        await expect(page.getByRole("searchbox")).toBeFocused();
        await page.keyboard.type("ETAP");
      } else {
        await link(page, "Search").click();
        await page.getByRole("searchbox").fill("ETAP");
        await page.keyboard.press("Enter");
      }
      await expect(page).toHaveURL(/q=ETAP/);
      await expect(page.getByRole("main").getByRole("listitem")).toHaveCount(found);
      await link(page, /^Étape finale/).click();
      await expect(dialog(page).getByRole("heading")).toHaveText("Étape finale");
    }
  });

  test("an independent parser reads the calendar feed back", async ({ scene: { staff, client, add, open } }) => {
    const text = `Réunion; a, b \\n: "c" ${"長い😀".repeat(30)}`;
    const description = "One\nEND:VEVENT\n\ttwo \\ three";
    await add("events", {
      title: text,
      location: text,
      description,
      starts_at: "2027-03-28T01:30:00+01:00",
      ends_at: "2027-03-28T04:00:00+02:00",
    });
    await add("events", { title: "Shoot", start_date: "2027-12-30", end_date: "2027-12-31" });
    await add("events", { title: "Budget", start_date: "2028-01-05", internal: true });
    await add("tasks", { title: "Logo", due_date: "2028-02-29" });
    await open("/events");
    for (const page of [staff, client]) {
      await fromMenu(page, "Add to my calendar");
      await button(page, "Make a new address").click();
      const url = new URL(await page.getByLabel("Calendar address").inputValue());
      const read = () =>
        fetch(`http://127.0.0.1:${url.port}${url.pathname}`, { headers: { "x-forwarded-host": url.host } });
      const events = new ICAL.Component(ICAL.parse(await (await read()).text()))
        .getAllSubcomponents("vevent")
        .map((one) => new ICAL.Event(one));
      expect(events.map((event) => [event.summary, `${event.startDate}`, `${event.endDate}`])).toEqual([
        [text, "2027-03-28T00:30:00Z", "2027-03-28T02:00:00Z"],
        ["Shoot", "2027-12-30", "2028-01-01"],
        ...(page === staff ? [["Budget", "2028-01-05", "2028-01-06"]] : []),
        ["Due: Logo", "2028-02-29", "2028-03-01"],
      ]);
      expect([events[0].location, events[0].description]).toEqual([text, description]);

      await page.reload();
      await ready(page);
      await expect(page.getByLabel("Calendar address")).toHaveCount(0);
      await button(page, "Turn it off").click();
      await expect(toast(page)).toContainText("no longer works");
      expect((await read()).status).toBe(404);
    }
  });

  test("an import is previewed, mapped and asked about, and exports give it back", async ({
    scene: { tablo, staff, client, open },
  }) => {
    await open("/tasks");
    await fromMenu(staff, "Import tasks");
    const buffer = Buffer.from("Quoi;Échéance;Interne\r\n=Café;03/04/2027;non\r\nMarge;;oui\r\n", "latin1");
    await staff.getByLabel("File", { exact: true }).setInputFiles({ name: "plan.csv", mimeType: "text/csv", buffer });
    await button(staff, "Preview").click();
    await expect(staff.getByLabel("Quoi").locator("option:checked")).toHaveText("Title");
    await staff.getByLabel("Quoi").selectOption({ index: 0 });
    if (!staff.hydrates) await button(staff, "Update the preview").click();
    await expect(dialog(staff).getByRole("alert")).toContainText("Choose the column that holds the titles");
    await staff.getByLabel("Quoi").selectOption({ label: "Title" });
    if (!staff.hydrates) await button(staff, "Update the preview").click();
    await expect(dialog(staff).getByRole("alert").getByRole("listitem")).toHaveText([
      /Row 2, column Échéance.*day or the month/,
    ]);
    await staff.getByLabel("Order of day and month").selectOption("day_first");
    if (!staff.hydrates) await button(staff, "Update the preview").click();
    await expect(row(dialog(staff), "=Café").first()).toContainText("3 Apr");
    await button(staff, "Import (2)").click();
    await expect(toast(staff)).toContainText("Tasks imported: 2");
    await expect(staff.locator(".card")).toHaveCount(2);

    const download = async (page, name) => {
      const [file] = await Promise.all([page.waitForEvent("download"), fromMenu(page, name)]);
      return [file.suggestedFilename(), readFileSync(await file.path(), "utf8")];
    };
    expect(await download(staff, /Export/)).toEqual(["Website.csv", expect.stringContaining(`"'=Café"`)]);
    await visit(client, `/tablo/${tablo}/tasks`);
    await expect(client.locator(".card")).toHaveText([/=Café/]);
    await expect(client.locator("a", { hasText: /Import|Export/ })).toHaveCount(0);
    await link(client, "Files").click();
    expect(await download(client, "Export the whole project")).toEqual([
      "Website.zip",
      expect.stringContaining("tasks.csv"),
    ]);
  });

  test("an API token is shown once, works, and is revoked", async ({ install, scene: { staff, client } }) => {
    await visit(client, "/account");
    await expect(client.getByText("API tokens")).toHaveCount(0);
    await visit(staff, "/account");
    await submit(staff, { "What is it for?": "Reports" }, "Create a token");
    const token = await staff.getByLabel("API token").inputValue();
    const headers = { authorization: `Bearer ${token}`, "x-forwarded-host": "localhost" };
    const status = async (method) =>
      (await fetch(`http://127.0.0.1:${install.port}/api/v1/tablos`, { method, headers })).status;
    expect([await status("GET"), await status("POST")]).toEqual([200, 403]);

    await visit(staff, "/account");
    expect(await staff.content()).not.toContain(token);
    await link(row(staff, "Reports"), "Revoke").click();
    await button(dialog(staff), "Revoke").click();
    await expect(toast(staff)).toContainText("no longer works");
    expect(await status("GET")).toBe(401);
    expect(install.log).not.toContain(token);
  });
});
