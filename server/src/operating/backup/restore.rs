//! Restores a backup. The archive is verified before anything is written, and the database changes in one transaction.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, bail, ensure};
use sha2::{Digest, Sha256};
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use zip::ZipArchive;

use super::{FORMAT, JOBS, MANIFEST, Manifest, Progress, Summary, copy_target, quoted, table_entry};
use crate::platform::database::{self, MIGRATIONS, PgConnectOptions};
use crate::platform::settings::Settings;
use crate::platform::storage::{ObjectId, Storage};

type Archive = ZipArchive<BufReader<File>>;

const DAMAGED: &str = "the backup is damaged or incomplete, and nothing was restored";

/// Refuses a database that holds data, unless `overwrite` is set.
pub async fn restore(
    settings: &Settings,
    options: &PgConnectOptions,
    file: &Path,
    overwrite: bool,
    progress: Progress<'_>,
) -> anyhow::Result<Summary> {
    let input = File::open(file).with_context(|| format!("cannot read {}", file.display()))?;
    let mut archive =
        ZipArchive::new(BufReader::new(input)).context("this is not a Tablo backup, or it was cut short")?;
    let manifest = read_manifest(&mut archive)?;

    let mut connection = database::connect(options).await?;
    // A server that starts meanwhile waits for this.
    database::take_migration_turn(&mut connection).await?;
    require_no_server(&mut connection).await?;
    let present = database::schema_of(&mut connection).await?;
    let has_data = present.is_some()
        && sqlx::query("select from organizations limit 1").fetch_optional(&mut connection).await?.is_some();
    ensure!(
        overwrite || !has_data,
        "this database holds data. To replace all of it with the backup's, add --overwrite"
    );
    verify(&mut archive, &manifest, progress).context(DAMAGED)?;

    let mut summary = restore_files(&Storage::open(settings)?, &mut archive, &manifest, progress).await?;
    (summary.tables, summary.damaged) = (manifest.tables.len(), manifest.damaged.clone());
    crate::platform::queue::migrate(&sqlx::PgPool::connect_lazy_with(options.clone())).await?;
    let mut tx = connection.begin().await?;
    run(
        &mut tx,
        "set local statement_timeout = 0; create temporary table replaced (organization_id uuid, object_id uuid)",
    )
    .await?;
    if let Some(present) = present {
        run(
            &mut tx,
            "insert into replaced select organization_id, object_id from file_versions
            union select organization_id, object_id from loose_objects",
        )
        .await?;
        // Rows fit only the schema that they were written in, and migrations do not run backwards.
        if present > manifest.schema {
            let schema: String = sqlx::query_scalar("select quote_ident(current_schema())").fetch_one(&mut *tx).await?;
            run(
                &mut tx,
                &format!(
                    "drop schema {schema} cascade; create schema {schema}; grant usage on schema {schema} to public"
                ),
            )
            .await?;
        }
    }
    MIGRATIONS
        .run_to(manifest.schema, &mut *tx)
        .await
        .context("cannot create the schema; `tablo doctor` may say why")?;
    load_tables(&mut tx, &mut archive, &manifest, progress).await?;
    MIGRATIONS.run(&mut *tx).await.context("cannot migrate the restored data")?;

    let jobs = std::io::read_to_string(archive.by_name(JOBS)?)?;
    run(&mut tx, "delete from graphile_worker._private_jobs").await?;
    sqlx::query("select enqueue('mail', payload) from jsonb_array_elements($1::jsonb) payload")
        .bind(jobs)
        .execute(&mut *tx)
        .await?;
    // The cleanup job removes the files of the data that was replaced.
    let orphans = "insert into loose_objects select *, '-infinity' from (
        table replaced except select organization_id, object_id from file_versions) orphans on conflict do nothing";
    run(&mut tx, orphans).await?;
    // Postgres would warn of each of its own tables that this user may not analyze.
    run(&mut tx, "set local client_min_messages = error; analyze").await?;
    tx.commit().await?;
    Ok(summary)
}

fn read_manifest(archive: &mut Archive) -> anyhow::Result<Manifest> {
    let text =
        std::io::read_to_string(archive.by_name(MANIFEST).context("this is not a Tablo backup")?).context(DAMAGED)?;
    let manifest: serde_json::Value = serde_json::from_str(&text).context(DAMAGED)?;
    let is_newer = |field: &str, known: i64| manifest[field].as_i64().is_some_and(|version| version > known);
    if is_newer("format", FORMAT.into()) || is_newer("schema", database::newest_schema()) {
        bail!(
            "this backup was made by a newer Tablo ({}); restore it with that version or a later one",
            manifest["tablo_version"]
        );
    }
    serde_json::from_value(manifest).context("this is not a Tablo backup")
}

async fn require_no_server(database: &mut PgConnection) -> anyhow::Result<()> {
    let servers =
        sqlx::query("select from pg_stat_activity where datname = current_database() and application_name = $1");
    let servers = servers.bind(database::SERVER_NAME).fetch_all(database).await?;
    ensure!(servers.is_empty(), "a Tablo server is using this database. Stop it first");
    Ok(())
}

fn verify(archive: &mut Archive, manifest: &Manifest, progress: Progress<'_>) -> anyhow::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    for (done, (name, expected)) in (1..).zip(&manifest.sha256) {
        let (mut entry, mut hash) =
            (archive.by_name(name).with_context(|| format!("{name} is missing"))?, Sha256::new());
        while let Some(bytes) = next(&mut entry, &mut buffer).with_context(|| format!("{name} cannot be read"))? {
            hash.update(bytes);
        }
        ensure!(hex::encode(hash.finalize()) == *expected, "{name} does not match its SHA-256");
        progress("entries verified", done, manifest.sha256.len() as u64);
    }
    Ok(())
}

/// Before the database, so that no row ever names a file that is not there.
async fn restore_files(
    storage: &Storage,
    archive: &mut Archive,
    manifest: &Manifest,
    progress: Progress<'_>,
) -> anyhow::Result<Summary> {
    let names: Vec<_> =
        manifest.sha256.keys().filter_map(|name| Some((name, name.strip_prefix("files/")?.split_once('/')?))).collect();
    let (mut summary, mut buffer) = (Summary::default(), vec![0; 1 << 16]);
    for (name, (organization, id)) in &names {
        let mut entry = archive.by_name(name)?;
        let stored = async {
            let mut writer = storage.writer(ObjectId { organization: organization.parse()?, id: id.parse()? });
            while let Some(bytes) = next(&mut entry, &mut buffer)? {
                summary.bytes += bytes.len() as u64;
                writer.write(bytes).await?;
            }
            anyhow::Ok(writer.finish().await?)
        };
        stored.await.context("cannot write to the file store")?;
        summary.files += 1;
        progress("files", summary.files as u64, names.len() as u64);
    }
    Ok(summary)
}

/// With no triggers, which have done their work already, and with the foreign keys checked once at the end.
async fn load_tables(
    tx: &mut PgConnection,
    archive: &mut Archive,
    manifest: &Manifest,
    progress: Progress<'_>,
) -> anyhow::Result<()> {
    let foreign_keys: Vec<(String, String, String)> = sqlx::query_as(
        "select conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) from pg_constraint
         where contype = 'f' and connamespace = current_schema()::regnamespace order by oid",
    )
    .fetch_all(&mut *tx)
    .await?;
    for (table, name, _) in &foreign_keys {
        run(tx, &format!("alter table {table} drop constraint {name}")).await?;
    }
    let mut buffer = vec![0; 1 << 16];
    for (done, (table, columns)) in (1..).zip(&manifest.tables) {
        if !MIGRATIONS.iter().any(|migration| migration.sql.as_str().contains(&format!("table {table} ("))) {
            tracing::warn!("the table {table} is not Tablo's, and stays in the archive");
            continue;
        }
        run(tx, &format!("alter table {0} disable trigger user; truncate {0}", quoted(table))).await?;
        let mut entry = archive.by_name(&table_entry(table))?;
        let mut copy = tx.copy_in_raw(&format!("copy {} from stdin", copy_target(table, columns))).await?;
        while let Some(bytes) = next(&mut entry, &mut buffer)? {
            copy.send(bytes).await?;
        }
        copy.finish().await.with_context(|| format!("cannot load {table}"))?;
        run(tx, &format!("alter table {} enable trigger user", quoted(table))).await?;
        progress("tables", done, manifest.tables.len() as u64);
    }
    for (table, name, definition) in &foreign_keys {
        run(tx, &format!("alter table {table} add constraint {name} {definition}")).await?;
    }
    Ok(())
}

fn next<'a>(entry: &mut impl Read, buffer: &'a mut [u8]) -> std::io::Result<Option<&'a [u8]>> {
    let length = entry.read(buffer)?;
    Ok((length > 0).then_some(&buffer[..length]))
}

/// For statements in which every name from the archive has been quoted.
async fn run(database: &mut PgConnection, statements: &str) -> sqlx::Result<()> {
    sqlx::raw_sql(AssertSqlSafe(statements)).execute(database).await.map(drop)
}
