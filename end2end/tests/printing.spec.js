import { extractText } from "unpdf";
import { expect, PICTURE, test, visit } from "../support/test.js";

async function printed(page) {
  const { text } = await extractText(new Uint8Array(await page.pdf()), { mergePages: true });
  return text.normalize("NFKC");
}

test("paper holds a tab or an approval whole, and nothing around it", async ({
  agency,
  scene: { tablo, staff, person, add },
}) => {
  await agency.tablo("Another customer");
  const numbers = Array.from({ length: 130 }, (_, number) => `${number + 1000}`);
  for (const number of numbers) await add("messages", { body: `Message ${number}` });
  for (const number of numbers) await add("tasks", { title: `Task ${number}` });
  for (const [tab, kind] of [
    ["discussion", "Message"],
    ["tasks", "Task"],
    ["tasks?view=list", "Task"],
  ]) {
    await visit(staff, `/tablo/${tablo}/${tab}`);
    await expect(staff.getByText("Another customer")).toBeVisible();
    const paper = await printed(staff);
    expect(paper.match(new RegExp(`(?<=${kind} )\\d{4}`, "g")), tab).toEqual(numbers);
    expect(paper).toContain("Website");
    expect(paper).not.toMatch(/Another customer|Roadmap|Share/);
  }

  const file = await agency.owner.upload(tablo, "logo.gif", PICTURE);
  const question = { kind: "file", subject_id: file.id, approver_ids: [person.id] };
  const [{ id }] = (await add("approvals", question)).items;
  const comment = numbers.map((number) => `Line ${number}`).join("\n");
  await person.post(`tablo-data/${tablo}/approvals/${id}/decision`, { state: "approved", comment });
  await visit(staff, `/tablo/${tablo}?open=approval&id=${id}`);
  const paper = await printed(staff);
  expect(paper.match(/(?<=Line )\d{4}/g)).toEqual(numbers);
  expect(paper.replace(/\s/g, "")).toContain(file.sha256);
  expect(paper).not.toMatch(/Another customer|Message 1|Task 1/);
});
