//! An archive while it is written. It migrates nothing, so a newer Tablo can back a database up before it upgrades it.

use std::collections::BTreeMap;
use std::io::{BufWriter, Seek, Write};

use anyhow::Context;
use axum::body::Bytes;
use futures_util::{Stream, TryStreamExt, stream};
use sha2::{Digest, Sha256};
use sqlx::PgConnection;
use uuid::Uuid;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{Files, JOBS, MANIFEST, Manifest, Progress, Summary, copy_target, table_entry};
use crate::Clock;
use crate::platform::database;
use crate::platform::reserve::Reserve;
use crate::platform::storage::{ObjectId, Storage};

/// One version of a file, as the database knows it.
pub(super) struct Original {
    pub object: ObjectId,
    pub size: u64,
    pub sha256: String,
}

pub(super) struct Draft<'a, Output: Write + Seek> {
    zip: &'a mut ZipWriter<Output>,
    reserve: Reserve,
    schema: i64,
    tables: BTreeMap<String, Vec<String>>,
    sha256: BTreeMap<String, String>,
    /// None is purged from the store until the connection is closed.
    pub originals: Vec<Original>,
}

impl<'a, Output: Write + Seek> Draft<'a, Output> {
    pub async fn of_the_database(
        database: &mut PgConnection,
        zip: &'a mut ZipWriter<Output>,
        reserve: Reserve,
        progress: Progress<'_>,
    ) -> anyhow::Result<Self> {
        reserve.require_room(0)?;
        // The lock comes first: from the snapshot on, nothing that it names may be purged from the store.
        sqlx::raw_sql("select pg_advisory_lock(hashtext('tablo backup'))").execute(&mut *database).await?;
        sqlx::raw_sql("set statement_timeout = 0; set idle_in_transaction_session_timeout = 0")
            .execute(&mut *database)
            .await?;
        sqlx::raw_sql("begin isolation level repeatable read read only").execute(&mut *database).await?;
        let schema = database::schema_of(database).await?.unwrap_or_default();
        database::require_known(schema)?;
        let tables = tables_of(database).await?;

        let mut draft =
            Self { zip, reserve, schema, tables: tables.clone(), sha256: BTreeMap::new(), originals: Vec::new() };
        for (done, (table, columns)) in (1..).zip(&tables) {
            let rows = database.copy_out_raw(&format!("copy {} to stdout", copy_target(table, columns))).await?;
            draft.add(table_entry(table), CompressionMethod::Deflated, rows).await?;
            progress("tables", done, tables.len() as u64);
        }
        let waiting_mail = "select coalesce(json_agg(payload order by jobs.id), '[]')::text
            from graphile_worker._private_jobs jobs join graphile_worker._private_tasks tasks on tasks.id = task_id
            where identifier = 'mail' and attempts < max_attempts";
        let jobs: String = sqlx::query_scalar(waiting_mail).fetch_one(&mut *database).await?;
        let jobs = stream::iter([Ok::<_, std::io::Error>(jobs.into())]);
        draft.add(JOBS.to_owned(), CompressionMethod::Deflated, jobs).await?;
        let versions: Vec<(Uuid, Uuid, i64, String)> =
            sqlx::query_as("select organization_id, object_id, size, sha256 from file_versions")
                .fetch_all(&mut *database)
                .await?;
        draft.originals.extend(versions.into_iter().map(|(organization, id, size, sha256)| Original {
            object: ObjectId { organization, id },
            size: size.cast_unsigned(),
            sha256,
        }));
        // Copying the files can take hours, which must not keep Postgres from cleaning up.
        sqlx::raw_sql("commit").execute(&mut *database).await?;
        Ok(draft)
    }

    pub async fn add_files(&mut self, storage: &Storage, progress: Progress<'_>) -> anyhow::Result<Summary> {
        let total = self.originals.iter().map(|original| original.size).sum();
        self.reserve.require_room(total)?;
        let (mut summary, mut done) = (Summary { tables: self.tables.len(), ..Summary::default() }, 0);
        for Original { object, size, sha256 } in std::mem::take(&mut self.originals) {
            let found = match storage.read(object, None).await {
                Ok(content) => {
                    Some(self.add(format!("files/{}", object.path()), CompressionMethod::Stored, content).await?)
                }
                Err(object_store::Error::NotFound { .. }) => None,
                Err(error) => return Err(error).context("cannot read the file store"),
            };
            summary.files += usize::from(found.is_some());
            summary.bytes += found.as_ref().map_or(0, |_| size);
            summary.damaged.extend((found != Some(sha256)).then(|| object.path().to_string()));
            done += size;
            progress("bytes of files", done, total);
        }
        Ok(summary)
    }

    pub fn finish(self, files: Files, damaged: &[String]) -> anyhow::Result<()> {
        let Self { zip, schema, tables, sha256, .. } = self;
        let (tablo_version, taken_at) = (env!("CARGO_PKG_VERSION").to_owned(), Clock::default().now());
        let (format, damaged) = (files.format(), damaged.to_vec());
        let manifest = Manifest { format, schema, tablo_version, taken_at, tables, sha256, damaged, files };
        zip.start_file(MANIFEST, SimpleFileOptions::default())?;
        Ok(zip.write_all(&serde_json::to_vec_pretty(&manifest)?)?)
    }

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
            self.reserve.count(bytes.len())?;
            hash.update(&bytes);
            entry.write_all(&bytes).context("cannot write the backup")?;
        }
        entry.flush().context("cannot write the backup")?;
        Ok(self.sha256.entry(name).or_insert(hex::encode(hash.finalize())).clone())
    }
}

/// Each with its columns.
async fn tables_of(database: &mut PgConnection) -> sqlx::Result<BTreeMap<String, Vec<String>>> {
    let tables: Vec<(String, Vec<String>)> = sqlx::query_as(
        "select relname::text, array(
             select attname::text from pg_attribute
             where attrelid = pg_class.oid and attnum > 0 and not attisdropped and attgenerated = '' order by attnum)
         from pg_class
         where relnamespace = current_schema()::regnamespace and relkind = 'r' and relpersistence = 'p'
             and relname <> '_sqlx_migrations'
             and not exists (select from pg_depend where objid = pg_class.oid and deptype = 'e')",
    )
    .fetch_all(database)
    .await?;
    Ok(tables.into_iter().collect())
}
