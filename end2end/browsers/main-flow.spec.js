import { readFileSync } from "node:fs";
import { join } from "node:path";
import { freshAddress, PASSWORD } from "../support/agency.js";
import { expect, test } from "../support/test.js";
import { Firefox } from "./firefox.js";
import { Visitor } from "./visitor.js";
import { WebKit } from "./webkit.js";

const UPLOAD = join(import.meta.dirname, "../../docs/portal.png");

for (const kind of [Firefox, WebKit]) {
  test(`${kind.name}: a client is invited, chats, uploads and approves`, async ({
    agency,
    install,
    mailbox,
    service,
  }) => {
    const browser = await service(kind);
    console.log(`Running in ${browser.version}`);
    const staff = new Visitor("staff", await browser.window({ width: 1280, height: 900 }));
    const client = new Visitor("client", await browser.window({ width: 390, height: 800 }));
    const [{ owner }, tablo, email] = [agency, await agency.tablo(), freshAddress("client")];

    await test.step("staff sign in and invite", async () => {
      await staff.open(`${install.app}/tablo/${tablo}`);
      await staff.submit({ "Email address": owner.email, Password: PASSWORD }, "Sign in");
      await staff.press("Share");
      await staff.submit({ "Invite by email": email }, "Invite");
      await staff.sees(email, "//dialog//li");
      await staff.photograph("1-invite");
    });

    await test.step("the client sets a password", async () => {
      await client.open((await mailbox.take(email)).link);
      await client.sees("Choose a password");
      await client.photograph("2-password");
      await client.submit({ "Your name": "Sample Client", "Choose a password": PASSWORD }, "Save and continue");
      await client.sees("Website", "//h1");
      await staff.sees("Accepted", "//dialog//li");
      await staff.press("Close");
    });

    await test.step("each sees the other's message arrive", async () => {
      for (const visitor of [staff, client]) await visitor.press("Discussion");
      await client.submit({ "Write a message": "Hello from the client" }, "Send");
      await staff.sees("Hello from the client", '//*[@role="log"]');
      await staff.submit({ "Write a message": "Hello from the agency" }, "Send");
      await client.sees("Hello from the agency", '//*[@role="log"]');
      for (const visitor of [staff, client]) await visitor.photograph("3-chat");
    });

    const file = await test.step("the client uploads a file", async () => {
      for (const visitor of [staff, client]) await visitor.press("Files");
      await client.pick("Upload files", UPLOAD);
      for (const visitor of [staff, client]) await visitor.find('//a[@aria-label="Download portal.png"]');
      await client.photograph("4-files");
      const [stored] = (await owner.get(`tablo-data/${tablo}/files`)).items;
      const content = await (await owner.send("GET", `tablo-files/${tablo}/${stored.id}`)).arrayBuffer();
      expect(readFileSync(UPLOAD).equals(Buffer.from(content))).toBe(true);
      return stored;
    });

    await test.step("staff ask for approval, and the client gives it", async () => {
      await client.press("Overview");
      await staff.open(`${install.app}/tablo/${tablo}/files?open=file&id=${file.id}`);
      await staff.press("Ask for approval");
      await staff.submit({ "A note for them (optional)": "Is this right?" }, "Send");
      await client.press("Review portal.png");
      await client.sees("Is this right?", "//dialog");
      await client.seesPicture("dialog img");
      await client.photograph("5-question");
      await client.press("Approve");
      await client.press("Yes, approve");
      await client.find("//body[not(.//dialog[@open])]");
      await client.sees("Approved", "//main//li");
      await staff.sees("Approved", "//dialog//li");
      for (const visitor of [staff, client]) await visitor.photograph("6-approved");
    });
  });
}
