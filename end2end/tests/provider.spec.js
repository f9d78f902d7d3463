import { Agency, freshAddress } from "../support/agency.js";
import { ScriptedProvider } from "../support/scripted-provider.js";
import { test as base, expect } from "../support/test.js";

const [IN, FAILED, UNKNOWN] = ["/", "/login?error=provider", "/login?error=unprovisioned"];

const test = base.extend({
  stage: async ({ ownInstall, service, mailbox }, use) => {
    const install = await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` });
    const provider = await service(ScriptedProvider, install.folder);
    Object.assign(install.env, provider.settings);
    const { owner } = await Agency.create(await install.start(), mailbox);
    await use({
      install,
      owner,
      signIn: (claims, userinfo) => provider.signIn(install, { sub: claims.email, ...claims }, userinfo),
      newMember: () =>
        owner.post("organization/members", { email: freshAddress("member"), name: "Sample", role: "member" }),
      async restartWith(settings) {
        await install.stop();
        Object.assign(install.env, settings);
        await install.start();
      },
    });
  },
});

test("providers are understood wherever they put their claims, and believed no further", async ({
  stage: { signIn, newMember, restartWith },
}) => {
  const fresh = async () => (await newMember()).email;
  let email = await fresh();
  expect(await signIn({ email }, { email: "other@example.com", email_verified: true })).toBe(UNKNOWN);
  expect(await signIn({ email }, { email, email_verified: true }), "as Okta answers").toBe(IN);
  expect(await signIn({ email }), "known by now, so a broken userinfo does not matter").toBe(IN);

  const twoAudiences = { email: await fresh(), email_verified: true, aud: ["project", "tablo"] };
  for (const wrong of [{}, { azp: "project" }, { azp: "tablo", aud: ["project", "other"] }])
    expect(await signIn({ ...twoAudiences, ...wrong })).toBe(FAILED);
  expect(await signIn({ ...twoAudiences, azp: "tablo" }), "as Zitadel answers").toBe(IN);

  email = await fresh();
  const [entra, authentik] = [{ email }, { email: await fresh(), email_verified: false }];
  for (const claims of [entra, authentik]) expect(await signIn(claims, claims)).toBe(UNKNOWN);
  await restartWith({ TABLO_OIDC_TRUST_EMAIL: "true" });
  for (const claims of [entra, authentik]) expect(await signIn(claims, claims)).toBe(IN);
  expect(await signIn({ email: "stranger@example.com" })).toBe(UNKNOWN);

  await restartWith({ SSL_CERT_FILE: undefined });
  expect(await signIn(entra), "its certificate is no longer trusted").toBe(FAILED);
});
