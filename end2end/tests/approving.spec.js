import {
  button,
  choose,
  dialog,
  expect,
  expectDrawn,
  PHONE,
  PICTURE,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("on a small phone in French, both answers are in sight and a comment is not approved by accident", async ({
    agency,
    windowOf,
  }) => {
    const tablo = await agency.tablo();
    const client = await agency.client(tablo);
    await client.patch("user/me", { locale: "fr" });
    const approvals = `tablo-data/${tablo}/approvals`;
    const task = await agency.owner.post(`tablo-data/${tablo}/tasks`, {
      title: "Devis",
      description: "Ligne\n\n".repeat(40),
    });
    const question = { kind: "task", subject_id: task.id, approver_ids: [client.id] };
    const [{ id }] = (await agency.owner.post(approvals, question)).items;

    const page = await windowOf(client, { viewport: { width: 360, height: 640 } });
    await visit(page, `/tablo/${tablo}?open=approval&id=${id}`);
    const [changes, approve] = [button(page, "Demander des modifications"), button(page, "Approuver")];
    for (const answer of [changes, approve]) await expect(answer).toBeInViewport({ ratio: 1 });
    expect((await changes.boundingBox()).y).toBe((await approve.boundingBox()).y);

    const comment = dialog(page).getByRole("textbox");
    await comment.fill("Le prix est trop élevé");
    for (const _twice of [1, 2]) {
      await approve.click();
      await expect(dialog(page).getByRole("alert")).toContainText("définitive");
      await expect(approve).not.toHaveAttribute("aria-busy");
    }
    await expect(comment).toHaveValue("Le prix est trop élevé");
    await expect(changes).toBeInViewport({ ratio: 1 });
    expect((await client.get(`${approvals}/${id}`)).state).toBe("waiting");

    await button(page, "Oui, approuver").click();
    await expect(toast(page)).toContainText("C’est approuvé");
    expect(await client.get(`${approvals}/${id}`)).toMatchObject({
      state: "approved",
      comment: "Le prix est trop élevé",
    });
  });
});

test("an objection typed as a comment on the file is not approved away", async ({ agency, windowOf }) => {
  const tablo = await agency.tablo();
  const [client, approvals] = [await agency.client(tablo), `tablo-data/${tablo}/approvals`];
  const file = await agency.owner.upload(tablo, "logo.gif", PICTURE);
  const question = { kind: "file", subject_id: file.id, approver_ids: [client.id] };
  const [{ id }] = (await agency.owner.post(approvals, question)).items;
  const page = await windowOf(client, { viewport: { width: 375, height: 667 } });
  await visit(page, `/tablo/${tablo}?open=approval&id=${id}`);
  await page.getByLabel("Write a comment").fill("The logo is wrong");
  await button(page, "Approve").click();
  await expect(dialog(page).getByRole("alert")).toBeVisible();
  await button(page, "Ask for changes").click();
  await expect(toast(page)).toBeVisible();
  const answer = { state: "changes_requested", comment: "The logo is wrong" };
  expect(await client.get(`${approvals}/${id}`)).toMatchObject(answer);
});

test("the text, the photo and the pin all arrive with a request for changes", async ({
  agency,
  windowOf,
  scene: { tablo, person, add },
}) => {
  const file = await agency.owner.upload(tablo, "logo.gif", PICTURE);
  const [{ id }] = (await add("approvals", { kind: "file", subject_id: file.id, approver_ids: [person.id] })).items;
  const phone = await windowOf(person, PHONE);
  await visit(phone, `/tablo/${tablo}?open=approval&id=${id}`);
  await phone.getByLabel("Write a comment").fill("This blue, please");
  await choose(phone, "Attach", { "blue.gif": PICTURE });
  await expectDrawn(phone.locator(".sheet img"));
  await phone.locator(".sheet img").tap();
  await button(phone, "Ask for changes").tap();
  await expect
    .poll(() => person.get(`tablo-data/${tablo}/approvals/${id}`))
    .toMatchObject({ state: "changes_requested" });
  expect((await agency.owner.get(`tablo-data/${tablo}/comments`)).items).toMatchObject([
    { body: "This blue, please", files: [{ name: "blue.gif" }], pin: { version: 1 } },
  ]);
});
