// The data of seed.sql, and the people in it.
import { createHash } from "node:crypto";

const uuidOf = (name) =>
  createHash("md5")
    .update(name)
    .digest("hex")
    .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

export const tabloId = (organization, number) => uuidOf(`${organization}tablo${number}`);

/** From 1 up, the client of that tablo. From 0 down to -3, the members. */
export const person = (install, organization, number) => ({
  origin: number > 0 ? install.portal : install.app,
  cookie: `tablo_sign_in=${organization}-${number}@example.com`,
});

const script = (install, name, variables) =>
  install.psql(
    ...Object.entries(variables).map(([key, value]) => `--set=${key}=${value}`),
    "-f",
    `${import.meta.dirname}/${name}`,
  );

export async function seed(install, first, last) {
  const middle = (first + last) >> 1;
  await Promise.all([
    script(install, "seed.sql", { first, last: middle }),
    script(install, "seed.sql", { first: middle + 1, last }),
  ]);
}

export const fill = (install, t, times) => script(install, "fill.sql", { t, times });

export const settle = (install) => install.psql("-c", "vacuum analyze", "-c", "checkpoint");
