import { createSocket } from "node:dgram";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, deflateRawSync, deflateSync } from "node:zlib";
import { Agency, Person } from "../support/agency.js";
import { Postgres, run } from "../support/services.js";
import { socketOf } from "../support/socket.js";
import { expect, PICTURE, test } from "../support/test.js";
import { MULTIPART, open } from "../support/transfer.js";

function bytes(layout, ...values) {
  return Buffer.concat(
    values.map((value, index) => {
      const field = Buffer.alloc(Math.abs(layout[index]));
      field[layout[index] < 0 ? "writeUIntBE" : "writeUIntLE"](value, 0, field.length);
      return field;
    }),
  );
}

/** A small PNG that claims to be this many pixels wide and high. */
function png(side) {
  const chunk = (name, data) =>
    Buffer.concat([
      bytes([-4], data.length),
      Buffer.from(name),
      data,
      bytes([-4], crc32(Buffer.concat([Buffer.from(name), data]))),
    ]);
  const header = bytes([-4, -4, 1, 1, 3], side, side, 8, 6, 0);
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    chunk("IHDR", header),
    chunk("IDAT", deflateSync(Buffer.alloc(1 << 24))),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

/** A zip of about a megabyte, whose one entry unpacks to a gigabyte. */
function workbookBomb() {
  const [name, content] = [Buffer.from("xl/sharedStrings.xml"), Buffer.alloc(1 << 30, " ")];
  const packed = deflateRawSync(content);
  const about = bytes(
    [2, 2, 2, 4, 4, 4, 4, 2, 2],
    20,
    0,
    8,
    0,
    crc32(content),
    packed.length,
    content.length,
    name.length,
    0,
  );
  const entry = Buffer.concat([Buffer.from("PK\x03\x04"), about, name, packed]);
  const directory = Buffer.concat([Buffer.from("PK\x01\x02\x14\0"), about, Buffer.alloc(14), name]);
  return Buffer.concat([
    entry,
    directory,
    Buffer.from("PK\x05\x06"),
    bytes([4, 2, 2, 4, 4, 2], 0, 1, 1, directory.length, entry.length, 0),
  ]);
}

function form(content) {
  const data = new FormData();
  data.append("file", new Blob([content]), "file");
  return data;
}

test("input past each limit is refused clearly, under a memory cap", async ({ ownInstall, mailbox, service }) => {
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    ...(await service(Postgres)).settings,
  });
  install.launcher = ["prlimit", `--data=${512 << 20}`];
  const agency = await Agency.create(await install.start(), mailbox);
  const [{ owner }, tablo] = [agency, await agency.tablo()];
  const [data, importing, uploading] = [
    `tablo-data/${tablo}`,
    `tablos/${tablo}/import`,
    `/api/v1/tablo-files/${tablo}/upload`,
  ];
  const answerTo = async (request) => {
    const [response] = await once(request, "response");
    const { error } = JSON.parse(Buffer.concat(await response.toArray()));
    request.destroy();
    return [response.statusCode, error.message];
  };
  const stalled = [
    [uploading, MULTIPART.start],
    [`/api/v1/${data}/tasks`, '{"title"'],
  ].map(([path, start]) => {
    const request = open(install, owner, "POST", path, MULTIPART.headers);
    request.write(start);
    return answerTo(request);
  });

  const cases = [
    ["a body over 1 MiB", `${data}/tasks`, { title: "x", padding: "x".repeat(1 << 20) }, 413, "1048576"],
    ["a long title", `${data}/tasks`, { title: "x".repeat(301) }, 422, "300"],
    ["a long message", `${data}/messages`, { body: "x".repeat(10_001) }, 422, "10000"],
    ["a long description", `${data}/tasks`, { title: "x", description: "x".repeat(50_001) }, 422, "50000"],
    ["deep JSON", `${data}/tasks`, `{"title": ${"[".repeat(500_000)}`, 400, "recursion"],
    ["a huge picture", "user/me/avatar", form(png(60_000)), 422, "usual size"],
    ["an import over 20 MiB", importing, form(Buffer.alloc((20 << 20) + 1, "x")), 413, "20971520"],
    ["an import over 50,000 rows", importing, form(`title\n${"x\n".repeat(10_000_000)}`), 422, "50000"],
    ["an import of one endless row", importing, form(`title,status\n${",".repeat(20_000_000)}`), 422, "200"],
    [
      "an import of ten million cells",
      importing,
      form(`title,status\n${`${"x,".repeat(199)}\n`.repeat(50_000)}`),
      422,
      "2000000",
    ],
    ["a workbook that unpacks hugely", importing, form(workbookBomb()), 413, "limit"],
  ];
  for (const [name, path, body, status, words] of cases) {
    const start = performance.now();
    const response = await owner.send("POST", path, body);
    expect([response.status, (await response.json()).error.message], name).toEqual([
      status,
      expect.stringContaining(words),
    ]);
    console.log(`${name}: ${Math.round(performance.now() - start)} ms`);
  }
  const announced = open(install, owner, "POST", uploading, { ...MULTIPART.headers, "content-length": 2 ** 31 });
  announced.write(MULTIPART.start);
  expect(await answerTo(announced)).toEqual([413, expect.stringContaining("1073741824")]);
  const huge = await owner.upload(tablo, "huge.png", png(60_000));
  expect((await owner.send("GET", `tablo-files/${tablo}/${huge.id}/preview`)).status).toBe(404);
  const socket = await socketOf(owner, tablo);
  socket.on("error", () => {}).send("x".repeat(1 << 20));
  await expect.poll(() => socket.of("closed")).toHaveLength(1);

  const visitor = new Person(install.app);
  const admitted = async (path, body, address, attempts) => {
    const statuses = [];
    for (let count = 0; count < attempts; count++)
      statuses.push((await visitor.send("POST", path, body(count), { "x-forwarded-for": address })).status);
    return statuses.indexOf(429);
  };
  expect(await admitted("auth/login", () => ({ email: owner.email, password: "x" }), "192.0.2.1", 11)).toBe(10);
  expect(
    await admitted("auth/login", (count) => ({ email: `${count}@example.com`, password: "x" }), "192.0.2.2", 101),
  ).toBe(100);
  expect(await admitted("auth/forgot-password", () => ({ email: "one@example.com" }), "192.0.2.3", 6)).toBe(5);
  expect(await admitted("auth/forgot-password", (count) => ({ email: `${count}@example.com` }), "192.0.2.4", 31)).toBe(
    30,
  );
  expect(await Promise.all(stalled)).toEqual([
    [400, expect.stringContaining("stalled")],
    [400, expect.stringContaining("did not arrive whole")],
  ]);

  const start = performance.now();
  const atTheLimit = `title,description\n${Array.from({ length: 50_000 }, (_, row) => `Task ${row},${"word ".repeat(80)}`).join("\n")}`;
  expect((await owner.sendFile(importing, atTheLimit)).imported).toBe(50_000);
  console.log(
    `an import at both limits: ${Math.round(performance.now() - start)} ms; ${Math.round(install.megabytes("VmHWM"))} MB at the peak`,
  );
});

test("Schemathesis finds no 5xx against our own openapi.json", async ({ ownInstall, mailbox }) => {
  // Answers "no such name", so that checking a domain has an answer and asks nobody else.
  const dns = createSocket("udp4").on("message", (packet, { port }) =>
    dns.send(packet.fill(Buffer.from([0x81, 0x83]), 2, 4), port, "127.0.0.1"),
  );
  await once(dns.bind(0, "127.0.0.1").unref(), "listening");
  const install = await ownInstall({
    TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`,
    TABLO_DNS_SERVER: `127.0.0.1:${dns.address().port}`,
    RUST_LOG: "warn",
  });
  const agency = await Agency.create(await install.start(), mailbox);
  const { owner } = agency;
  const tablo = (await owner.post("tablos", { name: "Sample", accepts_requests: true })).id;
  const client = await agency.client(tablo);
  const ids = { tablo, account: client.id, file: (await owner.upload(tablo, "file", PICTURE)).id };
  const item = { title: "x", name: "x", body: "x", start_date: "2027-01-01", file_id: ids.file };
  for (const kind of ["task", "etape", "event", "message", "folder", "comment", "request"])
    ids[kind] = (await owner.post(`tablo-data/${tablo}/${kind}s`, item)).id;
  ids.approval = (
    await owner.post(`tablo-data/${tablo}/approvals`, { kind: "file", subject_id: ids.file, approver_ids: [client.id] })
  ).items[0].id;
  ids.member = (await agency.colleague("member", "Sample Member")).id;
  writeFileSync(
    join(install.folder, "schemathesis.toml"),
    `[parameters]\n${Object.entries(ids)
      .map(([name, id]) => `"path.${name}" = "${id}"`)
      .join("\n")}`,
  );

  // Real ids take the requests past the 404s. What would end the tablo or the sign-in therefore comes last.
  const ending = "^(delete_.*|patch_tablos_tablo|patch_organization|post_auth_.*|.*transfer_ownership)$";
  const reach = [
    "--header",
    "X-Forwarded-Host: localhost",
    "--header",
    `Authorization: Bearer ${owner.cookie.split("=")[1]}`,
  ];
  for (const selection of [
    ["--exclude-operation-id-regex", ending],
    ["--include-operation-id-regex", "^patch_tablos_tablo$"],
    ["--include-operation-id-regex", ending, "--exclude-operation-id-regex", "logout|^patch"],
    ["--include-operation-id-regex", "^patch_organization$|logout"],
  ]) {
    const options = [
      "--checks=not_a_server_error",
      "--seed=1",
      "--max-examples=30",
      "--phases=coverage,fuzzing",
      "--continue-on-failure",
      "--no-color",
    ];
    const schema = `http://127.0.0.1:${install.port}/api/v1/openapi.json`;
    const { stdout, code } = await run("schemathesis", ["run", schema, ...options, ...reach, ...selection], {
      cwd: install.folder,
      maxBuffer: 1 << 26,
    }).catch((failure) => failure);
    expect(code, stdout).toBeUndefined();
    console.log(stdout.match(/Selected: .*|\d+ generated.*/g).join("; "));
  }
});
