//! What must exist both in Rust and in Postgres gives the same answers in both.

use uuid::Uuid;

use crate::prelude::*;

#[tokio::test]
async fn fold_agrees() {
    let install = Install::start().await;
    // Latin, Greek, Cyrillic, Hebrew, Arabic, Vietnamese and kana.
    let letters = (' '..='\u{6ff}')
        .chain('\u{1e00}'..='\u{1eff}')
        .chain('\u{2c60}'..='\u{2c7f}')
        .chain('\u{3041}'..='\u{30ff}')
        .map(String::from);
    let words = ["Cœur d’ÉTÉ", "STRAẞE", "ΟΔΟΣ", "İstanbul", "e\u{301}\u{323}", "한글"].map(String::from);
    let texts: Vec<_> = letters.chain(words).collect();
    let query = sqlx::query_as("select text, fold(text) from unnest($1::text[]) text").bind(&texts);
    let mut pairs: Vec<(String, String)> = query.fetch_all(install.database()).await.unwrap();
    assert_eq!(pairs.len(), texts.len());
    pairs.retain(|(text, in_postgres)| fold(text) != *in_postgres);
    assert_eq!(pairs, []);
}

#[tokio::test]
async fn slug_agrees() {
    let (install, id) = (Install::start().await, Uuid::from_u128(0x0123_4567_89ab_cdef_0f1e_2d3c_4b5a_6978));
    let query = sqlx::query_scalar::<_, String>("select slug($1)").bind(id);
    assert_eq!(query.fetch_one(install.database()).await.unwrap(), slug(id));
}
