import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { join } from "node:path";
import { Agency, PASSWORD, Person } from "../support/agency.js";
import { S3 } from "../support/s3.js";
import { Caddy, freePort, ORDINARY_USER, Postgres } from "../support/services.js";
import { socketOf } from "../support/socket.js";
import { expect, link, row, signIn, test, visit } from "../support/test.js";

test("the shipped Caddyfile gives https, secure cookies, sockets, large uploads and true addresses", async ({
  ownInstall,
  mailbox,
  service,
  windowOf,
}) => {
  const port = await freePort();
  const [app, portal] = [`https://app.localhost:${port}`, `https://clients.localhost:${port}`];
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    TABLO_APP_URL: app,
    TABLO_PORTAL_URL: portal,
  });
  await install.start();
  const shipped = readFileSync(`${import.meta.dirname}/../../deploy/Caddyfile`, "utf8")
    .replace("{$TABLO_APP_HOST:app.example.com}", "app.localhost")
    .replace("{$TABLO_PORTAL_HOST:clients.example.com}", "clients.localhost")
    .replaceAll("{$TABLO_UPSTREAM:127.0.0.1:3000}", `127.0.0.1:${install.port}`);
  const [, global, sites] = shipped.match(/^\{\n(.*?)^\}\n(.*)/ms);
  await service(Caddy, port, `https_port ${port}\n${global}`, sites);
  // The stage is set behind the proxy's back.
  Object.assign(install, {
    app: `http://app.localhost:${install.port}`,
    portal: `http://clients.localhost:${install.port}`,
  });
  const agency = await Agency.create(install, mailbox);
  const tablo = await agency.tablo();
  const client = await agency.client(tablo);

  const page = await windowOf({ origin: portal }, { ignoreHTTPSErrors: true });
  await expect(() => page.goto("/healthz")).toPass();
  const headers = (await visit(page, `/tablo/${tablo}/discussion`)).headers();
  expect(headers).toMatchObject({
    "strict-transport-security": "max-age=31536000",
    "content-security-policy": expect.stringMatching(/script-src 'nonce-.*frame-ancestors 'none'/),
    "x-frame-options": "DENY",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
  });
  await signIn(page, client.email);
  await expect(page.getByText("Here now")).toBeVisible();
  expect(await page.context().cookies()).toContainEqual(
    expect.objectContaining({ name: "__Host-tablo_sign_in", secure: true, httpOnly: true, sameSite: "Lax" }),
  );
  await agency.owner.post(`tablo-data/${tablo}/messages`, { body: "Over wss" });
  await expect(page.getByText("Over wss")).toBeVisible();

  await link(page, "Files").click();
  const large = join(install.folder, "large.bin");
  writeFileSync(large, Buffer.concat(Array(300).fill(randomBytes(1 << 20))));
  await page.getByLabel("Upload files").setInputFiles(large);
  await expect(row(page, "300 MB")).toBeVisible({ timeout: 120_000 });

  const forged = { host: `app.localhost:${port}`, "x-forwarded-for": "203.0.113.9" };
  const options = {
    host: "127.0.0.1",
    localAddress: "127.0.0.77",
    port,
    servername: "app.localhost",
    rejectUnauthorized: false,
  };
  const login = request({ ...options, method: "POST", path: "/api/v1/auth/login", headers: forged });
  (await once(login.end(JSON.stringify({ email: agency.owner.email, password: PASSWORD })), "response"))[0].resume();
  expect((await agency.owner.get("organization/audit?action=signed_in")).items[0].address).toBe("127.0.0.77");
});

test("a command finishes though nobody reads what it prints", async ({ ownInstall }) => {
  const install = await ownInstall();
  const doctor = spawn(install.executable, ["doctor"], { env: install.env, stdio: ["ignore", "pipe", "ignore"] });
  doctor.stdout.destroy();
  expect(await once(doctor, "exit")).toEqual([0, null]);
});

test("doctor passes a good set-up and names the usual mistakes", async ({ ownInstall, mailbox, service }) => {
  const [postgres, s3] = [await service(Postgres), await service(S3)];
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    ...postgres.settings,
    ...s3.settings,
  });
  const verdict = (settings) =>
    install.run(["doctor"], settings).then(
      (report) => `passed\n${report}`,
      ({ stdout }) => `failed\n${stdout}`,
    );
  expect(await verdict()).toMatch(/^passed.*empty.*Is it running/s);
  await postgres.sql("create role plain login; create role guest login createrole");
  await postgres.sql("create database plain owner plain");
  await postgres.sql("create database latin owner agency encoding 'LATIN1' locale 'C' template template0");

  const agency = await Agency.create(await install.start(), mailbox);
  await agency.owner.upload(await agency.tablo(), "file", "x");
  expect(await verdict()).not.toMatch(/failed|FAULT|warning/);
  const [closed, database] = [
    await freePort(),
    (user, name) => `postgres://${user}:hidden@127.0.0.1:${postgres.port}/${name}`,
  ];
  for (const [settings, advice] of [
    [{ DATABASE_URL: database("agency", "missing") }, /^failed.*DATABASE_URL/s],
    [{ DATABASE_URL: database("plain", "plain") }, /^failed.*alter role plain createrole/s],
    [{ DATABASE_URL: database("guest", "plain") }, /^failed.*alter database plain owner to guest/s],
    [{ DATABASE_URL: database("agency", "latin") }, /^failed.*UTF-8/s],
    [{ TABLO_STORAGE_URL: "s3://misspelt" }, /^failed.*bucket exists/s],
    [{ TABLO_STORAGE_URL: "" }, /^failed.*not in this store/s],
    [{ TABLO_SMTP_URL: `smtp://user:hidden@127.0.0.1:${closed}` }, /^failed.*TABLO_SMTP_URL/s],
    [{ TABLO_SMTP_URL: `smtps://127.0.0.1:${mailbox.port}` }, /^failed.*Port 465/s],
    [{ TABLO_PORTAL_URL: "http://localhost:1" }, /^failed.*another host name/s],
    [
      { TABLO_APP_URL: `https://app.localhost:${closed}`, TABLO_TRUSTED_PROXIES: "" },
      /does not lead to Tablo.*TABLO_TRUSTED_PROXIES/s,
    ],
  ]) {
    const report = await verdict(settings);
    expect(report).toMatch(advice);
    expect(report).not.toContain("hidden");
  }

  await install.stop();
  await postgres.sql("insert into _sqlx_migrations values (9999, 'from the future', now(), true, '', 0)");
  expect(await verdict()).toMatch(/^failed.*newer Tablo/s);
  expect((await install.run(["serve"]).catch((failure) => failure)).stderr).toContain("newer Tablo");
});

test("logs are JSON with request ids and no token, and metrics cover requests, pool, jobs and sockets", async ({
  ownInstall,
  mailbox,
}) => {
  const address = `127.0.0.1:${await freePort()}`;
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    TABLO_LOG_FORMAT: "json",
    TABLO_METRICS_LISTEN: address,
  });
  const agency = await Agency.create(await install.start(), mailbox);
  const socket = await socketOf(agency.owner, await agency.tablo());
  const id = (await new Person(install.portal).send("GET", "client-invites/a-secret-token")).headers.get(
    "x-request-id",
  );
  await expect.poll(() => install.log).toContain(id);
  expect(JSON.parse(install.log.split("\n").find((line) => line.includes(id)))).toMatchObject({
    route: "/api/v1/client-invites/{token}",
    status: 404,
    span: { request_id: id },
  });

  for (const email of [agency.owner.email, "nobody@example.com"])
    await new Person(install.app).send("POST", "auth/login", { email, password: "wrong" });
  await agency.owner.send("POST", "user/me/second-factor/off", { code: "000000" });

  const metrics = await (await fetch(`http://${address}/metrics`)).text();
  for (const line of [
    'tablo_requests_total{method="POST",route="/api/v1/tablos",status="201"} 1',
    'tablo_request_duration_seconds_count{route="/api/v1/tablos"} 1',
    'tablo_jobs_total{job="mail",outcome="done"} 1',
    'tablo_jobs{state="retrying"} 0',
    'tablo_pool_connections{state="idle"}',
    "tablo_sockets 1",
    "tablo_wrong_passwords_total 2",
    "tablo_wrong_codes_total 1",
  ]) {
    expect(metrics).toContain(line);
  }
  expect(install.log + metrics).not.toContain("a-secret-token");
  socket.close();
});

test("a copy of the executable serves an invite as an ordinary user @release", async ({ ownInstall, mailbox }) => {
  const install = await ownInstall({ TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}` }, ORDINARY_USER);
  copyFileSync(install.executable, join(install.folder, "tablo"));
  install.executable = join(install.folder, "tablo");
  const agency = await Agency.create(await install.start(), mailbox);
  const tablo = await agency.tablo();
  const client = await agency.client(tablo);
  const file = await agency.owner.upload(tablo, "brief", "shared");
  expect(await (await client.send("GET", `tablo-files/${tablo}/${file.id}`)).text()).toBe("shared");
});
