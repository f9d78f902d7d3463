//! Restores a backup. The archive is verified before anything is written, and the database changes in one transaction.

use anyhow::{Context, ensure};
use object_store::GetOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::archive::{DAMAGED, next};
use super::{Archive, Files, JOBS, Progress, Summary, copy_target, quoted, table_entry};
use crate::platform::database::{self, MIGRATIONS, PgConnectOptions};
use crate::platform::settings::Settings;
use crate::platform::storage::{ObjectId, Storage};

/// What is refused unless the operator says so.
#[derive(Clone, Copy, Default)]
pub struct Allowed {
    /// A database that holds data.
    pub overwrite: bool,
    /// A backup some of whose files are lost. All nights share their copies, so there may be no better one.
    pub skip_damaged: bool,
}

pub async fn restore(
    settings: &Settings,
    options: &PgConnectOptions,
    mut archive: Archive,
    allowed: Allowed,
    progress: Progress<'_>,
) -> anyhow::Result<Summary> {
    let mark = archive.keep_its_files().await;
    let summary = verify_and_load(settings, options, &mut archive, allowed, progress).await;
    archive.let_go(mark).await;
    summary
}

async fn verify_and_load(
    settings: &Settings,
    options: &PgConnectOptions,
    archive: &mut Archive,
    allowed: Allowed,
    progress: Progress<'_>,
) -> anyhow::Result<Summary> {
    let schema = archive.manifest.schema;
    let mut connection = database::connect(options).await?;
    // A server that starts meanwhile waits for this.
    database::take_migration_turn(&mut connection).await?;
    require_no_server(&mut connection).await?;
    let present = database::schema_of(&mut connection).await?;
    ensure!(
        allowed.overwrite || database::first_organization(&mut connection).await?.is_none(),
        "this database holds data. To replace all of it with the backup's, add --overwrite"
    );
    let verified = archive.verify_all(progress).await;
    let verified = if allowed.skip_damaged { verified } else { verified.and_then(Summary::with_every_copy) };
    let mut summary = verified.context("nothing was restored")?;

    let storage = Storage::open(settings)?;
    restore_files(&storage, archive, &summary.lost, progress).await?;
    summary.damaged.extend(missing_from(&storage, &archive.manifest.files).await?);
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
        if present > schema {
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
    MIGRATIONS.run_to(schema, &mut *tx).await.context("cannot create the schema; `tablo doctor` may say why")?;
    // A later migration may ask whether rows are older than an earlier one. None of the backup's is known to be.
    run(&mut tx, "update _sqlx_migrations set installed_on = 'epoch'").await?;
    load_tables(&mut tx, archive, progress).await?;
    MIGRATIONS.run(&mut *tx).await.context("cannot migrate the restored data")?;

    let jobs = std::io::read_to_string(archive.zip.by_name(JOBS)?)?;
    // What had arrived of an unfinished upload is not in a backup.
    run(&mut tx, "delete from uploads; delete from graphile_worker._private_jobs").await?;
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

async fn require_no_server(database: &mut PgConnection) -> anyhow::Result<()> {
    let servers =
        sqlx::query("select from pg_stat_activity where datname = current_database() and application_name = $1");
    let servers = servers.bind(database::SERVER_NAME).fetch_all(database).await?;
    ensure!(servers.is_empty(), "a Tablo server is using this database. Stop it first");
    Ok(())
}

/// Before the database, so that no row ever names a file that is not there.
async fn restore_files(
    storage: &Storage,
    archive: &mut Archive,
    except: &[String],
    progress: Progress<'_>,
) -> anyhow::Result<()> {
    let (mut files, mut buffer) = (archive.files(), vec![0; 1 << 16]);
    files.retain(|(object, _)| except.binary_search(object).is_err());
    for (done, (object, _)) in (1..).zip(&files) {
        let (organization, id) = object.split_once('/').context(DAMAGED)?;
        let mut entry = archive.open_file(object).await?.context(DAMAGED)?;
        let stored = async {
            let mut writer = storage.writer(ObjectId { organization: organization.parse()?, id: id.parse()? });
            while let Some(bytes) = next(&mut entry, &mut buffer)? {
                writer.write(bytes).await?;
            }
            anyhow::Ok(writer.finish().await?)
        };
        stored.await.context("cannot write to the file store")?;
        progress("files", done, files.len() as u64);
    }
    Ok(())
}

/// For a backup that has only the database.
async fn missing_from(storage: &Storage, files: &Files) -> anyhow::Result<Vec<String>> {
    let Files::InTheStore { sha256 } = files else { return Ok(Vec::new()) };
    let mut missing = Vec::new();
    for object in sha256.keys() {
        match storage.get(&object.as_str().into(), GetOptions::new().with_head(true)).await {
            Err(object_store::Error::NotFound { .. }) => missing.push(object.clone()),
            found => drop(found.context("cannot read the file store")?),
        }
    }
    Ok(missing)
}

/// With no triggers, which have done their work already, and with the foreign keys checked once at the end.
async fn load_tables(tx: &mut PgConnection, archive: &mut Archive, progress: Progress<'_>) -> anyhow::Result<()> {
    let Archive { zip, manifest, .. } = archive;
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
        let mut entry = zip.by_name(&table_entry(table))?;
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

/// For statements in which every name from the archive has been quoted.
async fn run(database: &mut PgConnection, statements: &str) -> sqlx::Result<()> {
    sqlx::raw_sql(AssertSqlSafe(statements)).execute(database).await.map(drop)
}
