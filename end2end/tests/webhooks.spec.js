import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Agency } from "../support/agency.js";
import { button, dialog, expect, link, row, submit, test, visit, withAndWithoutJavaScript } from "../support/test.js";

withAndWithoutJavaScript(() => {
  test("an admin adds a webhook, tests it and sends a delivery again", async ({ ownInstall, mailbox, windowOf }) => {
    const [received, statuses] = [[], [200, 500]];
    const receiver = createServer(async (request, response) => {
      received.push({ id: request.headers["webhook-id"], ...JSON.parse(await text(request)) });
      response.writeHead(statuses.shift() ?? 200).end();
    });
    await once(receiver.listen(0, "127.0.0.1").unref(), "listening");
    const settings = { TABLO_SMTP_URL: `smtp://127.0.0.1:${mailbox.port}`, TABLO_WEBHOOK_ALLOW: "127.0.0.1" };
    const agency = await Agency.create(await (await ownInstall(settings)).start(), mailbox);
    const [tablo, page] = [await agency.tablo(), await windowOf(agency.owner)];

    await visit(page, "/organization/webhooks?open=webhook");
    await dialog(page).getByLabel("Discussion").uncheck();
    await submit(dialog(page), { "Address to call": "http://127.0.0.2/" }, "Save");
    await expect(dialog(page)).toContainText("This address is not public");
    await submit(dialog(page), { "Address to call": `http://127.0.0.1:${receiver.address().port}/` }, "Save");
    await expect(dialog(page).getByLabel("Signing secret")).toHaveValue(/^whsec_/);

    await visit(page, "/organization/webhooks");
    await expect(row(page, "127.0.0.1")).toContainText("Tasks, Files, Comments");
    await link(page, "Deliveries").click();
    await button(dialog(page), "Send a test").click();
    await expect(row(dialog(page), "webhook.test")).toContainText("Delivered");

    await agency.owner.post(`tablo-data/${tablo}/tasks`, { title: "Logo" });
    await expect.poll(() => received.length, { timeout: 30_000 }).toBe(3);
    await visit(page, page.url());
    await button(row(dialog(page), "task.created"), "Send again").click();
    await expect.poll(() => received.length).toBe(4);
    expect(received.slice(2)).toEqual([received[1], received[1]]);
    expect(received[1].data.title).toBe("Logo");
    receiver.close();
  });
});
