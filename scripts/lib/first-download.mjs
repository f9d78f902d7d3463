// Prints the bytes, with brotli, that a bundle's heaviest tab or page needs before it is live.
import { readdirSync, statSync } from "node:fs";

const [folder, name] = process.argv.slice(2);
const size = (file) => statSync(`${folder}/${file}.br`).size;
const chunks = readdirSync(folder).filter((file) => file.endsWith(".bin"));
console.log(size(`${name}.js`) + size(`${name}.wasm`) + Math.max(...chunks.map(size)));
