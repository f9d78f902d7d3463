//! Writes a backup. It migrates nothing, so a newer Tablo can back a database up before it upgrades it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use axum::body::Bytes;
use futures_util::{Stream, TryStreamExt, stream};
use sha2::{Digest, Sha256};
use sqlx::PgConnection;
use uuid::Uuid;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{FORMAT, JOBS, MANIFEST, Manifest, Progress, Summary, copy_target, table_entry};
use crate::Clock;
use crate::platform::database::{self, PgConnectOptions};
use crate::platform::settings::Settings;
use crate::platform::storage::{ObjectId, Storage};

/// The file appears under its name only once it is whole and on the disk.
pub async fn take(
    settings: &Settings,
    options: &PgConnectOptions,
    file: &Path,
    progress: Progress<'_>,
) -> anyhow::Result<Summary> {
    let mut connection = database::connect(options).await?;
    ensure!(
        database::schema_of(&mut connection).await?.is_some(),
        "there is no Tablo data here. Give this command the server's TABLO_DATA_DIR or DATABASE_URL"
    );
    ensure!(file.metadata().map_or(true, |found| found.is_file()), "{} is not a file", file.display());
    let (unfinished, output) = Unfinished::create(file)?;
    let mut zip = ZipWriter::new(BufWriter::new(output));
    let summary = write(&Storage::open(settings)?, &mut connection, &mut zip, progress).await?;
    zip.finish()?.into_inner()?.sync_all()?;
    std::fs::rename(&unfinished.0, if summary.damaged.is_empty() { file.into() } else { incomplete_name(file) })?;
    Ok(summary)
}

/// An archive that lacks files must not replace an earlier one, which may be the only copy of them.
pub fn incomplete_name(file: &Path) -> PathBuf {
    file.with_added_extension("incomplete")
}

/// A file that is removed unless it has been renamed.
pub(super) struct Unfinished(pub PathBuf);

impl Unfinished {
    pub const EXTENSION: &str = "unfinished";

    pub fn create(file: &Path) -> anyhow::Result<(Self, File)> {
        let path = file.with_added_extension(format!("{}.{}", std::process::id(), Self::EXTENSION));
        // It holds every client's files, and the second factors.
        let output = File::options().write(true).create_new(true).mode(0o600).open(&path);
        let output = output.with_context(|| format!("cannot write {}", file.display()))?;
        Ok((Self(path), output))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}

pub(super) async fn write(
    storage: &Storage,
    database: &mut PgConnection,
    zip: &mut ZipWriter<impl Write + Seek>,
    progress: Progress<'_>,
) -> anyhow::Result<Summary> {
    // The lock comes first: from the snapshot on, nothing that it names may be purged from the store.
    sqlx::raw_sql("select pg_advisory_lock(hashtext('tablo backup'))").execute(&mut *database).await?;
    sqlx::raw_sql("set statement_timeout = 0; set idle_in_transaction_session_timeout = 0")
        .execute(&mut *database)
        .await?;
    sqlx::raw_sql("begin isolation level repeatable read read only").execute(&mut *database).await?;
    let schema = database::schema_of(database).await?.unwrap_or_default();
    database::require_known(schema)?;
    let tables: Vec<(String, Vec<String>)> = sqlx::query_as(
        "select relname::text, array(
             select attname::text from pg_attribute
             where attrelid = pg_class.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum)
         from pg_class
         where relnamespace = current_schema()::regnamespace and relkind = 'r' and relpersistence = 'p'
             and relname <> '_sqlx_migrations'
             and not exists (select from pg_depend where objid = pg_class.oid and deptype = 'e')",
    )
    .fetch_all(&mut *database)
    .await?;

    let mut archive = Entries { zip, sha256: BTreeMap::new() };
    for (done, (table, columns)) in (1..).zip(&tables) {
        let rows = database.copy_out_raw(&format!("copy {} to stdout", copy_target(table, columns))).await?;
        archive.add(table_entry(table), CompressionMethod::Deflated, rows).await?;
        progress("tables", done, tables.len() as u64);
    }
    let waiting_mail = "select coalesce(json_agg(payload order by jobs.id), '[]')::text
        from graphile_worker._private_jobs jobs join graphile_worker._private_tasks tasks on tasks.id = task_id
        where identifier = 'mail' and attempts < max_attempts";
    let jobs: String = sqlx::query_scalar(waiting_mail).fetch_one(&mut *database).await?;
    archive
        .add(JOBS.to_owned(), CompressionMethod::Deflated, stream::iter([Ok::<_, std::io::Error>(jobs.into())]))
        .await?;
    let objects: Vec<(Uuid, Uuid, i64, String)> =
        sqlx::query_as("select organization_id, object_id, size, sha256 from file_versions")
            .fetch_all(&mut *database)
            .await?;
    // Copying the files can take hours, which must not keep Postgres from cleaning up.
    sqlx::raw_sql("commit").execute(&mut *database).await?;

    let total = objects.iter().map(|(_, _, size, _)| size.cast_unsigned()).sum();
    let (mut summary, mut done) = (Summary { tables: tables.len(), ..Summary::default() }, 0);
    for (organization, id, size, sha256) in objects {
        let object = ObjectId { organization, id };
        let found = match storage.read(object, None).await {
            Ok(content) => {
                Some(archive.add(format!("files/{}", object.path()), CompressionMethod::Stored, content).await?)
            }
            Err(object_store::Error::NotFound { .. }) => None,
            Err(error) => return Err(error).context("cannot read the file store"),
        };
        summary.files += usize::from(found.is_some());
        summary.bytes += found.as_ref().map_or(0, |_| size.cast_unsigned());
        summary.damaged.extend((found != Some(sha256)).then(|| object.path().to_string()));
        done += size.cast_unsigned();
        progress("bytes of files", done, total);
    }

    let Entries { zip, sha256 } = archive;
    let (tablo_version, taken_at) = (env!("CARGO_PKG_VERSION").to_owned(), Clock::default().now());
    zip.start_file(MANIFEST, SimpleFileOptions::default())?;
    let (tables, damaged) = (tables.into_iter().collect(), summary.damaged.clone());
    let manifest = Manifest { format: FORMAT, schema, tablo_version, taken_at, tables, sha256, damaged };
    zip.write_all(&serde_json::to_vec_pretty(&manifest)?)?;
    Ok(summary)
}

struct Entries<'a, Output: Write + Seek> {
    zip: &'a mut ZipWriter<Output>,
    sha256: BTreeMap<String, String>,
}

impl<Output: Write + Seek> Entries<'_, Output> {
    /// Returns the content's SHA-256.
    async fn add<E: std::error::Error + Send + Sync + 'static>(
        &mut self,
        name: String,
        method: CompressionMethod,
        mut content: impl Stream<Item = Result<Bytes, E>> + Unpin,
    ) -> anyhow::Result<String> {
        self.zip.start_file(&name, SimpleFileOptions::default().compression_method(method).large_file(true))?;
        // Postgres sends one row at a time.
        let (mut entry, mut hash) = (BufWriter::with_capacity(1 << 16, &mut *self.zip), Sha256::new());
        while let Some(bytes) = content.try_next().await.with_context(|| format!("cannot read {name}"))? {
            hash.update(&bytes);
            entry.write_all(&bytes).context("cannot write the backup")?;
        }
        entry.flush().context("cannot write the backup")?;
        Ok(self.sha256.entry(name).or_insert(hex::encode(hash.finalize())).clone())
    }
}
