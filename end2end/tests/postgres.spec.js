import { chownSync } from "node:fs";
import { ownCertificate } from "../support/certificate.js";
import { ORDINARY_USER, Postgres } from "../support/services.js";
import { expect, test } from "../support/test.js";

test("SSL_CERT_FILE vouches for a Postgres with a certificate of its own", async ({ ownInstall, service }) => {
  const postgres = await service(Postgres);
  const { file, keyFile } = ownCertificate(postgres.folder);
  if (ORDINARY_USER.uid) chownSync(keyFile, ORDINARY_USER.uid, ORDINARY_USER.gid);
  for (const [name, value] of Object.entries({ ssl: "on", ssl_cert_file: file, ssl_key_file: keyFile }))
    await postgres.sql(`alter system set ${name} = '${value}'`);
  await postgres.stop("fast");
  await postgres.start();

  const install = await ownInstall({
    DATABASE_URL: `${postgres.url.replace("127.0.0.1", "localhost")}?sslmode=verify-full`,
  });
  expect((await install.run(["doctor"]).catch((failure) => failure)).stdout).toMatch(/FAULT +database.*certificate/);
  expect(await install.run(["doctor"], { SSL_CERT_FILE: file })).toMatch(/ok +database/);
});
