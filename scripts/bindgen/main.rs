use std::collections::BTreeMap;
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

/// Also writes `NAME-chunk-*.wasm` and the `NAME-chunks.js` that loads them. `NAME.js` exports which files each needs.
fn split(input: &Path, folder: &Path, name: &str) -> anyhow::Result<()> {
    let (wasm, main) = (fs::read(input)?, folder.join("main.wasm"));
    let (glue, loader) = (format!("./{name}.js"), format!("./{name}-chunks.js"));
    let mut options = wasm_split_cli_support::Options::new(&wasm);
    (options.output_dir, options.main_out_path) = (folder, &main);
    (options.main_module, options.link_name) = (&glue, &loader);
    let split = wasm_split_cli_support::transform(options).map_err(|error| anyhow!("{error:?}"))?;
    bind(&main, folder, name, true)?;
    fs::remove_file(main)?;

    // The chunks of both bundles end up in one folder.
    let renamed = |stem: &str| format!("{name}-chunk-{}.wasm", stem.split_once('_').map_or(stem, |(_, own)| own));
    let mut loading = fs::read_to_string(folder.join(&loader))?;
    for path in &split.split_modules {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        loading = loading.replace(&format!("/{stem}.wasm"), &format!("/{}", renamed(&stem)));
        fs::rename(path, folder.join(renamed(&stem)))?;
    }
    fs::write(folder.join(loader), loading)?;

    let files =
        split.prefetch_map.iter().map(|(chunk, stems)| (chunk, stems.iter().map(|stem| renamed(stem)).collect()));
    let files = serde_json::to_string(&files.collect::<BTreeMap<_, Vec<_>>>())?;
    let script = fs::read_to_string(folder.join(&glue))?;
    Ok(fs::write(folder.join(glue), format!("{script}export const chunks = {files};\n"))?)
}
