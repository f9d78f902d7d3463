import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chownSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { ownCertificate } from "./certificate.js";
import { end, freePort, ORDINARY_USER, run, scratchFolder, untilListening } from "./services.js";

export const MAILBOX_PASSWORD = "p@ss word";

/** A real IMAP server on loopback, with one mailbox. It runs as an ordinary user. */
export class Dovecot {
  static async create() {
    const folder = scratchFolder(ORDINARY_USER);
    const dovecot = Object.assign(new Dovecot(), { folder, port: await freePort(), tlsPort: await freePort() });
    dovecot.certificate = ownCertificate(folder);
    const { uid, gid } = { ...userInfo(), ...ORDINARY_USER };
    const [user, group] = await Promise.all(
      ["-un", "-gn"].map(async (flag) => (await run("id", [flag, uid])).stdout.trim()),
    );
    const made = ["mail", "mail/new", "mail/cur", "mail/tmp"].map((name) => join(folder, name));
    for (const path of made) mkdirSync(path);
    for (const path of [...made, dovecot.certificate.keyFile]) chownSync(path, uid, gid);
    writeFileSync(join(folder, "users"), `reply@example.com:{PLAIN}${MAILBOX_PASSWORD}:${uid}:${gid}::${folder}\n`);
    const isOld = (await run("dovecot", ["--version"])).stdout.startsWith("2.3");
    writeFileSync(
      join(folder, "dovecot.conf"),
      `${(isOld ? settingsOf23 : settingsOf24)(folder, dovecot.certificate)}
      protocols = imap
      listen = 127.0.0.1
      base_dir = ${folder}/run
      state_dir = ${folder}/state
      log_path = ${folder}/log
      first_valid_uid = 1
      default_internal_user = ${user}
      default_login_user = ${user}
      default_internal_group = ${group}
      service anvil {
        chroot =
      }
      service imap-login {
        chroot =
        inet_listener imap {
          port = ${dovecot.port}
        }
        inet_listener imaps {
          port = ${dovecot.tlsPort}
        }
      }\n`,
    );
    return dovecot.start();
  }

  async start() {
    const options = { stdio: "inherit", detached: true, ...ORDINARY_USER };
    this.server = spawn("dovecot", ["-F", "-c", join(this.folder, "dovecot.conf")], options);
    await untilListening(this.port);
    return this;
  }

  /** With the processes that serve its connections, which are in its group. */
  async kill() {
    const ended = end(this.server, "SIGKILL");
    process.kill(-this.server.pid, "SIGKILL");
    await ended;
    rmSync(join(this.folder, "run/master.pid"), { force: true });
  }

  url = (scheme = "imap", password = MAILBOX_PASSWORD) =>
    `${scheme}://reply%40example.com:${encodeURIComponent(password)}@localhost:${scheme === "imaps" ? this.tlsPort : this.port}`;

  /** With the mode 0, the server lists the message and cannot read it. */
  deliver(message, mode = 0o644) {
    const name = `${Date.now()}.${randomUUID()}`;
    writeFileSync(join(this.folder, "mail/tmp", name), message, { mode });
    renameSync(join(this.folder, "mail/tmp", name), join(this.folder, "mail/new", name));
  }

  /** A maildir keeps the flags in each file's name. */
  unread = () =>
    ["new", "cur"]
      .flatMap((name) => readdirSync(join(this.folder, "mail", name)))
      .filter((name) => !/:2,.*S/.test(name)).length;

  async remove() {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

const settingsOf23 = (folder, { file, keyFile }) => `
  mail_location = maildir:${folder}/mail
  ssl_cert = <${file}
  ssl_key = <${keyFile}
  passdb {
    driver = passwd-file
    args = ${folder}/users
  }
  userdb {
    driver = passwd-file
    args = ${folder}/users
  }`;

const settingsOf24 = (folder, { file, keyFile }) => `dovecot_config_version = 2.4.0
  dovecot_storage_version = 2.4.0
  mail_driver = maildir
  mail_path = ${folder}/mail
  ssl_server_cert_file = ${file}
  ssl_server_key_file = ${keyFile}
  passdb passwd-file {
    passwd_file_path = ${folder}/users
  }
  userdb passwd-file {
    passwd_file_path = ${folder}/users
  }`;
