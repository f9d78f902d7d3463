// Prints the bytes, with brotli, that a bundle's heaviest tab or page needs before it is live.
import { readFileSync, statSync } from "node:fs";

const [folder, name] = process.argv.slice(2);
const chunks = JSON.parse(readFileSync(`${folder}/${name}.js`, "utf8").match(/^export const chunks = (.*);$/m)[1]);
const size = (files) => files.reduce((sum, file) => sum + statSync(`${folder}/${file}.br`).size, 0);
const always = [`${name}.js`, `${name}-chunks.js`, `${name}.wasm`];
console.log(size(always) + Math.max(...Object.values(chunks).map(size)));
