import { freshAddress } from "./agency.js";
import { day, PICTURE } from "./test.js";

/** Puts `text` into every text field of an agency, and returns every page and dialog that can show it. */
export async function tour(agency, text, pdf) {
  const { owner, install, mailbox } = agency;
  const tablo = (
    await owner.post("tablos", { name: text, description: text, accepts_requests: true, included_rounds: 1 })
  ).id;
  const client = await agency.client(tablo, text);
  await owner.patch("user/me", { name: text });
  const add = async (list, item) => (await owner.post(`tablo-data/${tablo}/${list}`, item)).id;
  const label = await owner.post("organization/labels", { name: text.replace(/[,;]/g, "").slice(0, 50) });
  const item = {
    ...{ title: text, description: `${text}\n\n- [x] ${text}`, body: text, location: text },
    ...{ start_date: day(-9), due_date: day(-1), label_ids: [label.id], recurrence: "FREQ=WEEKLY;COUNT=2" },
  };
  const ids = { label: label.id, update: await add("status-updates", { health: "at_risk", body: text }) };
  await owner.call("DELETE", `tablo-data/${tablo}/tasks/${await add("tasks", item)}`);
  const template = (await owner.post("tablos", { name: text, is_template: true })).id;
  await owner.post("tablos", { name: text, starter: "brand" });
  for (const internal of [true, false]) {
    ids.etape = await add("etapes", { ...item, internal });
    ids.task = await add("tasks", { ...item, internal, etape_id: ids.etape, assignee_id: owner.id });
    ids.event = await add("events", { ...item, internal, start_date: day(), end_date: day(2) });
    ids.message = await add("messages", { ...item, internal });
    ids.folder = await add("folders", { name: `${text}${internal}`, internal });
    // An upload's name is cut at a slash, and a rename is not.
    ids.file = (await owner.upload(tablo, "x", PICTURE, `?internal=${internal}`)).id;
    await owner.patch(`tablo-files/${tablo}/${ids.file}`, { name: `${text}${internal}` });
  }
  for (const _version of [1, 2]) ids.pdf = (await owner.upload(tablo, "deck.pdf", pdf)).id;
  ids.text = (await owner.upload(tablo, "notes.html", text)).id;
  const file_ids = [ids.file, ids.pdf];
  ids.toDo = await add("tasks", { ...item, assignee_id: client.id, file_ids });
  const pin = { version: 2, page: 1, x: 0.5, y: 0.5, width: 0.2, height: 0.2 };
  const pinned = await client.post(`tablo-data/${tablo}/comments`, { file_id: ids.pdf, body: text, pin, file_ids });
  await add("comments", { parent_id: pinned.id, body: text });
  await add("comments", { file_id: ids.pdf, body: text, pin: { ...pin, version: 1 } });
  await owner.sendFile(`tablo-files/${tablo}/${ids.pdf}/versions?internal=true&note=${encodeURIComponent(text)}`, pdf);
  ids.link = await add("links", {
    name: `${text}link`,
    url: `https://example.com/${encodeURIComponent(text).slice(0, 900)}`,
  });
  const signOff = { kind: "file", subject_ids: [ids.link, ids.text], needs_signature: true, due_date: day(-1) };
  const asked = await owner.post(`tablo-data/${tablo}/approvals`, {
    ...signOff,
    approver_ids: [client.id],
    note: text,
  });
  ids.signed = asked.items[0].id;
  await client.post(`tablo-data/${tablo}/approvals/${ids.signed}/decision`, { state: "approved", signed_name: text });
  for (const status of ["in_progress", "in_review", "done"]) await add("tasks", { title: text, status });
  await client.post(`tablo-data/${tablo}/messages`, { body: text, file_ids });
  for (const subject of [{ task_id: ids.task }, { file_id: ids.file }])
    await add("comments", { ...subject, body: `@${text} ${text}` });
  await client.post(`tablo-data/${tablo}/comments`, { task_id: ids.task, body: text });
  for (const kind of ["task", "file"]) {
    const question = { kind, subject_id: ids[kind], approver_ids: [client.id], note: text };
    ids.approval = (await owner.post(`tablo-data/${tablo}/approvals`, question)).items[0].id;
    ids.request = (await client.post(`tablo-data/${tablo}/requests`, { ...item, file_ids: [ids.file] })).id;
    if (kind === "file") break;
    await client.post(`tablo-data/${tablo}/approvals/${ids.approval}/decision`, {
      state: "changes_requested",
      comment: text,
    });
    await owner.post(`tablo-data/${tablo}/requests/${ids.request}/decline`, { reason: text });
  }
  await owner.post("user/me/tokens", { name: text, read_only: true });
  const [sheet, cell] = [new FormData(), `"${text.replaceAll('"', '""')}"`];
  const rows = [`title,due,${cell},status,assignee`, `${cell},03/04/2027,${cell},${cell},"x ${cell.slice(1)}`, ",,x"];
  sheet.append("file", new Blob([rows.join("\n")]), "tasks.csv");
  const draft = await owner.send("POST", `../ui/import/${tablo}/upload`, sheet, { "tablo-screen": "true" });
  await owner.call("DELETE", `tablos/${(await owner.post("tablos", { name: text })).id}`);
  const colleague = await owner.post("organization/members", {
    email: freshAddress("colleague"),
    name: text,
    role: "member",
    tablo_ids: [tablo],
  });
  await owner.post("auth/magic-link", { email: colleague.email });
  await owner.call("PUT", "organization/domain", { host: "a-pending-domain-with-a-long-name.example" });
  // Yellow is the hardest accent to keep readable.
  await owner.patch("organization", { accent: "#ffff00" });
  await owner.sendFile("organization/logo", PICTURE);
  // It is paused, so nothing leaves for it.
  const hook = { url: "https://a-receiver-with-a-long-name.example/", events: ["task.created"], paused: true };
  const webhook = await owner.post("organization/webhooks", { ...hook, include_internal: true });
  const invited = freshAddress("invited");
  await owner.post(`tablos/${tablo}/client-invites`, { email: invited });
  await owner.post("auth/forgot-password", { email: owner.email });

  const within = (paths) => paths.map((path) => `/tablo/${tablo}${path}`);
  const opened = (tab, ...names) =>
    names.map((name) => `/${tab}?open=${name}&id=${ids[name.split("-").at(-1)] ?? ids.task}`);
  const shared = [
    "/account",
    "/two-factor/setup",
    "/inbox",
    `/search?q=${encodeURIComponent(text.slice(0, 40))}`,
    ...within([`?open=approval&id=${ids.approval}`, `?open=request&id=${ids.request}`, "?open=status_update"]),
    ...within([
      "?open=activity",
      "/files?view=grid",
      "/files?approval=waiting",
      "/events?only=due",
      `/files?q=${encodeURIComponent(text)}`,
    ]),
    ...within([
      "",
      "/etapes",
      "/tasks",
      `/tasks?view=list&q=${encodeURIComponent(text)}`,
      "/files",
      `/files?folder=${ids.folder}`,
    ]),
    ...within(["/discussion", "/events", "/events?view=agenda", "/roadmap"]),
    ...within([...opened("tasks", "task"), ...opened("files", "file"), ...opened("events", "event")]),
    ...within([`/tasks?open=task&id=${ids.toDo}`, `?open=file&id=${ids.pdf}&compare=1`, `?open=file&id=${ids.text}`]),
    ...within([`?open=record&id=${ids.signed}`, `?open=approval&id=${ids.signed}`, "/files?open=new-link"]),
    ...within([`?open=file&id=${ids.pdf}&pins=open`, `?open=file&id=${ids.pdf}&list=pins`]),
  ];
  const staffOnly = [
    ...["", "/members", "/clients", "/labels", "/portal", "/billing", "/audit"].map((page) => `/organization${page}`),
    ...["invite", "provision", "member", "remove-member", "transfer"].map(
      (name) => `/organization/members?open=${name}&id=${colleague.id}`,
    ),
    ...[
      `/organization/clients?open=erase&id=${client.id}`,
      `/organization/audit?q=${encodeURIComponent(text)}`,
      "/account?open=leave",
    ],
    ...["/", "/?shelf=trash", "/?open=new-tablo", "/my-tasks", "/waiting", (await draft.json()).destination],
    ...["/?shelf=templates", `/?open=new-tablo&id=${template}`, `/tablo/${template}`, "/?open=jump", "/?open=keys"],
    `/organization/labels?open=label&id=${ids.label}`,
    ...["", "webhook", "deliveries"].map((name) => `/organization/webhooks?open=${name}&id=${webhook.id}`),
    ...within(["?open=view-as", "?open=waiting", "?open=post-update", "/tasks?open=import", "/events?open=import"]),
    ...within([`/files?open=ask&ids=${file_ids}`, `/files?open=file&id=${ids.pdf}&version=-1`]),
    ...within(["?open=held-replies", "/tasks?open=trash", ...opened("tasks", "history")]),
    ...within(
      ["labels", "due_date"].map((field) => `/tasks?view=list&group=etape&open=change&id=${ids.task}&field=${field}`),
    ),
    ...within([`/events?open=delete-event&id=${ids.event}&on=${day()}`, `/roadmap?open=dates&id=${ids.etape}`]),
    ...within([
      `/tasks?view=list&group=status&assignee=${owner.id}&label=${ids.label}&etape=${ids.etape}`,
      "?open=share",
      `?open=revoke&id=${client.id}`,
      "?open=settings",
      "?open=delete-tablo",
      "/files?trash=1",
    ]),
    ...within([...opened("tasks", "edit-task", "move-task"), ...opened("etapes", "edit-etape")]),
    ...within([...opened("files", "edit-file", "edit-folder"), ...opened("discussion", "edit-message")]),
    ...within([...opened("events", "edit-event"), ...opened("roadmap", "dates")]),
  ];
  const links = await Promise.all(
    [invited, owner.email, colleague.email].map(async (to) => (await mailbox.take(to)).link),
  );
  await owner.patch("organization", { allows_client_magic_links: true });
  const open = [
    `/magic-link?sent=1&email=${encodeURIComponent(text.replace(/\s/g, ""))}@example.com`,
    "/login",
    "/login?error=ended",
    "/two-factor",
    "/magic-link?sent=1",
    "/forgot-password",
    "/set-password?token=x",
    "/nothing",
  ].map((path) => `${path}${path.includes("?") ? "&" : "?"}tenant=${agency.slug}`);
  return [
    [owner, [...shared, ...staffOnly]],
    [
      client,
      [
        ...shared,
        ...within(["?open=new-request", "?open=approvals", "/events?open=calendar", ...opened("etapes", "etape")]),
        `/tablo/${tablo}/files?open=take-back&id=${ids.file}`,
      ],
    ],
    [{ origin: install.portal }, [...open, ...links, "/login?tenant=unknown", `${install.app}/login?error=nowhere`]],
  ];
}
