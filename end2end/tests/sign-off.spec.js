import { extractText } from "unpdf";
import { freshAddress } from "../support/agency.js";
import {
  button,
  choose,
  day,
  dialog,
  expect,
  expectDrawn,
  fromMenu,
  link,
  PHONE,
  ready,
  row,
  submit,
  test,
  toast,
  visit,
  withAndWithoutJavaScript,
} from "../support/test.js";

const hastenMail = (install) =>
  install.sql("update notifications set at = at - interval '1 hour', mail_after = mail_after - interval '1 hour'");

const codeIn = (mail) => mail.text.match(/^\d{6}$/m)[0];

async function dragByFinger(page, from, [across, down]) {
  const session = await page.context().newCDPSession(page);
  const box = await from.boundingBox();
  const at = (share) => [{ x: box.x + box.width / 2 + across * share, y: box.y + box.height / 2 + down * share }];
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: at(0) });
  for (const share of [0.3, 0.6, 1])
    await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: at(share) });
  // A finger that leaves in flight is a fling, and the browser takes the next tap to stop it.
  await page.waitForTimeout(200);
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

test("someone who has never signed in goes from a mail through two rounds to a sign-off, on a phone in French", async ({
  agency,
  install,
  mailbox,
  pdfOf,
  windowOf,
}) => {
  test.slow();
  const [{ owner }, tablo, email] = [agency, await agency.tablo(), freshAddress("decider")];
  await owner.patch("organization", { allows_client_magic_links: true });
  await owner.patch(`tablos/${tablo}`, { included_rounds: 3 });
  const invite = await owner.post(`tablos/${tablo}/client-invites`, { email, name: "Client Exemple", locale: "fr" });
  expect((await mailbox.take(email)).token).toBeNull();
  const file = await owner.upload(tablo, "Accueil.pdf", await pdfOf("Premier jet"));
  const terms = { approver_ids: [invite.account_id], needs_signature: true, due_date: day(5) };
  await owner.post(`tablo-data/${tablo}/approvals`, { kind: "file", subject_id: file.id, ...terms });
  await hastenMail(install);
  const first = await mailbox.take(email, "notification");
  expect(first.attachments).toMatchObject([{ contentType: expect.stringMatching(/^image/), cid: "thumbnail@tablo" }]);

  const phone = await windowOf({ origin: install.portal }, { ...PHONE, locale: "fr" });
  await visit(phone, first.link);
  await button(phone, "Recevoir un code par e-mail").tap();
  const [field, code] = [phone.getByLabel("Code", { exact: true }), codeIn(await mailbox.take(email))];
  await expect(field).toHaveAttribute("autocomplete", "one-time-code");
  await expect(field).toBeFocused();
  await field.fill(`${code.slice(0, 3)} ${code.slice(3)}`);
  await expect(dialog(phone).getByText("Tour 1 sur 3").first()).toBeVisible();
  await ready(phone);
  for (const answer of ["Refuser", "Faire modifier", "Signer"])
    await expect(button(phone, answer)).toBeInViewport({ ratio: 1 });

  await expectDrawn(phone.locator(".sheet img"));
  await phone.locator(".sheet img").tap({ position: { x: 60, y: 80 } });
  await dragByFinger(phone, phone.locator(".pin.draft"), [120, 60]);
  await phone.getByLabel("Écrire un commentaire").fill("Ce titre est trop petit");
  await visit(phone, phone.url());
  await expect(phone.locator(".area.draft")).toBeVisible();
  await button(phone, "Faire modifier").tap();
  await expect(toast(phone)).toBeVisible();
  const [{ id: pinned, pin }] = (await owner.get(`tablo-data/${tablo}/comments`)).items;
  expect(pin.width).toBeCloseTo(120 / 359, 1);
  expect(pin.height).toBeGreaterThan(0.1);

  const staff = await windowOf(owner);
  await visit(staff, `/tablo/${tablo}/files?open=file&id=${file.id}`);
  await expect(staff.locator(".area")).toBeVisible();
  await button(staff.locator(`#comment-${pinned}`), "Resolve").click();
  await expect(staff.getByLabel("Ask the same people again")).toBeChecked();
  await staff.getByLabel("What changed").fill("Le titre est plus grand");
  await choose(staff, "Upload a new version", { "Accueil 2.pdf": await pdfOf("Second jet") });
  await expect(dialog(staff).getByText("Round 2 of 3")).toBeVisible();
  await hastenMail(install);

  await visit(phone, (await mailbox.take(email, "notification")).link);
  await expect(phone.locator(".stage")).toContainText(/Tour 2 sur 3.*Le titre est plus grand/);
  await expect(phone.locator(".earlier-pins")).toContainText(/1 sur 1.*Ce titre est trop petit/);
  await button(phone, "Signer").tap();
  await expect(dialog(phone).getByRole("alert")).toContainText("version 2");
  await expect(phone.getByLabel("Vos prénom et nom")).toBeFocused();
  await button(phone, "Signer et approuver").tap();
  await expect(phone.getByLabel("Vos prénom et nom")).toHaveAttribute("aria-invalid", "true");
  await phone.getByLabel("Vos prénom et nom").fill("Camille Exemple");
  await button(phone, "Signer et approuver").tap();
  await expect(toast(phone)).toContainText("approuvé");

  const [{ sha256 }] = (await owner.get(`tablo-data/${tablo}/files`)).items;
  const receipts = [await mailbox.take(email), await mailbox.take(owner.email)];
  for (const { text } of receipts) expect(text).toMatch(new RegExp(`Camille Exemple.*code.*${sha256}`, "s"));
  await visit(phone, receipts[0].link);
  const paper = await extractText(new Uint8Array(await phone.pdf({ format: "A4" })), { mergePages: true });
  expect(paper.totalPages).toBe(1);
  for (const part of [sha256, email, "CamilleExemple"]) expect(paper.text.replace(/\s/g, "")).toContain(part);
});

test("what is typed about a draft stays internal when a colleague shares it meanwhile", async ({
  agency: { owner },
  scene: { tablo, staff, add },
}) => {
  const { id } = await owner.upload(tablo, "Copy.txt", "First words");
  await owner.sendFile(`tablo-files/${tablo}/${id}/versions?internal=true`, "Better words", "Copy.txt");
  const first = await add("comments", { file_id: id, body: "Ours", internal: true });
  await visit(staff, `/tablo/${tablo}/files?open=file&id=${id}&version=-1`);
  await staff.getByLabel("Write a comment").fill("They will not notice");
  await staff.locator(".replying summary").click();
  await staff.getByLabel("Write a reply").fill("Nor this");
  await owner.patch(`tablo-files/${tablo}/${id}/versions/-1`, { internal: false });
  await owner.patch(`tablo-data/${tablo}/comments/${first.id}`, { internal: false });
  for (const form of [".replying", ".comments > .composer"])
    await expect(staff.locator(form).getByLabel("Internal")).toBeChecked();
  await expect(staff.getByLabel("Write a reply")).toHaveValue("Nor this");
});

withAndWithoutJavaScript(() => {
  test("a code leads to several files, which are signed and declined one after the other", async ({
    agency,
    install,
    mailbox,
    windowOf,
    scene: { tablo, staff, person },
  }) => {
    await agency.owner.patch("organization", { allows_client_magic_links: true });
    await agency.owner.upload(tablo, "Contract.txt", "Terms");
    await visit(staff, `/tablo/${tablo}/files`);
    await fromMenu(staff, "Add a link");
    await submit(dialog(staff), { "Web address": "https://staging.example.com/shop", Name: "Staging" }, "Add");
    await expect(row(staff, "Staging")).toContainText("staging.example.com");
    for (const name of ["Contract.txt", "Staging"]) await row(staff, name).getByRole("checkbox").check();
    await button(staff, "Ask for approval").click();
    await dialog(staff).getByLabel("Ask for a sign-off").check();
    await button(dialog(staff), "Send").click();
    await expect(toast(staff)).toHaveText("Approval requested");
    await hastenMail(install);

    const page = await windowOf({ origin: install.portal });
    await visit(page, (await mailbox.take(person.email, "notification")).links.at(-2));
    await button(page, "Email me a code").click();
    const code = codeIn(await mailbox.take(person.email));
    await submit(page, { Code: "12345" }, "Sign in");
    await expect(page.getByRole("alert")).toContainText("wrong");
    await page.getByLabel("Code", { exact: true }).fill(code);
    if (!page.hydrates) await button(page, "Sign in").click();
    await expect(page.getByRole("heading", { name: "Contract.txt" })).toBeVisible();
    await ready(page);

    await button(page, "Sign off").click();
    await submit(page, { "Your full name": "Sample Signer" }, "Sign and approve");
    await expect(link(page, "Open in a new tab")).toHaveAttribute("href", "https://staging.example.com/shop");
    await button(page, "Decline").click();
    await expect(page.getByRole("alert")).toHaveText("Say why you decline.");
    await expect(page.getByLabel("Your comment")).toBeFocused();
    await submit(page, { "Your comment": "We will not sell online" }, "Decline");
    await expect(toast(page)).toHaveText("The team has your answer.");
    expect((await person.get(`tablo-data/${tablo}/approvals`)).items).toMatchObject([
      { state: "declined", comment: "We will not sell online" },
      { state: "approved", signed_name: "Sample Signer", signed_method: "code by mail" },
    ]);
  });

  test("the team talks over a draft, and shares it", async ({ agency, scene: { tablo, staff, person, add } }) => {
    const file = await agency.owner.upload(tablo, "Copy.txt", "First words");
    await add("approvals", { kind: "file", subject_id: file.id, approver_ids: [person.id] });
    await visit(staff, `/tablo/${tablo}/files?open=file&id=${file.id}`);
    await staff.getByLabel("Keep it as a draft").check();
    await choose(staff, "Upload a new version", { "Copy.txt": "Better words" });
    if (!staff.hydrates) await button(dialog(staff), "Upload").click();
    await link(staff, "Open the draft").click();
    await expect(staff).toHaveURL(/version=-1/);
    await visit(staff, staff.url());
    await expect(staff.getByLabel("Keep it as a draft")).toBeChecked();
    await expect(staff.locator(".work")).toContainText("Better words");
    await submit(staff, { "Write a comment": "Is it ready?" }, "Comment");
    await staff.locator(".replying summary").click();
    await submit(staff, { "Write a reply": "It is" }, "Send the reply");
    await expect(staff.locator(".replies")).toContainText("It is");

    const sharing = staff.locator("form").filter({ has: button(staff, "Share as the next version") });
    await expect(sharing.getByLabel("Ask the same people again")).toBeChecked();
    await submit(sharing, { "What changed (optional)": "Shorter" }, "Share as the next version");
    await expect(toast(staff)).toHaveText("Clients can see version 2.");
    await expect(staff.locator(".work")).toContainText("Version 2");
    expect((await person.get("approvals")).items).toMatchObject([{ version: 2, round: 2, note: "Shorter" }]);
    expect((await person.get(`tablo-data/${tablo}/comments`)).items).toEqual([]);
  });
});
