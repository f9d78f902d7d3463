//! The reminders that Tablo sends by itself.

use chrono::{DateTime, Days, NaiveDate, TimeDelta, Utc};
use sqlx::PgConnection;
use tablo_formats::zone::Zone;
use tablo_model::notice::NoticeKind;
use uuid::Uuid;

use crate::{Backend, Result};

const AT_MOST: i64 = 2;
/// After the question, and after any earlier reminder.
const WAIT: TimeDelta = TimeDelta::days(3);
/// What has lain longer is stale. Turning reminders on must not send a mail about all of it.
const GIVE_UP_AFTER: TimeDelta = TimeDelta::days(30);
/// For what is due, or late already, when it is asked for.
const GRACE: TimeDelta = TimeDelta::days(1);
/// A to-do is first chased at this hour of the day after it was due, rather than at midnight.
const CHASING_HOUR: i64 = 7;

/// The job queue runs it.
pub(crate) async fn sweep(backend: &Backend) -> Result<()> {
    let (mut tx, now) = (backend.system.begin().await?, backend.now());
    sqlx::query!("select from pg_advisory_xact_lock(hashtext('tablo reminders'))").execute(&mut *tx).await?;
    for waiting in candidates(&mut tx, now).await?.iter().filter(|waiting| waiting.is_due(now)) {
        // With no sender, as no person sends it.
        sqlx::query!(
            "with recorded as (
                insert into reminders (organization_id, tablo_id, subject_id, account_id, at, is_automatic)
                values ($1, $2, $3, $4, $5, true))
            insert into notifications (
                organization_id, tablo_id, subject_id, account_id, at, mail_after, kind, sender_id)
            values ($1, $2, $3, $4, $5, $5, $6, $7)",
            waiting.organization_id,
            waiting.tablo_id,
            waiting.subject_id,
            waiting.account_id,
            now,
            NoticeKind::Reminder.as_str(),
            Uuid::nil(),
        )
        .execute(&mut *tx)
        .await?;
    }
    Ok(tx.commit().await?)
}

struct Waiting {
    organization_id: Uuid,
    tablo_id: Uuid,
    subject_id: Uuid,
    account_id: Uuid,
    is_approval: bool,
    due_date: Option<NaiveDate>,
    reminded_at: Option<DateTime<Utc>>,
    time_zone: Option<String>,
}

impl Waiting {
    /// In Rust, because Postgres may not know every zone that an account can have.
    fn is_due(&self, now: DateTime<Utc>) -> bool {
        let zone = self.time_zone.as_deref().and_then(|zone| zone.parse().ok()).unwrap_or(Zone::UTC);
        let day_of =
            |at: DateTime<Utc>| (at.with_timezone(&zone).naive_local() - TimeDelta::hours(CHASING_HOUR)).date();
        let (today, has_rested) = (day_of(now), self.reminded_at.is_none_or(|at| at <= now - WAIT));
        match self.due_date {
            None => has_rested,
            // On the day before it is due, and on the day after.
            Some(due) if self.is_approval => {
                let from = if due < today { due + Days::new(1) } else { due - Days::new(1) };
                from <= today && self.reminded_at.is_none_or(|at| day_of(at) < from)
            }
            Some(due) => {
                // A task's id begins with the time at which it was made.
                let made_at = self.subject_id.get_timestamp().map_or(0, |time| time.to_unix().0.cast_signed());
                has_rested && due < today && made_at <= (now - GRACE).timestamp()
            }
        }
    }
}

async fn candidates(tx: &mut PgConnection, now: DateTime<Utc>) -> Result<Vec<Waiting>> {
    let found = sqlx::query_as!(
        Waiting,
        r#"with waiting (organization_id, tablo_id, subject_id, account_id, due_date, is_approval) as (
            select organization_id, tablo_id, id, approver_id, due_date, true from approvals
            where state = 'waiting' and case when due_date is null then asked_at between $1 and $2
                else due_date between $3 and $4::date + 2 and asked_at <= $6 end
            union all
            select tasks.organization_id, tablo_id, id, assignee_id, due_date, false
            from tasks join people on (people.organization_id, account_id) = (tasks.organization_id, assignee_id)
            where role = 'client' and status <> 'done' and not internal and due_date between $3 and $4
                and deleted_at is null
                and not exists (
                    select from notifications
                    where (organization_id, account_id, kind) = (tasks.organization_id, assignee_id, 'assigned')
                        and tasks.id = any (subject_id || more_ids) and at > $6))
        select organization_id as "organization_id!", tablo_id as "tablo_id!", subject_id as "subject_id!",
            account_id as "account_id!", is_approval as "is_approval!", due_date, reminded_at, time_zone
        from waiting
        join access using (organization_id, tablo_id, account_id)
        join people using (organization_id, account_id)
        join accounts on accounts.id = account_id
        cross join lateral (
            select count(*) filter (where is_automatic) as automatic, max(at) as reminded_at from reminders
            where (organization_id, tablo_id, subject_id, account_id)
                = (waiting.organization_id, waiting.tablo_id, waiting.subject_id, waiting.account_id)) earlier
        where access.is_active and people.is_active and automatic < $5
            and (select sends_reminders from organizations where id = organization_id)
            and (select true from active_tablos
                where (organization_id, id) = (waiting.organization_id, tablo_id))"#,
        now - GIVE_UP_AFTER,
        now - WAIT,
        (now - GIVE_UP_AFTER).date_naive(),
        now.date_naive(),
        AT_MOST,
        now - GRACE,
    );
    Ok(found.fetch_all(tx).await?)
}
