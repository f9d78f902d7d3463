import { fetched, headersOf } from "../bench/rates.js";
import { fill, person, seed, tabloId } from "../bench/seeded.js";
import { expect, test } from "../support/test.js";

test("the benchmark's sample data still fits the schema", async ({ ownInstall }) => {
  const install = await (await ownInstall()).start();
  await seed(install, 1, 1);
  await fill(install, 1, 1);
  const { body } = await fetched(install.port, `/tablo/${tabloId(1, 1)}/tasks`, headersOf(person(install, 1, 1)));
  expect(new Set(body.toString().match(/Sample task \d+/g)).size).toBe(100);
});
