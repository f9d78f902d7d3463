import {
  button,
  catchUp,
  day,
  dialog,
  expect,
  link,
  row,
  submit,
  test,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("events: times follow each viewer across a clock change, and all-day dates do not", async ({
    agency,
    scene: { staff, client, person, open },
  }) => {
    await agency.owner.patch("user/me", { time_zone: "Europe/Paris" });
    await person.patch("user/me", { time_zone: "America/Los_Angeles" });
    await open("/events?date=2027-03-01");
    const cell = (page, date) => page.locator(`[data-day="${date}"]`);

    await link(cell(staff, "2027-03-28"), /New event/).click();
    await submit(dialog(staff), { Title: "Call", "Start time": "02:30" }, "Save");
    await expect(staff.getByRole("alert")).toContainText("the clocks go forward");
    await submit(dialog(staff), { "Start time": "08:00" }, "Save");
    await expect(cell(staff, "2027-03-28")).toContainText("08:00Call");
    await link(staff, "New event").click();
    await submit(dialog(staff), { Title: "Fair", "Start date": "2027-03-09", "End date": "2027-03-11" }, "Save");
    await expect(dialog(staff)).toHaveCount(0);

    await catchUp(client);
    await expect(cell(client, "2027-03-27")).toContainText("23:00Call");
    for (const page of [staff, client])
      await expect(page.locator("td:has-text('Fair') .day-number")).toHaveText(["9", "10", "11"]);
    await link(client, "Agenda").click();
    await expect(client.getByRole("main").getByRole("listitem")).toHaveText([/Fair/, /Call.*23:00 – 00:00/]);

    await link(staff, /Call/).click();
    await link(staff, "Edit").click();
    await expect(staff.getByLabel("End time")).toHaveValue("09:00");
    await submit(dialog(staff), { Place: "Online" }, "Save");
    await link(staff, /Fair/).first().click();
    await button(staff, "Delete").click();
    await expect(dialog(staff)).toHaveCount(0);
    await catchUp(client);
    await expect(client.getByRole("main").getByRole("listitem")).toHaveText([/Call.*23:00 – 00:00 · Online/]);
  });

  test("roadmap: the server draws it at every scale, and undated work can be given dates", async ({
    scene: { staff, client, add, open },
  }) => {
    const etape = await add("etapes", { title: "Design", start_date: day(-2), due_date: day(9) });
    await add("tasks", { title: "Logo", etape_id: etape.id });
    await open("/roadmap");
    await expect(client.locator(".panel")).toContainText("Logo");
    await link(staff, "Dates of Logo").click();
    await submit(dialog(staff), { "Start date": day(0), "Due date": day(0) }, "Save");
    await expect(staff.getByText("Everything has a date.")).toBeVisible();
    await catchUp(client);
    for (const [scale, columns] of [
      ["Weeks", 6],
      ["Quarters", 5],
      ["Months", 5],
    ]) {
      await link(client, scale).click();
      await expect(link(client, scale)).toHaveAttribute("aria-current");
      await expect(client.locator(".period")).toHaveCount(columns);
      await expect(client.locator(".gantt-label")).toHaveText(["Design", "Logo"]);
      const [bar, today] = [
        await link(client, /^Logo,/).boundingBox(),
        await client.getByRole("img", { name: "Today" }).boundingBox(),
      ];
      expect(today.x - bar.x).toBeGreaterThanOrEqual(0);
      expect(today.x - bar.x).toBeLessThan(bar.width);
    }
  });
});

test("roadmap: staff drag a bar to move or resize it, and a client cannot", async ({
  agency,
  scene: { tablo, staff, client, add, open },
}) => {
  const task = await add("tasks", { title: "Logo", start_date: "2027-03-10", due_date: "2027-03-14" });
  await open("/roadmap?scale=week&date=2027-03-10");
  const drag = async (page, grabAt, days) => {
    const box = await link(page, /^Logo,/).boundingBox();
    const dayWidth = (await page.locator(".track").boundingBox()).width / 42;
    const [x, y] = [box.x + 3 + (box.width - 6) * grabAt, box.y + box.height / 2];
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + days * dayWidth, y, { steps: 4 });
    await page.mouse.up();
  };
  const shown = link(client, /^Logo,/);
  await drag(staff, 0.5, 7);
  await expect(shown).toHaveAccessibleName(/17 Mar.* – 21 Mar/);
  await drag(staff, 1, 3);
  await expect(shown).toHaveAccessibleName(/17 Mar.* – 24 Mar/);
  await drag(staff, 0, -2);
  await expect(shown).toHaveAccessibleName(/15 Mar.* – 24 Mar/);
  await link(staff, /^Logo,/).press("ArrowLeft");
  await expect(shown).toHaveAccessibleName(/14 Mar.* – 23 Mar/);
  await staff.keyboard.press("Shift+ArrowLeft");
  await expect(shown).toHaveAccessibleName(/14 Mar.* – 22 Mar/);
  await expect(dialog(staff)).toHaveCount(0);

  await drag(client, 0.5, 7);
  expect(await agency.owner.get(`tablo-data/${tablo}/tasks/${task.id}`)).toMatchObject({ start_date: "2027-03-14" });
});

test("someone who has chosen no time zone gets that of their browser", async ({
  scene: { tablo, person, add },
  windowOf,
}) => {
  await add("events", { title: "Call", starts_at: `${day(3)}T00:00:00Z` });
  const page = await windowOf(person, { timezoneId: "Asia/Tokyo" });
  await visit(page, "/account");
  await visit(page, `/tablo/${tablo}`);
  await expect(row(page, "Call").first()).toContainText("09:00 – 10:00");
});
