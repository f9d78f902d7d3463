// A client's part, in French on a phone.
import { freshAddress, PASSWORD } from "../support/agency.js";
import {
  button,
  choose,
  day,
  dialog,
  expect,
  expectDrawn,
  fill,
  fromMenu,
  link,
  PHONE,
  PICTURE,
  pressTwice,
  ready,
  row,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

test("tapping everything twice, from the invitation to an approved second version and a to-do @release", async ({
  agency,
  install,
  mailbox,
  pdfOf,
  windowOf,
}) => {
  const [{ owner }, tablo, email] = [agency, await agency.tablo("Site web"), freshAddress("cliente")];
  const [staff, phone] = [await windowOf(owner), await windowOf({ origin: install.portal }, PHONE)];
  const quote = await owner.upload(tablo, "Devis.pdf", await pdfOf("Devis", "Prix : 2 400", "Conditions"));
  const askForApproval = async () => {
    await dialog(staff).locator("summary", { hasText: "Ask for approval" }).click();
    await pressTwice(button(dialog(staff), "Send"));
    await expect(row(dialog(staff), "Waiting")).toContainText("Cliente Exemple");
  };
  const all = async (list, field) => (await owner.get(`tablo-data/${tablo}/${list}`)).items.map((item) => item[field]);
  const nextNotification = async () => {
    const where = `where tablo_id = '${tablo}' and mail_after is not null`;
    await install.sql(`update notifications set at = at - interval '1 minute', mail_after = now() ${where}`);
    return mailbox.take(email, "notification");
  };

  await test.step("staff invite her in French, with a note, and ask for an approval", async () => {
    await visit(staff, `/tablo/${tablo}?open=share`);
    const invite = {
      "Invite by email": `Cliente Exemple <${email}>`,
      "A personal note (optional)": "À très vite !",
      "Their language": { option: "Français" },
    };
    await dialog(staff).getByText("Note, language and role").click();
    await fill(dialog(staff), invite);
    await pressTwice(button(dialog(staff), "Invite"));
    const invitation = await mailbox.take(email);
    expect(invitation.subject).toBe("Sample Agency vous invite à rejoindre Site web");
    expect(invitation.text).toContain("> À très vite !");
    await visit(phone, invitation.link);
    await expect(phone.getByLabel("Votre nom")).toHaveValue("Cliente Exemple");
    await visit(staff, `/tablo/${tablo}/files?open=file&id=${quote.id}`);
    await askForApproval();
  });

  const question = await nextNotification();
  await test.step("a mail about the quote also sets her password, and leads on to the quote", async () => {
    expect(question.subject).toBe("Merci de relire Devis.pdf");
    await visit(phone, question.link);
    await fill(phone, { "Choisissez un mot de passe": PASSWORD });
    await pressTwice(button(phone, "Enregistrer et continuer"));
    await expectDrawn(phone.getByRole("img", { name: "Page 1" }));
    await ready(phone);
    for (const answer of ["Demander des modifications", "Approuver"])
      await expect(button(phone, answer)).toBeInViewport({ ratio: 1 });
    await expect(phone.getByText(quote.sha256, { exact: true })).toBeHidden();
  });

  await test.step("she pins a comment on page 2", async () => {
    await link(phone, "Page suivante").tap();
    const page = phone.getByRole("img", { name: "Page 2" });
    await expectDrawn(page);
    await page.tap({ position: { x: 120, y: 60 } });
    await fill(phone, { "Écrire un commentaire": "Ce prix est trop élevé" });
    await pressTwice(button(phone, "Commenter"));
    await expect(link(phone, /^Repère 1.*trop élevé/)).toBeInViewport();
    await link(staff, "Pin 1: Version 1 · Page 2").click();
    await expect(link(staff, /^Pin 1.*trop élevé/)).toBeFocused();
  });

  await test.step("staff upload a second version, and she compares the two and approves", async () => {
    await pressTwice(button(staff, "Resolve"));
    await choose(staff, "Upload a new version", { "devis-2.pdf": await pdfOf("Devis", "Prix : 2 000") });
    await expect(staff.getByRole("region", { name: "Version 2" })).toBeVisible();
    await askForApproval();
    await pressTwice(link(phone, "Fermer"));
    await pressTwice(link(phone, "Examiner Devis.pdf"));
    await phone.locator(".sheet-handle summary").tap();
    await pressTwice(link(phone, "Comparer avec la version 1"));
    for (const name of ["Version 1", "Version 2"])
      await expectDrawn(phone.getByRole("region", { name }).getByRole("img", { name: "Page 1" }));
    await pressTwice(button(phone, "Approuver"));
    await expect(button(phone, "Oui, approuver")).toBeInViewport({ ratio: 1 });
    expect(await all("approvals", "state")).toEqual(["waiting", "superseded"]);
    await pressTwice(button(phone, "Oui, approuver"));
    await expect(toast(phone)).toContainText("C’est approuvé");
    await link(staff, "Close").click();
    await expect(row(staff, "Devis.pdf")).toContainText("Approved");
    expect(await all("approvals", "state")).toEqual(["approved", "superseded"]);
    expect(await all("comments", "resolved")).toEqual([true]);
    expect(await all("files", "version")).toEqual([2]);
  });

  await test.step("she finishes a to-do with a photo", async () => {
    const [{ account_id }, ...doubled] = (await owner.get(`tablos/${tablo}/client-invites`)).items;
    expect(doubled).toEqual([]);
    const toDo = { title: "Envoyer une photo", assignee_id: account_id, due_date: day(3) };
    const task = await owner.post(`tablo-data/${tablo}/tasks`, toDo);
    await pressTwice(link(phone.locator(".calling"), /^Envoyer une photo/));
    await choose(phone, "Ajouter des photos ou des fichiers", { "image.jpg": PICTURE });
    await expectDrawn(dialog(phone).getByRole("img", { name: "image.jpg" }));
    await pressTwice(button(phone, "Marquer comme terminée"));
    await expect(toast(phone)).toContainText("Envoyer une photo");
    const done = await owner.get(`tablo-data/${tablo}/tasks/${task.id}`);
    expect(done).toMatchObject({ status: "done", files: [{ name: "image.jpg" }] });
    expect((await owner.get("notifications")).items.map(({ kind }) => kind)).toContain("uploaded");
  });

  await test.step("the spent link of the earlier mail still leads to its approval", async () => {
    await visit(phone, question.link);
    await expectDrawn(phone.getByRole("img", { name: "Page 1" }));
  });
});

withAndWithoutJavaScript(() => {
  test("the shell leaves the screen to the work", async ({ windowOf, scene: { tablo, person, add } }) => {
    await person.patch("user/me", { locale: "fr" });
    for (const status of ["todo", "done"]) await add("tasks", { title: `Tâche ${status}`, status });
    const phone = await windowOf(person, PHONE);
    await visit(phone, `/tablo/${tablo}/tasks`);
    const [header, tabs] = [phone.getByRole("banner"), phone.locator("nav.tabs")];
    await expect(header).toContainText("Sample Agency");
    for (const bar of [header, tabs]) expect((await bar.boundingBox()).height).toBeLessThanOrEqual(56);
    expect((await link(phone, "Tâche todo").boundingBox()).y).toBeLessThan(180);

    await fromMenu(phone, "À faire", "Filtrer");
    await expect(link(phone, "Tâche done")).toHaveCount(0);
    await link(phone, "Tâche todo").tap();
    await expect.poll(() => dialog(phone).boundingBox()).toEqual({ x: 0, y: 0, ...PHONE.viewport });
    await link(phone, "Fermer").tap();

    await tabs.getByText("Plus").tap();
    await link(tabs, "Étapes").tap();
    await expect(phone).toHaveURL(/etapes/);
    await expect(tabs.getByRole("link")).toHaveCount(4);

    const { errors, data } = await (await phone.context().newCDPSession(phone)).send("Page.getAppManifest");
    expect([errors, JSON.parse(data).name]).toEqual([[], "Sample Agency"]);
    await link(header, /Sample Client/).tap();
    await button(phone.getByRole("main"), "Se déconnecter").first().tap();
    await expect(phone).toHaveURL(/login/);
  });
});
