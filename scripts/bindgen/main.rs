use anyhow::Context;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> anyhow::Result<()> {
    let mut arguments = std::env::args_os().skip(1);
    let (input, folder) = arguments.next().zip(arguments.next()).context("usage: tablo-bindgen WASM FOLDER")?;
    Bindgen::new()
        .input_path(input)
        .out_name("tablo")
        .web(true)?
        .remove_name_section(true)
        .demangle(false)
        .generate(folder)
}
