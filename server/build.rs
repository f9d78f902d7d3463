fn main() {
    // The macros that embed these folders do not notice a new file by themselves.
    println!("cargo::rerun-if-changed=../migrations");
    println!("cargo::rerun-if-changed=mails");
    // `cargo install` reads no .cargo/config.toml, and would check the queries against whatever DATABASE_URL names.
    println!("cargo::rerun-if-env-changed=SQLX_OFFLINE");
    if std::env::var_os("SQLX_OFFLINE").is_none() {
        println!("cargo::rustc-env=SQLX_OFFLINE=true");
    }
}
