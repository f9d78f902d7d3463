//! The object store. Objects are named by random ids, so a file's name never becomes a path.

pub mod appender;
mod writer;

use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, ensure};
use axum::body::Bytes;
use chrono::TimeDelta;
use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use object_store::aws::AmazonS3Builder;
use object_store::local::LocalFileSystem;
use object_store::multipart::MultipartStore;
use object_store::path::Path;
use object_store::prefix::PrefixStore;
use object_store::{
    ClientConfigKey, GetOptions, GetResult, GetResultPayload, ObjectStore, ObjectStoreExt, RetryConfig,
};
use tokio::io::{AsyncSeekExt, AsyncWriteExt};
use url::Url;
use uuid::Uuid;
pub use writer::Writer;

use crate::platform::settings::Settings;
use crate::{Backend, Result};

/// No upload takes this long, so an object that is still loose by then belongs to a process that died.
pub const UPLOAD_TIMEOUT: TimeDelta = TimeDelta::days(1);

/// By then it is the store that is failing, not an object.
const FAILURES_BEFORE_GIVING_UP: usize = 10;

pub struct Storage {
    pub objects: Arc<dyn ObjectStore>,
    kind: Kind,
    /// An upload holds two of these in memory.
    part_size: usize,
}

enum Kind {
    Folder(std::path::PathBuf),
    Bucket(Arc<dyn MultipartStore>),
}

/// S3 takes up to 10,000 parts, of at least 5 MiB.
fn part_size_for(largest_object: u64) -> usize {
    (largest_object.min(1 << 40) as usize / 9000).max(5 << 20)
}

#[derive(Clone, Copy)]
pub struct ObjectId {
    pub organization: Uuid,
    pub id: Uuid,
}

impl ObjectId {
    pub fn path(self) -> Path {
        Path::from(format!("{}/{}", self.organization, self.id))
    }

    pub fn preview_path(self) -> Path {
        Path::from(format!("{}.preview", self.path()))
    }

    pub fn page_path(self, page: i32) -> Path {
        Path::from(format!("{}.page-{page}", self.path()))
    }

    /// A new id, on record as loose until a file version claims it.
    pub async fn reserve(backend: &Backend, organization: Uuid) -> Result<Self> {
        let id = Uuid::new_v4();
        sqlx::query!("insert into loose_objects values ($1, $2, $3)", organization, id, backend.now() + UPLOAD_TIMEOUT)
            .execute(&backend.system)
            .await?;
        Ok(Self { organization, id })
    }

    /// Does nothing to an object that a version has claimed, even if the uploader never heard that it was saved.
    pub async fn remove_if_loose(self, backend: &Backend) -> Result<()> {
        let mut tx = backend.system.begin().await?;
        let loose = sqlx::query!(
            // A running backup holds this lock, and may still need what has been purged since it began.
            "delete from loose_objects where (organization_id, object_id) = ($1, $2)
                 and (remove_after > '-infinity' or pg_try_advisory_xact_lock_shared(hashtext('tablo backup')))
             returning page_count, multipart_id",
            self.organization,
            self.id
        );
        if let Some(loose) = loose.fetch_optional(&mut *tx).await? {
            if let (Kind::Bucket(store), Some(id)) = (&backend.storage.kind, &loose.multipart_id) {
                match store.abort_multipart(&self.path(), id).await {
                    Ok(()) | Err(object_store::Error::NotFound { .. }) => {}
                    Err(error) => return Err(error.into()),
                }
            }
            let pages = (1..=loose.page_count.unwrap_or(0)).map(|page| self.page_path(page));
            for path in pages.chain([self.path(), self.preview_path()]) {
                backend.storage.remove(&path).await?;
            }
        }
        Ok(tx.commit().await?)
    }
}

impl Storage {
    pub fn open(settings: &Settings) -> anyhow::Result<Self> {
        match &settings.storage_url {
            Some(url) => Self::in_bucket(url, settings.max_upload).context("TABLO_STORAGE_URL"),
            None => Self::in_folder(settings.data_dir.join("files")).context("TABLO_DATA_DIR"),
        }
    }

    pub fn in_folder(folder: std::path::PathBuf) -> anyhow::Result<Self> {
        use std::os::unix::fs::DirBuilderExt;
        std::fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        let objects = Arc::new(LocalFileSystem::new_with_prefix(&folder)?.with_fsync(true));
        Ok(Self { objects, kind: Kind::Folder(folder), part_size: 1 << 20 })
    }

    pub fn in_bucket(url: &Url, largest_object: u64) -> anyhow::Result<Self> {
        let bucket =
            url.host_str().filter(|_| url.scheme() == "s3").context("expected s3://BUCKET or s3://BUCKET/PREFIX")?;
        ensure!(
            url.username().is_empty(),
            "give the keys as AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, not in the URL"
        );
        crate::platform::tls::install_provider();
        let is_plain_http = std::env::vars_os().any(|(name, value)| {
            name.as_encoded_bytes().starts_with(b"AWS_ENDPOINT") && value.as_encoded_bytes().starts_with(b"http://")
        });
        let setting = object_store::aws::AmazonS3ConfigKey::Client;
        // Someone is waiting for the answer, and a download may rightly take hours.
        let store = AmazonS3Builder::from_env()
            .with_bucket_name(bucket)
            .with_allow_http(is_plain_http)
            // In a bulk delete, Garage reports a missing key as an error.
            .with_disable_bulk_delete(true)
            .with_retry(RetryConfig {
                max_retries: 3,
                // It counts from the start of a transfer, not from its failure.
                retry_timeout: Duration::from_hours(24),
                ..RetryConfig::default()
            })
            .with_config(setting(ClientConfigKey::Timeout), "24h")
            .with_config(setting(ClientConfigKey::ReadTimeout), "60s")
            .build()?;
        let objects = Arc::new(PrefixStore::new(store, Path::from_url_path(url.path())?));
        Ok(Self { objects: objects.clone(), kind: Kind::Bucket(objects), part_size: part_size_for(largest_object) })
    }

    /// Without `s3:ListBucket`, S3 answers 403 for a missing key. If the store otherwise works, that is `NotFound`.
    pub async fn get(&self, path: &Path, options: GetOptions) -> object_store::Result<GetResult> {
        match self.objects.get_opts(path, options).await {
            Err(object_store::Error::PermissionDenied { path, source }) if self.round_trip().await.is_ok() => {
                Err(object_store::Error::NotFound { path, source })
            }
            outcome => outcome,
        }
    }

    /// A small object whole, if it is there.
    pub async fn find(&self, path: &Path) -> object_store::Result<Option<Bytes>> {
        match self.get(path, GetOptions::default()).await {
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            found => found?.bytes().await.map(Some),
        }
    }

    /// Also what a process that was killed had written of it. It is no error if there is nothing.
    pub async fn remove(&self, path: &Path) -> object_store::Result<()> {
        self.remove_unfinished(path).await;
        match self.objects.delete(path).await {
            Err(object_store::Error::NotFound { .. }) => Ok(()),
            outcome => outcome,
        }
    }

    /// The local store writes under this name first, and cannot list or delete it.
    pub async fn remove_unfinished(&self, path: &Path) {
        if let Kind::Folder(folder) = &self.kind {
            let _ = tokio::fs::remove_file(folder.join(format!("{path}#1"))).await;
        }
    }

    /// Writes a small object, reads it and deletes it.
    pub async fn round_trip(&self) -> anyhow::Result<()> {
        let path = Path::from(format!("test-{}", Uuid::new_v4()));
        self.objects.put(&path, "test".into()).await?;
        let read = async { self.objects.get(&path).await?.bytes().await }.await;
        self.objects.delete(&path).await?;
        ensure!(read? == "test", "what was read is not what was written");
        Ok(())
    }

    pub async fn read(&self, object: ObjectId, range: Option<Range<u64>>) -> object_store::Result<Content> {
        self.read_at(&object.path(), range).await
    }

    pub async fn read_at(&self, path: &Path, range: Option<Range<u64>>) -> object_store::Result<Content> {
        let options = GetOptions { range: range.map(Into::into), ..GetOptions::default() };
        let found = self.get(path, options).await?;
        Ok(match found.payload {
            GetResultPayload::Stream(content) => content,
            GetResultPayload::File(file, _) => in_large_pieces(file, found.range),
        })
    }

    /// The object itself if it is on this machine, and else a copy that goes when it is closed.
    pub async fn open_file(&self, path: &Path) -> Result<std::fs::File> {
        let mut content = match self.get(path, GetOptions::default()).await?.payload {
            GetResultPayload::File(file, _) => return Ok(file),
            GetResultPayload::Stream(content) => content,
        };
        let mut copy = tokio::fs::File::from(tempfile::tempfile().context("cannot make a temporary file")?);
        while let Some(piece) = content.next().await {
            copy.write_all(&piece?).await.context("cannot write a temporary file")?;
        }
        copy.flush().await.context("cannot write a temporary file")?;
        copy.rewind().await.context("cannot read a temporary file")?;
        Ok(copy.into_std().await)
    }

    pub fn writer(&self, object: ObjectId) -> Writer {
        self.writer_at(object.path())
    }

    pub fn writer_at(&self, path: Path) -> Writer {
        Writer::new(self.objects.clone(), path, self.part_size)
    }
}

type Content = BoxStream<'static, object_store::Result<Bytes>>;

/// The local store's own stream changes threads for every 8 KiB, which makes it several times slower.
fn in_large_pieces(file: std::fs::File, range: Range<u64>) -> Content {
    const PIECE: u64 = 256 << 10;
    let file = Arc::new(file);
    let piece_at = move |start: u64| {
        let (file, length) = (file.clone(), (range.end - start).min(PIECE) as usize);
        async move {
            let mut piece = vec![0; length];
            let read = move || file.read_exact_at(&mut piece, start).map(|()| Bytes::from(piece));
            let failure = |error: std::io::Error| object_store::Error::Generic { store: "files", source: error.into() };
            tokio::task::spawn_blocking(read).await?.map_err(failure)
        }
    };
    futures_util::stream::iter(range.step_by(PIECE as usize)).then(piece_at).boxed()
}

/// In any order, so that objects which cannot be removed do not keep the others waiting for good.
pub async fn remove_loose_objects(backend: &Backend) -> Result<()> {
    let due = sqlx::query_as!(
        ObjectId,
        "select organization_id as organization, object_id as id from loose_objects where remove_after < $1
         order by random()",
        backend.now(),
    );
    let mut failures = Vec::new();
    for object in due.fetch_all(&backend.system).await? {
        failures.extend(object.remove_if_loose(backend).await.err());
        if failures.len() == FAILURES_BEFORE_GIVING_UP {
            break;
        }
    }
    failures.pop().map_or(Ok(()), Err)
}
