// Joins the WASM modules that each chunk needs into one file, which takes one request and compresses better.
// Such a file is a line of JSON with the name and length of each module, and then the modules.
import { readFileSync, rmSync, writeFileSync } from "node:fs";

const [folder, bundle] = process.argv.slice(2);
const chunks = JSON.parse(readFileSync(`${folder}/modules.json`, "utf8"));
for (const [chunk, names] of Object.entries(chunks)) {
  const modules = names.map((name) => readFileSync(`${folder}/${name}.wasm`));
  const contents = `${JSON.stringify(names.map((name, index) => [name, modules[index].length]))}\n`;
  writeFileSync(`${folder}/${bundle}-chunk-${chunk}.bin`, Buffer.concat([Buffer.from(contents), ...modules]));
}
for (const name of new Set(Object.values(chunks).flat())) rmSync(`${folder}/${name}.wasm`);
rmSync(`${folder}/modules.json`);
