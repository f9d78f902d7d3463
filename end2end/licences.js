// Fails if a crate that goes into the executable or the WASM has a licence that Tablo's MIT cannot carry.
// Prints each crate with its licence, which the release archive includes.
import { execFileSync } from "node:child_process";
import satisfies from "spdx-satisfies";

// MPL-2.0 binds only the crate's own files, which are used unchanged.
const ALLOWED = [
  "0BSD",
  "Apache-2.0",
  "BSD-2-Clause",
  "BSD-3-Clause",
  "BSL-1.0",
  "CC0-1.0",
  "CDLA-Permissive-2.0",
  "ISC",
  "MIT",
  "MPL-2.0",
  "Unicode-3.0",
  "Unicode-DFS-2016",
  "Zlib",
];

function isAllowed(licence) {
  try {
    return satisfies(licence.replace(/\s*\/\s*/g, " OR "), ALLOWED);
  } catch {
    return false;
  }
}

const tree = (...selection) =>
  execFileSync("cargo", ["tree", "--locked", "--edges=normal", "--prefix=none", "--format={p}|{l}|{r}", ...selection], {
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
const lines =
  `${tree("--package=tablo")}${tree("--package=tablo-frontend", "--target=wasm32-unknown-unknown")}`.replaceAll(
    " (*)",
    "",
  );
for (const line of [...new Set(lines.trim().split("\n"))].sort()) {
  const [name, licence, repository] = line.split("|");
  if (!name.startsWith("tablo")) console.log([name, licence, repository].join("\t"));
  if (!isAllowed(licence)) {
    console.error(`${name} has the licence "${licence}", which is not on the list in end2end/licences.js`);
    process.exitCode = 1;
  }
}
