import { importSeconds, wideTableMegabytes } from "../bench/growth.js";
import { expect, test } from "../support/test.js";

test("a description that is one very wide table is shown in little memory", async () => {
  expect(await wideTableMegabytes()).toBeLessThan(20);
});

// Work that grows with the square of this would not end before the test does.
for (const format of ["json", "slack"]) {
  test(`the largest import goes through beside a webhook in the format ${format}`, async () => {
    console.log(`${(await importSeconds(50_000, format)).toFixed(1)} s`);
  });
}
