//! The backups that the server takes by itself: each night with `TABLO_BACKUP_DIR`, and always before it migrates.

use std::time::Duration;

use anyhow::Context;
use chrono::{DateTime, TimeDelta, Utc};
use sqlx::{Connection, PgConnection};

use super::copies::Copies;
use super::night::{Order, take_onto};
use super::retention;
use super::shelf::{Kind, Shelf};
use crate::platform::database::{self, PgConnectOptions};
use crate::platform::error::explain;
use crate::platform::reserve::NoRoom;
use crate::platform::settings::{BackupDir, Settings};
use crate::{Backend, Clock};

const PAUSE: Duration = Duration::from_mins(1);
/// A failed attempt may have read every file.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_mins(30);
/// An upgrade that fails is tried again every few seconds, and needs no new backup each time.
const RECENT: TimeDelta = TimeDelta::minutes(10);

/// Until the backend stops. Any number of machines may.
pub async fn run(backend: Backend) {
    if backend.settings.backup_dir.is_none() {
        return;
    }
    while !backend.stopping.is_cancelled() {
        let pause = match take_if_due(&backend).await {
            Ok(()) => PAUSE,
            Err(error) => {
                tracing::warn!("no backup was taken: {}", explain(&error));
                PAUSE_AFTER_FAILURE
            }
        };
        backend.stopping.run_until_cancelled(tokio::time::sleep(pause)).await;
    }
}

/// On a thread of its own, because compressing and writing would hold up requests.
pub async fn take_if_due(backend: &Backend) -> anyhow::Result<()> {
    let (backend, runtime) = (backend.clone(), tokio::runtime::Handle::current());
    let work = move || runtime.block_on(backend.stopping.run_until_cancelled(nightly(&backend)));
    tokio::task::spawn_blocking(work).await?.unwrap_or(Ok(()))
}

async fn nightly(backend: &Backend) -> anyhow::Result<()> {
    let Some(place) = &backend.settings.backup_dir else { return Ok(()) };
    let shelf = Shelf::open(place, &backend.settings)?;
    if !retention::is_due(&shelf.list(backend.now()).await?, backend.now()) {
        return Ok(());
    }
    // Not one of the pool's, so that its locks end with it.
    let mut connection = database::connect(&backend.system.connect_options()).await?;
    let has_turn: bool = sqlx::query_scalar("select pg_try_advisory_lock(hashtext('tablo nightly backup'))")
        .fetch_one(&mut connection)
        .await?;
    let has_data = database::first_organization(&mut connection).await?.is_some();
    // Another process may have finished one meanwhile.
    if has_turn && has_data && retention::is_due(&shelf.list(backend.now()).await?, backend.now()) {
        let order = Order { kind: Kind::Whole, with_files: true, now: backend.now() };
        let taken = take_onto(&shelf, &backend.settings, &mut connection, order).await;
        // On a full disk, the operator may have deleted old backups to make room.
        if taken.as_ref().map_or_else(is_for_want_of_room, |()| true) {
            remove_unnamed_copies(&shelf, backend.now()).await;
        }
        taken?;
    }
    Ok(connection.close().await?)
}

/// Does nothing unless the database holds data and is about to be migrated.
pub async fn before_upgrade(settings: &Settings, options: &PgConnectOptions) -> anyhow::Result<()> {
    let mut connection = database::connect(options).await?;
    database::take_migration_turn(&mut connection).await?;
    let schema = database::schema_of(&mut connection).await?.unwrap_or_default();
    if schema < database::newest_schema() && database::first_organization(&mut connection).await?.is_some() {
        take_before_upgrade(settings, &mut connection, Kind::BeforeUpgrade { schema }).await.context(
            "the database was not upgraded, because its backup failed. Mend that, or change TABLO_BACKUP_DIR",
        )?;
    }
    Ok(connection.close().await?)
}

/// With no place for the files, or no room for them, it takes the database alone. A migration changes no file.
async fn take_before_upgrade(settings: &Settings, connection: &mut PgConnection, kind: Kind) -> anyhow::Result<()> {
    let place = settings.backup_dir.clone().unwrap_or(BackupDir::Folder(settings.data_dir.join("backups")));
    let (shelf, now) = (Shelf::open(&place, settings)?, Clock::default().now());
    if shelf.list(now).await?.iter().any(|backup| backup.kind == kind && now - backup.taken_at < RECENT) {
        return Ok(());
    }
    tracing::info!("backing up before the upgrade");
    sqlx::raw_sql("select pg_advisory_lock(hashtext('tablo nightly backup'))").execute(&mut *connection).await?;
    if settings.backup_dir.is_some() {
        match take_onto(&shelf, settings, connection, Order { kind, with_files: true, now }).await {
            Err(error) if is_for_want_of_room(&error) => tracing::warn!("the files are not backed up: {error}"),
            outcome => return outcome,
        }
        sqlx::raw_sql("rollback").execute(&mut *connection).await?;
    }
    take_onto(&shelf, settings, connection, Order { kind, with_files: false, now }).await
}

fn is_for_want_of_room(error: &anyhow::Error) -> bool {
    error.is::<NoRoom>()
}

async fn remove_unnamed_copies(shelf: &Shelf, now: DateTime<Utc>) {
    let removed = async { anyhow::Ok(Copies::open(&shelf.place, 0)?.remove_unnamed(&shelf.kept(now).await?).await?) };
    if let Err(error) = removed.await {
        tracing::warn!("the files that no backup names cannot be removed: {}", explain(&error));
    }
}
