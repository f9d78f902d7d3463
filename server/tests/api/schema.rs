//! `schema/` shows the database as the migrations leave it.

use std::collections::BTreeMap;
use std::path::Path;

use sha2::{Digest, Sha256};
use sqlx::Row;

use crate::prelude::*;

const STALE: &str = "schema/ is stale; run scripts/prepare-queries";

fn files_in(folder: &str) -> BTreeMap<String, String> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder)).unwrap();
    let read = |entry: std::fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap())
    };
    entries.map(|entry| read(entry.unwrap())).collect()
}

#[tokio::test]
async fn the_picture_is_current() {
    let mut committed = files_in("schema");
    let source = committed.remove("SOURCE").unwrap();
    let migrations = files_in("migrations").into_iter().filter(|(name, _)| name.ends_with(".sql"));
    let digest = Sha256::digest(migrations.map(|(_, content)| content).collect::<String>());
    assert!(source.contains(&hex::encode(digest)), "{STALE}");
    assert_eq!(committed.get("unsorted.sql"), None);

    let install = Install::start().await;
    let draw = sqlx::raw_sql(include_str!("../../../scripts/lib/schema.sql"));
    let rows = draw.fetch_all(install.database()).await.unwrap();
    let drawn: BTreeMap<String, String> = rows.iter().map(|row| (row.get(0), row.get(1))).collect();
    assert!(drawn.keys().eq(committed.keys()), "{STALE}");

    // Each major version of Postgres prints a query in its own way. On another, the digest has to do.
    let version = sqlx::query_scalar("select current_setting('server_version_num')::integer / 10000");
    let version: i32 = version.fetch_one(install.database()).await.unwrap();
    if source.starts_with(&format!("postgres {version}\n")) {
        for (name, content) in drawn {
            assert_eq!(committed[&name], content, "{STALE}");
        }
    }
}

/// Postgres 18 refuses this while a function takes the table's row and its body is not written as a string.
#[tokio::test]
async fn every_table_can_get_a_column_with_a_default() {
    let install = Install::start().await;
    for table in install.tables().await {
        let statement = format!("alter table {table} add sample integer not null default 1");
        sqlx::raw_sql(sqlx::AssertSqlSafe(statement)).execute(install.database()).await.unwrap();
    }
}

#[tokio::test]
async fn every_foreign_key_that_cascades_has_an_index() {
    // An index may leave out the rows that refer to nothing.
    const WITHOUT_AN_INDEX: &str = "
        select conname::text from pg_constraint
        where contype = 'f' and connamespace = 'public'::regnamespace and confdeltype in ('c', 'n') and not exists (
            select from pg_index
            where indrelid = conrelid and (indkey::int2[])[0:cardinality(conkey) - 1] @> conkey
                and (indpred is null or pg_get_expr(indpred, indrelid) in (
                    select format('(%I IS NOT NULL)', attname) from pg_attribute
                    where attrelid = conrelid and attnum = any (conkey))))";
    let install = Install::start().await;
    let found = async || sqlx::query_scalar::<_, String>(WITHOUT_AN_INDEX).fetch_all(install.database()).await.unwrap();
    assert_eq!(found().await, [""; 0]);
    sqlx::query("drop index activity_by_event").execute(install.database()).await.unwrap();
    assert_eq!(found().await.len(), 1);
}
