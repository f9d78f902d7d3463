// Appended to a split bundle's script, which gives it `initSync` and `BUNDLE`. It is how the WASM loads a chunk.
// `scripts/lib/pack.mjs` describes a chunk's file.

const instances = new Map();

async function loadChunk(name) {
  const response = await fetch(new URL(`./${BUNDLE}-chunk-${name}.bin`, import.meta.url));
  if (!response.ok) throw new Error(`the chunk ${name} got the status ${response.status}`);
  const bytes = new Uint8Array(await response.arrayBuffer());
  let start = bytes.indexOf(10) + 1;
  const modules = JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)));
  const ready = modules.map(([module, length]) => {
    start += length;
    // Chunks have modules in common, and a second instance would reset their data.
    if (!instances.has(module)) {
      const code = bytes.subarray(start - length, start);
      const instance = WebAssembly.instantiate(code, { __wasm_split: initSync() });
      instances.set(module, instance);
      instance.catch(() => instances.delete(module));
    }
    return instances.get(module);
  });
  await Promise.all(ready);
}

/** The WASM gives a function of its table to call back, and an argument for it. */
export const chunkLoader = (name) => async (callback, argument) => {
  const isLoaded = await loadChunk(name).then(
    () => true,
    (error) => {
      console.error(error);
      return false;
    },
  );
  initSync().__indirect_function_table.get(callback)(argument, isLoaded);
};
