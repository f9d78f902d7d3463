//! Takes the next bytes of an upload.
//!
//! One request writes at a time. When a connection is lost, the sender often knows it before the server does. So a new
//! request asks the writer, through Postgres, to save what it has and to stop.

use std::time::Duration;

use axum::body::Body;
use futures_util::StreamExt;
use sha2::{Digest, Sha256};
use tablo_model::Refusal;
use tablo_model::refusal::Conflict;
use tokio::time::{Instant, MissedTickBehavior};
use uuid::Uuid;

use super::{Progress, Upload};
use crate::http::BODY_TIMEOUT;
use crate::platform::error::require;
use crate::platform::reserve::Reserve;
use crate::platform::storage::appender::Appender;
use crate::{Actor, Backend, Error, Result};

const HEARTBEAT: Duration = Duration::from_millis(500);
/// A writer that has been silent for so long has been killed.
const SILENCE_SECONDS: f64 = 5.0;
const OTHER_OFFSET: Refusal = Refusal::Conflict(Conflict::OtherOffset);

/// As it stands once nobody is writing it.
pub(super) async fn at_rest(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Upload> {
    let mut upload = super::find(actor, tablo, id).await?;
    Writer::take_over(&actor.backend, &mut upload).await?.give_up(&upload).await?;
    Ok(upload)
}

/// Whatever has arrived is kept, also if the rest never does.
pub(super) async fn append(actor: &Actor, mut upload: Upload, offset: u64, body: Body) -> Result<Upload> {
    let writer = Writer::take_over(&actor.backend, &mut upload).await?;
    let outcome = async {
        require(offset == upload.offset(), OTHER_OFFSET)?;
        if offset < upload.length { writer.receive(&mut upload, body).await } else { Ok(()) }
    }
    .await;
    writer.give_up(&upload).await?;
    match outcome {
        // As after a restore. The sender then starts again.
        Err(Error::Storage(object_store::Error::NotFound { .. })) => {
            super::discard(&actor.backend, &upload).await.and(Err(Refusal::NotFound.into()))
        }
        outcome => outcome.map(|()| upload),
    }
}

struct Writer<'a> {
    backend: &'a Backend,
    id: Uuid,
}

impl<'a> Writer<'a> {
    /// Also brings `upload` up to what the last writer has saved.
    async fn take_over(backend: &'a Backend, upload: &mut Upload) -> Result<Self> {
        let id = Uuid::new_v4();
        loop {
            let row = sqlx::query!(
                "update uploads set (writer, writer_seen_at, is_wanted) = (
                     select case when is_free then $4 else writer end,
                         case when is_free then now() else writer_seen_at end, not is_free
                     from (select writer is null or writer_seen_at < now() - make_interval(secs => $5)) it (is_free))
                 where (organization_id, tablo_id, id) = ($1, $2, $3) returning is_wanted, progress, file_id",
                upload.object.organization,
                upload.tablo,
                upload.object.id,
                id,
                SILENCE_SECONDS,
            );
            let row = row.fetch_one(&backend.system).await?;
            if !row.is_wanted {
                (upload.progress, upload.file_id) = (serde_json::from_value(row.progress)?, row.file_id);
                return Ok(Self { backend, id });
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }

    /// Records any progress. Returns whether another request is waiting, and fails if one has taken over.
    async fn report(&self, upload: &Upload, progress: Option<&Progress>) -> Result<bool> {
        let is_wanted = sqlx::query_scalar!(
            "update uploads set writer_seen_at = now(), progress = coalesce($5, progress)
             where (organization_id, tablo_id, id, writer) = ($1, $2, $3, $4) returning is_wanted",
            upload.object.organization,
            upload.tablo,
            upload.object.id,
            self.id,
            progress.map(serde_json::to_value).transpose()?,
        );
        Ok(is_wanted.fetch_optional(&self.backend.system).await?.ok_or(OTHER_OFFSET)?)
    }

    async fn give_up(self, upload: &Upload) -> Result<()> {
        sqlx::query!(
            "update uploads set writer = null where (organization_id, tablo_id, id, writer) = ($1, $2, $3, $4)",
            upload.object.organization,
            upload.tablo,
            upload.object.id,
            self.id,
        )
        .execute(&self.backend.system)
        .await?;
        Ok(())
    }

    async fn receive(&self, upload: &mut Upload, body: Body) -> Result<()> {
        let mut reserve = Reserve::of_data(&self.backend.settings);
        reserve.require_room(0)?;
        let saved = upload.progress.appended.clone();
        let mut appender = Appender::open(self.backend, upload.object, upload.length, saved).await?;
        // Opening may have taken long, and only the writer may rewind.
        self.report(upload, None).await?;
        appender.rewind().await?;

        let (mut hash, mut pieces, mut last_piece) = (upload.progress.hash()?, body.into_data_stream(), Instant::now());
        let mut heartbeat = tokio::time::interval(HEARTBEAT);
        heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let cut_short = || Refusal::Malformed("the upload stalled, or was cut short".into());
        let ending = loop {
            let piece = tokio::select! {
                piece = pieces.next() => piece,
                _ = heartbeat.tick() => match self.report(upload, None).await? {
                    true => break Err(OTHER_OFFSET),
                    false if self.backend.stopping.is_cancelled() => break Err(Refusal::Unavailable),
                    false if last_piece.elapsed() > BODY_TIMEOUT => break Err(cut_short()),
                    false => continue,
                },
            };
            let mut piece = match piece {
                None => break Ok(()),
                Some(Err(_)) => break Err(cut_short()),
                Some(Ok(piece)) => piece,
            };
            if piece.len() as u64 > upload.length - appender.size() {
                break Err(Refusal::TooLarge { limit_bytes: upload.length });
            }
            if reserve.count(piece.len()).is_err() {
                break Err(Refusal::DiskFull);
            }
            while !piece.is_empty() {
                let bytes = piece.split_to(piece.len().min(appender.room()));
                hash.update(&bytes);
                appender.write(&bytes).await?;
                if appender.room() == 0 {
                    self.save(upload, &mut appender, &hash).await?;
                }
            }
            last_piece = Instant::now();
        };
        self.save(upload, &mut appender, &hash).await?;
        Ok(ending?)
    }

    async fn save(&self, upload: &mut Upload, appender: &mut Appender<'_>, hash: &Sha256) -> Result<()> {
        let progress = Progress::new(appender.save().await?, hash);
        self.report(upload, Some(&progress)).await?;
        upload.progress.appended.remove_tail(self.backend, upload.object.organization, &progress.appended).await;
        upload.progress = progress;
        Ok(())
    }
}
