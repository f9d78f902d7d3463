use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{anyhow, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> anyhow::Result<()> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [input, folder, name] => bind(Path::new(input), Path::new(folder), name, false),
        [input, folder, name, flag] if flag == "--split" => split(Path::new(input), Path::new(folder), name),
        _ => bail!("usage: tablo-bindgen WASM FOLDER NAME [--split]"),
    }
}

fn bind(input: &Path, folder: &Path, name: &str, has_chunks: bool) -> anyhow::Result<()> {
    Bindgen::new()
        .input_path(input)
        .out_name(name)
        .web(true)?
        .remove_name_section(true)
        .demangle(false)
        .keep_lld_exports(has_chunks)
        .generate(folder)
}

/// Also writes the modules that were split off, and `modules.json`, which says which of them each chunk needs.
fn split(input: &Path, folder: &Path, name: &str) -> anyhow::Result<()> {
    let (wasm, main, glue) = (fs::read(input)?, folder.join("main.wasm"), format!("./{name}.js"));
    let mut options = wasm_split_cli_support::Options::new(&wasm);
    (options.output_dir, options.main_out_path) = (folder, &main);
    // The splitter's own loader takes a request for each module. `chunks.js` replaces it, within the bundle's script.
    (options.main_module, options.link_name) = (&glue, &glue);
    let split = wasm_split_cli_support::transform(options).map_err(|error| anyhow!("{error:?}"))?;
    bind(&main, folder, name, true)?;
    fs::remove_file(main)?;

    let mut script = fs::read_to_string(folder.join(&glue))?;
    writeln!(script, "const BUNDLE = {name:?};\n{}", include_str!("chunks.js"))?;
    for chunk in split.prefetch_map.keys().collect::<BTreeSet<_>>() {
        writeln!(script, "export const __wasm_split_load_{chunk} = chunkLoader({chunk:?});")?;
    }
    fs::write(folder.join(glue), script)?;
    Ok(fs::write(folder.join("modules.json"), serde_json::to_string(&split.prefetch_map)?)?)
}
