//! Notices what fails without any request failing: mail, backups and room. The doctor, the metrics and a banner tell.

use std::sync::PoisonError;
use std::time::Duration;

use anyhow::Context;
use chrono::{DateTime, TimeDelta, Utc};
use metrics::gauge;
use sqlx::PgConnection;
use tablo_model::account::Role;
use tablo_model::trouble::Trouble;
use uuid::Uuid;

use super::backup::shelf::{Kind, Shelf};
use crate::platform::error::explain;
use crate::platform::reserve::{Disk, Reserve};
use crate::platform::settings::{BackupDir, Settings};
use crate::platform::{database, queue};
use crate::{Actor, Backend};

const PAUSE: Duration = Duration::from_mins(1);
const LISTING_TIMEOUT: Duration = Duration::from_secs(15);
const MAIL_PATIENCE: TimeDelta = TimeDelta::hours(1);
/// A day, and time to take the next.
const BACKUP_PATIENCE: TimeDelta = TimeDelta::hours(26);
/// A tenth of a large disk is still plenty.
const PLENTY_OF_ROOM: u64 = 20 << 30;

#[derive(Default)]
pub(crate) struct Report {
    /// Each with its details, which are for the operator alone.
    pub troubles: Vec<(Trouble, String)>,
    pub last_backup: Option<DateTime<Utc>>,
    first_organization: Option<Uuid>,
}

/// Checks until the backend stops.
pub async fn run(backend: Backend) {
    while let Some(outcome) = backend.stopping.run_until_cancelled(refresh(&backend)).await {
        if let Err(error) = outcome {
            tracing::warn!("the health check cannot run: {}", explain(&error));
        }
        backend.stopping.run_until_cancelled(tokio::time::sleep(PAUSE)).await;
    }
}

/// Brings the metrics and the banner up to date, and logs each trouble as it begins.
pub async fn refresh(backend: &Backend) -> anyhow::Result<()> {
    let report = check(&backend.settings, &mut *backend.system.acquire().await?, backend.now()).await?;
    let troubles: Vec<Trouble> =
        Trouble::ALL.into_iter().filter(|kind| report.troubles.iter().any(|(found, _)| found == kind)).collect();
    for kind in Trouble::ALL {
        gauge!("tablo_trouble", "kind" => kind.as_str()).set(u8::from(troubles.contains(&kind)));
    }
    if backend.settings.backup_dir.is_some() {
        gauge!("tablo_last_backup_timestamp_seconds").set(report.last_backup.map_or(0, |at| at.timestamp()) as f64);
    }
    let mut known = backend.troubles.write().unwrap_or_else(PoisonError::into_inner);
    for (kind, details) in report.troubles.iter().filter(|(kind, _)| !known.1.contains(kind)) {
        tracing::warn!(trouble = kind.as_str(), "{details}");
    }
    *known = (report.first_organization, troubles);
    Ok(())
}

/// Only the first organization's owners hear of them: it is they who installed Tablo.
pub fn troubles_for(actor: &Actor) -> Vec<Trouble> {
    let (first_organization, troubles) = &*actor.backend.troubles.read().unwrap_or_else(PoisonError::into_inner);
    let is_operator = actor.me.role == Role::Owner && Some(actor.me.organization_id) == *first_organization;
    if is_operator { troubles.clone() } else { Vec::new() }
}

/// It works on any released schema, because the doctor migrates nothing.
pub(crate) async fn check(
    settings: &Settings,
    database: &mut PgConnection,
    now: DateTime<Utc>,
) -> anyhow::Result<Report> {
    let mut report = Report::default();
    report.troubles.extend(full_disks(settings));
    let Some((first_organization, has_data_since)) = database::first_organization(database).await? else {
        return Ok(report);
    };
    report.first_organization = Some(first_organization);
    report.troubles.extend(failing_mail(database, now).await?.map(|details| (Trouble::MailFailing, details)));
    if settings.imap_url.is_some() {
        report.troubles.extend(failing_mailbox(database, now).await?.map(|details| (Trouble::MailboxFailing, details)));
    }
    if let Some(limit) = settings.max_storage {
        let full = full_organizations(database, limit).await?;
        report.troubles.extend(full.map(|details| (Trouble::StorageNearlyFull, details)));
    }
    if let Some(place) = &settings.backup_dir {
        let last = last_backup(place, settings, now).await;
        report.last_backup = last.as_ref().ok().copied().flatten();
        if now - report.last_backup.unwrap_or(has_data_since) > BACKUP_PATIENCE {
            let details = match last {
                Ok(Some(at)) => format!("the last whole one in {place} is from {}", at.format("%F %R UTC")),
                Ok(None) => format!("there is no whole one in {place}"),
                Err(error) => explain(&error),
            };
            let details = format!("a backup is overdue: {details}. The server's log says why one fails");
            report.troubles.push((Trouble::BackupOverdue, details));
        }
    }
    Ok(report)
}

async fn failing_mail(database: &mut PgConnection, now: DateTime<Utc>) -> sqlx::Result<Option<String>> {
    let oldest: Option<(DateTime<Utc>, String)> = sqlx::query_as(
        "select created_at, last_error from graphile_worker.jobs
         where task_identifier = 'mail' and last_error is not null and attempts < max_attempts and created_at < $1
         order by created_at limit 1",
    )
    .bind(now - MAIL_PATIENCE)
    .fetch_optional(database)
    .await?;
    Ok(oldest.map(|(since, error)| {
        format!("mail has been failing since {}: {}", since.format("%F %R UTC"), queue::reason_in(&error))
    }))
}

async fn failing_mailbox(database: &mut PgConnection, now: DateTime<Utc>) -> sqlx::Result<Option<String>> {
    let is_recorded = sqlx::query_scalar::<_, bool>("select to_regclass('mailbox_failure') is not null");
    if !is_recorded.fetch_one(&mut *database).await? {
        return Ok(None);
    }
    let failure = sqlx::query!("select since, reason from mailbox_failure where since < $1", now - MAIL_PATIENCE);
    Ok(failure.fetch_optional(database).await?.map(|failure| {
        format!("the mailbox cannot be read since {}: {}", failure.since.format("%F %R UTC"), failure.reason)
    }))
}

async fn last_backup(
    place: &BackupDir,
    settings: &Settings,
    now: DateTime<Utc>,
) -> anyhow::Result<Option<DateTime<Utc>>> {
    let shelf = Shelf::open(place, settings)?;
    let backups =
        tokio::time::timeout(LISTING_TIMEOUT, shelf.list(now)).await.context("the store does not answer")??;
    Ok(backups.iter().find(|backup| backup.kind == Kind::Whole).map(|backup| backup.taken_at))
}

async fn full_organizations(database: &mut PgConnection, limit: u64) -> sqlx::Result<Option<String>> {
    let slugs: Vec<String> = sqlx::query_scalar(
        "select slug(organization_id) from file_versions group by organization_id having sum(size) >= $1 * 0.9",
    )
    .bind(limit as f64)
    .fetch_all(database)
    .await?;
    let details = format!("storage is nearly full: 90% of TABLO_MAX_STORAGE is used by {}", slugs.join(", "));
    Ok((!slugs.is_empty()).then_some(details))
}

/// One trouble for the data, and one for the backups.
fn full_disks(settings: &Settings) -> impl Iterator<Item = (Trouble, String)> {
    let backups = match &settings.backup_dir {
        Some(BackupDir::Folder(folder)) => Some((folder, Reserve::of_folder(settings, folder))),
        _ => None,
    };
    [(&settings.data_dir, Reserve::of_data(settings))].into_iter().chain(backups).filter_map(|(folder, reserve)| {
        if let Err(no_room) = reserve.require_room(0) {
            return Some((Trouble::DiskFull, format!("a disk is full: {no_room}")));
        }
        let Disk { free, total } = Disk::of(folder)?;
        let details = format!("storage is nearly full: the disk of {} has {} MiB free", folder.display(), free >> 20);
        is_nearly_full(free, total).then_some((Trouble::StorageNearlyFull, details))
    })
}

fn is_nearly_full(free: u64, total: u64) -> bool {
    free < (total / 10).min(PLENTY_OF_ROOM)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_disk_is_nearly_full_below_a_tenth_unless_that_is_still_plenty() {
        let is_nearly_full = |free: u64, total: u64| super::is_nearly_full(free << 30, total << 30);
        assert!(is_nearly_full(3, 40) && is_nearly_full(19, 4000));
        assert!(!is_nearly_full(4, 40) && !is_nearly_full(100, 4000) && !is_nearly_full(0, 0));
    }
}
