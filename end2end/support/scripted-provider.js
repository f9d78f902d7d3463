import { createPublicKey, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:https";
import { ownCertificate } from "./certificate.js";

const base64url = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");

/** An OpenID provider, over https with a certificate of its own, that puts its claims wherever a test says. */
export class ScriptedProvider {
  static async create(folder) {
    const provider = Object.assign(new ScriptedProvider(), ownCertificate(folder));
    provider.server = createServer({ key: provider.key, cert: provider.cert }, (request, response) => {
      const answer = provider.answers()[request.url];
      response.writeHead(answer ? 200 : 500, { "content-type": "application/json" }).end(JSON.stringify(answer ?? {}));
    });
    await once(provider.server.listen(0, "127.0.0.1"), "listening");
    provider.issuer = `https://localhost:${provider.server.address().port}`;
    provider.settings = {
      TABLO_OIDC_ISSUER: provider.issuer,
      TABLO_OIDC_CLIENT_ID: "tablo",
      SSL_CERT_FILE: provider.file,
    };
    return provider;
  }

  answers() {
    const { issuer, key, claims = {}, userinfo } = this;
    const now = Math.floor(Date.now() / 1000);
    const token = `${base64url({ alg: "RS256" })}.${base64url({ iss: issuer, aud: "tablo", iat: now, exp: now + 600, ...claims })}`;
    const id_token = `${token}.${sign("sha256", Buffer.from(token), key).toString("base64url")}`;
    return {
      "/.well-known/openid-configuration": {
        issuer,
        authorization_endpoint: `${issuer}/authorize`,
        token_endpoint: `${issuer}/token`,
        userinfo_endpoint: `${issuer}/userinfo`,
        jwks_uri: `${issuer}/keys`,
        response_types_supported: ["code"],
        subject_types_supported: ["public"],
        id_token_signing_alg_values_supported: ["RS256"],
      },
      "/keys": { keys: [createPublicKey(key).export({ format: "jwk" })] },
      "/token": { token_type: "Bearer", access_token: "sample-access-token", id_token },
      "/userinfo": userinfo && { sub: claims.sub, ...userinfo },
    };
  }

  /** Goes there and back as a browser would, and returns the path at which that ends. */
  async signIn(install, claims, userinfo) {
    const get = (path, cookie = "") =>
      fetch(`http://127.0.0.1:${install.port}${path}`, {
        redirect: "manual",
        headers: { "x-forwarded-host": "localhost", cookie },
      });
    const { headers } = await get("/auth/oidc/start");
    const asked = new URL(headers.get("location"), install.app).searchParams;
    if (!asked.has("state")) return headers.get("location");
    Object.assign(this, { claims: { nonce: asked.get("nonce"), ...claims }, userinfo });
    const back = await get(
      `/auth/oidc/callback?code=x&state=${asked.get("state")}`,
      headers.get("set-cookie").split(";")[0],
    );
    return back.headers.get("location");
  }

  remove = () => this.server.close().closeAllConnections();
}
