//! Removes what has expired.

use chrono::TimeDelta;
use tablo_model::tablo::TRASH_DAYS;

use crate::tenancy::auth::sign_ins::{IDLE_LIFETIME, KEPT_PER_ACCOUNT, TOTAL_LIFETIME};
use crate::{Backend, Result};

pub const JOB: &str = "cleanup";
/// A dead link stays this long, so that its page can say "expired" rather than "not valid".
const DEAD_LINK_MEMORY: TimeDelta = TimeDelta::days(30);
const INBOX_MEMORY: TimeDelta = TimeDelta::days(90);

pub async fn run(backend: &Backend) -> Result<()> {
    let (database, now) = (&backend.system, backend.now());
    sqlx::query!(
        "with ranked as (
            select id, row_number() over (partition by account_id order by last_seen_at desc) from sign_ins),
           sign_ins as (
             delete from sign_ins
             where last_seen_at < $2 or created_at < $3 or id in (select id from ranked where row_number > $6)),
            links as (delete from account_links where expires_at < $4),
            challenges as (delete from passkey_challenges where expires_at < $1),
            hits as (delete from rate_limit_hits where expires_at < $1),
            invite_links as (
                delete from invite_links using invites
                where (invites.organization_id, id) = (invite_links.organization_id, invite_id) and expires_at < $4),
            unsubscribe_links as (delete from unsubscribe_links where expires_at < $1),
            reply_addresses as (delete from reply_addresses where expires_at < $1),
            replies_received as (delete from replies_received where expires_at < $1),
            deliveries as (delete from webhook_deliveries where created_at < $7),
            notifications as (delete from notifications where at < $5),
            import_drafts as (delete from import_drafts where expires_at < $1),
            first_answers as (delete from first_answers where expires_at < $1),
            uploads as (delete from uploads where expires_at < $1),
            undos as (delete from undos where expires_at < $1),
            presences as (delete from presences where expires_at < $1)
        delete from flashes where expires_at < $1",
        now,
        now - IDLE_LIFETIME,
        now - TOTAL_LIFETIME,
        now - DEAD_LINK_MEMORY,
        now - INBOX_MEMORY,
        KEPT_PER_ACCOUNT,
        now - crate::exchange::webhooks::deliveries::KEPT_FOR,
    )
    .execute(database)
    .await?;

    // An earlier run that failed needs no keeping, now that this one has got further.
    sqlx::query(
        "select graphile_worker.complete_jobs(
            array(select id from graphile_worker.jobs
                where task_identifier = any ($1) and last_error is not null))",
    )
    .bind([JOB, crate::files::pdf_text::JOB])
    .execute(database)
    .await?;
    let trashed_before = now - TimeDelta::days(TRASH_DAYS);
    sqlx::query!("delete from tablos where deleted_at < $1", trashed_before).execute(database).await?;
    sqlx::query!("delete from files where deleted_at < $1", trashed_before).execute(database).await?;
    sqlx::query!("delete from folders where deleted_at < $1", trashed_before).execute(database).await?;
    sqlx::query!("delete from tasks where deleted_at < $1", trashed_before).execute(database).await?;
    sqlx::query!("delete from etapes where deleted_at < $1", trashed_before).execute(database).await?;
    sqlx::query!("delete from events where deleted_at < $1", trashed_before).execute(database).await?;
    crate::platform::storage::remove_loose_objects(backend).await
}
