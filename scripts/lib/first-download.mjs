// Prints the bytes, with brotli, of a bundle's shared code and its largest chunk, be that a tab, a page or a dialog.
import { readdirSync, statSync } from "node:fs";

const [folder, name] = process.argv.slice(2);
const size = (file) => statSync(`${folder}/${file}.br`).size;
const chunks = readdirSync(folder).filter((file) => file.endsWith(".bin"));
console.log(size(`${name}.js`) + size(`${name}.wasm`) + Math.max(...chunks.map(size)));
