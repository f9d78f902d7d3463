import { once } from "node:events";
import { createServer } from "node:http";
import Provider from "oidc-provider";

/** A real OpenID provider on loopback. Its accounts are claims by subject, and its sign-in page takes any subject. */
export async function startProvider(port, redirectUri, accounts) {
  const provider = new Provider(`http://127.0.0.1:${port}`, {
    clients: [{ client_id: "tablo", client_secret: "sample-secret", redirect_uris: [redirectUri] }],
    claims: { email: ["email", "email_verified"] },
    pkce: { required: () => true },
    cookies: { keys: ["sample-key"] },
    // Its own development pages would fetch a font from the internet.
    features: { devInteractions: { enabled: false } },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
  });
  const protocol = provider.callback();
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, provider.issuer);
    if (!url.pathname.startsWith("/interaction/")) return protocol(request, response);
    const accountId = url.searchParams.get("subject");
    if (!accountId) {
      response.setHeader("content-type", "text/html");
      return response.end('<form><label>Subject<input name="subject"></label><button>Allow</button></form>');
    }
    const grant = new provider.Grant({ accountId, clientId: "tablo" });
    grant.addOIDCScope("openid email");
    const outcome = { login: { accountId }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, outcome);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return () => server.close().closeAllConnections();
}
