use wasm_bindgen_cli_support::Bindgen;

fn main() -> anyhow::Result<()> {
    let [input, folder, name] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        anyhow::bail!("usage: tablo-bindgen WASM FOLDER NAME");
    };
    Bindgen::new()
        .input_path(input)
        .out_name(name)
        .web(true)?
        .remove_name_section(true)
        .demangle(false)
        .generate(folder)
}
