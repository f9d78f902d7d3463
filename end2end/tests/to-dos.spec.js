import {
  button,
  day,
  dialog,
  expect,
  link,
  row,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("on a phone in French, a client is reminded of a to-do, finishes it, and takes an upload back", async ({
    agency,
    windowOf,
  }) => {
    const tablo = await agency.tablo();
    const person = await agency.client(tablo);
    await person.patch("user/me", { locale: "fr" });
    await agency.owner.post(`tablos/${await agency.tablo("Brochure")}/access`, { account_id: person.id });
    const toDo = { title: "Envoyer les photos", assignee_id: person.id, due_date: day(-1) };
    const task = await agency.owner.post(`tablo-data/${tablo}/tasks`, toDo);

    const staff = await windowOf(agency.owner);
    await visit(staff, "/waiting");
    await row(staff, "Sample Client").getByRole("link").click();
    await button(dialog(staff), "Remind").click();
    await expect(toast(staff)).toHaveText("The reminder is in their inbox.");

    const client = await windowOf(person, { viewport: { width: 375, height: 700 } });
    const waiting = client.locator(".calling");
    await visit(client, "/");
    await expect(waiting).toContainText(/Envoyer les photos.*Website.*En retard/s);
    await visit(client, `/tablo/${tablo}`);
    await button(waiting, "C’est fait").click();
    await expect(waiting).toHaveCount(0);
    await visit(client, `/tablo/${tablo}/tasks?open=task&id=${task.id}`);
    await button(dialog(client), "Rouvrir").click();
    await expect(button(dialog(client), "Marquer comme terminée")).toBeVisible();

    const photo = await person.upload(tablo, "photo.txt", "x");
    await visit(client, `/tablo/${tablo}/files?open=file&id=${photo.id}`);
    await link(dialog(client), "Retirer").click();
    await button(dialog(client), "Retirer").click();
    await expect(toast(client)).toHaveText("Votre envoi a été retiré.");
    await expect(link(client, "photo.txt")).toHaveCount(0);
  });
});
