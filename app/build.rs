fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Each sentence becomes a method of `Words`, so a misspelt key or a missing parameter does not compile.
    let locales = rosetta_build::config().name("Words").source("en", "locales/en.json").source("fr", "locales/fr.json");
    Ok(locales.fallback("en").generate()?)
}
