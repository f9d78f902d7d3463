import { freshAddress, PASSWORD } from "../support/agency.js";
import { button, dialog, expect, heading, link, ready, signIn, submit, test, toast, visit } from "../support/test.js";

/** Chromium's own authenticator, as a phone with a fingerprint reader has it. */
async function addAuthenticator(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("WebAuthn.enable");
  const options = { protocol: "ctap2", transport: "internal", hasResidentKey: true, hasUserVerification: true };
  await session.send("WebAuthn.addVirtualAuthenticator", { options: { ...options, isUserVerified: true } });
}

test("the portal offers a passkey once, and it signs in with one touch", async ({ agency, mailbox, windowOf }) => {
  const [tablo, email] = [await agency.tablo(), freshAddress("client")];
  await agency.owner.post(`tablos/${tablo}/client-invites`, { email });
  const page = await windowOf({ origin: agency.install.portal }, { viewport: { width: 375, height: 700 } });
  await addAuthenticator(page);
  await visit(page, (await mailbox.take(email)).link);
  await submit(page, { "Your name": "Sample Client", "Choose a password": PASSWORD }, "Save and continue");
  await button(page, "Add a passkey").click();
  await expect(toast(page)).toHaveText("Passkey added.");
  await ready(page);
  await expect(button(page, "Add a passkey")).toHaveCount(0);

  await page.context().clearCookies();
  await visit(page, `/tablo/${tablo}/files?tenant=${agency.slug}`);
  await button(page, "Use a passkey").click();
  await expect(page).toHaveURL(/\/files/);

  await visit(page, "/account");
  await button(page, "Add a passkey").click();
  await expect(toast(page)).toContainText("may have one already");
  await link(page, "Remove").click();
  await button(dialog(page), "Remove").click();
  await expect(toast(page)).toHaveText("Passkey removed.");
  await page.context().clearCookies();
  await visit(page, `/login?tenant=${agency.slug}`);
  await button(page, "Use a passkey").click();
  await expect(page.getByText("does not work here")).toBeVisible();
  await signIn(page, email);
  await expect(heading(page)).toHaveText("Website");
});

test("a passkey stands in for the two-factor that an organization requires", async ({ agency, windowOf }) => {
  const { owner, install } = agency;
  await owner.patch("organization", { requires_second_factor: true });
  await install.sql(`update sign_ins set created_at = now() - interval '1 day' where account_id = '${owner.id}'`);
  const page = await windowOf(owner);
  await addAuthenticator(page);
  await visit(page, "/my-tasks");
  await button(page, "Add a passkey").click();
  await submit(page, { "Current password": PASSWORD }, "Add a passkey");
  await expect(heading(page)).toHaveText("My tasks");

  await page.context().clearCookies();
  await visit(page, "/my-tasks");
  await signIn(page, owner.email);
  await expect(heading(page)).toHaveText("Confirm with your passkey");
  await button(page, "Use a passkey").click();
  await expect(heading(page)).toHaveText("My tasks");
});
