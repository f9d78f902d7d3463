import { expect } from "@playwright/test";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";

function kindOf({ headers, subject }) {
  if (headers.has("list")) return "notification";
  return /^(Security notice|Avis de sécurité)/.test(subject) ? "security" : undefined;
}

/** A real SMTP server on loopback, which keeps what it receives. */
export class Mailbox {
  mails = [];
  port = 0;

  constructor(options = { disabledCommands: ["STARTTLS"] }) {
    this.options = options;
  }

  async start() {
    this.server = new SMTPServer({
      authOptional: true,
      disableReverseLookup: true,
      closeTimeout: 100,
      onRcptTo: ({ address }, _session, done) =>
        done(address.startsWith("bounce") ? Object.assign(new Error("No such user"), { responseCode: 550 }) : null),
      onData: async (stream, session, done) => {
        // A sender that is killed halfway has sent nothing.
        const mail = await simpleParser(stream).catch(() => null);
        const { mailFrom, rcptTo } = session.envelope;
        if (mail) this.mails.push({ ...mail, to: rcptTo[0].address, returnPath: mailFrom.address, session });
        done(mail ? null : new Error("Cut short"));
      },
      ...this.options,
    });
    this.server.on("error", () => {});
    await new Promise((resolve) => this.server.listen(this.port, "127.0.0.1", resolve));
    this.port = this.server.server.address().port;
    return this;
  }

  stop() {
    return new Promise((resolve) => this.server.close(resolve));
  }

  /** Waits for the next mail to this address, and takes it. Notifications and security notices count only if asked for. */
  async take(address, kind) {
    const index = () => this.mails.findIndex((mail) => mail.to === address && kindOf(mail) === kind);
    await expect.poll(index, { message: `a mail to ${address}`, timeout: 45_000, intervals: [50] }).not.toBe(-1);
    const [mail] = this.mails.splice(index(), 1);
    const links = mail.text.match(/^https?:\S+$/gm) ?? [];
    return { ...mail, links, link: links[0], token: links[0] && new URL(links[0]).searchParams.get("token") };
  }
}
