// A small agency that has one of everything which Tablo stores.
import { expect } from "@playwright/test";
import { URI } from "otpauth";
import { Agency, Person } from "../support/agency.js";
import { day, PICTURE } from "../support/test.js";

const DOMAIN = "clients.sample.example";
const LISTS = ["etapes", "tasks", "events", "messages", "folders", "files", "comments", "approvals", "requests"];

async function fill(owner, client, tablo) {
  const add = (person, list, item) => person.post(`tablo-data/${tablo}/${list}`, item);
  let file;
  for (const internal of [true, false]) {
    const title = internal ? "Sample marge" : "Sample café";
    const item = { title, name: title, body: title, description: "\\.\n\\N\t**é**", start_date: day(), internal };
    const etape = await add(owner, "etapes", item);
    const task = await add(owner, "tasks", { ...item, etape_id: etape.id, assignee_id: owner.id, due_date: day(3) });
    for (const list of ["events", "messages", "comments"]) await add(owner, list, { ...item, task_id: task.id });
    const folder = await add(owner, "folders", item);
    for (const text of ["first", "second"])
      file = await owner.upload(tablo, "quote.txt", text, `?folder_id=${folder.id}`);
    if (!internal) await add(owner, "approvals", { kind: "task", subject_id: task.id, approver_ids: [client.id] });
  }
  const asked = await add(owner, "approvals", { kind: "file", subject_id: file.id, approver_ids: [client.id] });
  await add(client, `approvals/${asked.items[0].id}/decision`, { state: "approved", comment: "Sample answer" });
  await add(client, "requests", {
    title: "Sample request",
    file_ids: [(await client.upload(tablo, "dot.gif", PICTURE)).id],
  });
  await owner.call("DELETE", `tablo-files/${tablo}/${(await owner.upload(tablo, "empty", "")).id}`);
  return file;
}

async function enrol(person) {
  const { otpauth_url, recovery_codes } = await person.post("user/me/second-factor");
  await person.post("user/me/second-factor/confirm", { code: URI.parse(otpauth_url).generate() });
  return { email: person.email, otpauth_url, recovery_code: recovery_codes[0] };
}

export async function stage(install, mailbox) {
  const agency = await Agency.create(install, mailbox);
  const { owner } = agency;
  const tablo = (await owner.post("tablos", { name: "Sample website", accepts_requests: true })).id;
  const client = await agency.client(tablo, "Sample Client", "client@sample.example");
  const member = await agency.colleague("member", "Sample Member", "member@sample.example");
  await owner.post(`tablos/${tablo}/access`, { account_id: member.id });
  const file = await fill(owner, client, tablo);

  await owner.sendFile("user/me/avatar", PICTURE);
  await owner.sendFile("organization/logo", PICTURE);
  await owner.patch("organization", { accent: "#0f766e" });
  await owner.call("PUT", "organization/domain", { host: DOMAIN });
  await install.run(["domain", "activate", DOMAIN]);
  await owner.post(`tablos/${tablo}/client-invites`, { email: "invited@sample.example" });
  const inviteToken = (await mailbox.take("invited@sample.example")).token;

  const { token } = await owner.post("user/me/tokens", { name: "Sample script", read_only: false });
  const feed = new URL((await client.post(`tablos/${tablo}/calendar-feed`)).url).pathname;
  const { avatar_id } = await owner.get("user/me");
  const twoFactor = await enrol(member);

  const asPerson = (person) => ({ host: new URL(person.origin).hostname, bearer: person.cookie.split("=")[1] });
  const reading = (reader, paths) => paths.map((path) => ({ ...reader, path: `/api/v1/${path}` }));
  const content = [...LISTS.map((list) => `tablo-data/${tablo}/${list}`), `tablo-files/${tablo}/${file.id}/versions`];
  const everyones = ["user/me", "tablos", "notifications", "search?q=cafe", ...content];
  const ofOrganization = ["", "/members", "/clients", "/domain", "/audit"].map((path) => `organization${path}`);
  const reads = [
    ...reading(asPerson(owner), [...everyones, ...ofOrganization, "user/me/tokens", `tablos/${tablo}/access`]),
    ...reading(asPerson(client), everyones),
    ...reading({ host: "localhost", bearer: token }, [`tablos/${tablo}`, `tablo-data/${tablo}/files?deleted=true`]),
    { host: DOMAIN, path: feed },
    ...reading(asPerson(client), [
      `avatars/${avatar_id}`,
      ...[1, 2].map((n) => `tablo-files/${tablo}/${file.id}?version=${n}`),
    ]),
  ];
  return { agency, tablo, client, member, twoFactor, inviteToken, reads };
}

/** With the mail server down. Returns the addresses that mail is waiting for. */
export async function queueEveryKindOfMail({ agency, tablo, client, member }, postgres) {
  const { owner, install } = agency;
  await owner.post(`tablos/${tablo}/client-invites`, { email: "queued@sample.example" });
  await new Person(install.app).post("auth/forgot-password", { email: member.email });
  await new Person(install.app).post("auth/magic-link", { email: member.email });
  await new Person(install.portal).post("auth/login-links", { email: client.email });
  const notices = "select count(*) from graphile_worker._private_jobs where payload ->> 'mail' = 'notices'";
  await expect.poll(() => postgres.sql(notices), { timeout: 60_000 }).toBe("3");
  return ["queued@sample.example", ...[member, member, member, client, client, owner].map(({ email }) => email)].sort();
}
