//! Decides when someone's notifications leave as one mail.

use std::time::Duration;

use chrono::{DateTime, Days, NaiveTime, TimeDelta, Utc};
use tablo_formats::zone::Zone;
use tablo_model::notice::MailFrequency;

use crate::platform::mail::Mail;
use crate::{Backend, Result};

const SWEEP_PAUSE: Duration = Duration::from_secs(5);
/// A burst is over when nothing has happened for this long, and is cut short after the other.
const QUIET: TimeDelta = TimeDelta::seconds(30);
const LONGEST_WAIT: TimeDelta = TimeDelta::minutes(10);
const DIGEST_HOUR: i64 = 8;

/// Sweeps until the backend stops. Any number of machines may.
pub async fn run(backend: Backend) {
    while backend.stopping.run_until_cancelled(tokio::time::sleep(SWEEP_PAUSE)).await.is_some() {
        if let Err(error) = sweep(&backend).await {
            tracing::warn!("notifications wait to be mailed: {error}");
        }
    }
}

pub(crate) async fn sweep(backend: &Backend) -> Result<()> {
    let now = backend.now();
    let waiting = sqlx::query!(
        r#"select organization_id, account_id, min(at) as "oldest!",
               mail_frequency as "frequency: MailFrequency", time_zone
           from notifications join accounts on accounts.id = account_id
           where mail_after is not null
           group by organization_id, account_id, mail_frequency, time_zone
           having min(mail_after) <= $1
               and (max(at) filter (where kind <> 'messages') <= $2 or min(mail_after) <= $3) is not false"#,
        now,
        now - QUIET,
        now - LONGEST_WAIT,
    )
    .fetch_all(&backend.system)
    .await?;
    for person in waiting {
        let (last_digest, next_digest) =
            digests_around(now, person.time_zone.and_then(|zone| zone.parse().ok()).unwrap_or(Zone::UTC));
        let later = (person.frequency == MailFrequency::Daily && person.oldest >= last_digest).then_some(next_digest);
        let mut tx = backend.system.begin().await?;
        // Of two machines that get here together, the second finds no row left.
        let notices = sqlx::query_scalar!(
            "update notifications set mail_after = $3,
                mailed_at = case when $3::timestamptz is null then $4 else mailed_at end
             where (organization_id, account_id) = ($1, $2) and mail_after is not null
                 and (mail_after <= $4 or kind <> 'messages')
             returning id",
            person.organization_id,
            person.account_id,
            later,
            now,
        )
        .fetch_all(&mut *tx)
        .await?;
        if later.is_none() && !notices.is_empty() && person.frequency != MailFrequency::Off {
            Mail::Notices { organization: person.organization_id, account: person.account_id, notices }
                .enqueue(&mut tx)
                .await?;
        }
        tx.commit().await?;
    }
    Ok(())
}

/// When the daily mail last left in this zone, and when it will next.
fn digests_around(now: DateTime<Utc>, zone: Zone) -> (DateTime<Utc>, DateTime<Utc>) {
    let offset = TimeDelta::hours(DIGEST_HOUR);
    let day = (now.with_timezone(&zone).naive_local() - offset).date();
    let on = |day: chrono::NaiveDate| {
        let time = day.and_time(NaiveTime::MIN) + offset;
        time.and_local_timezone(zone).earliest().map_or(time.and_utc(), |instant| instant.to_utc())
    };
    (on(day), on(day + Days::new(1)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_daily_mail_keeps_its_hour_when_the_clocks_change() {
        let at = |text: &str| text.parse().unwrap();
        let around = super::digests_around(at("2027-03-28T05:59:00Z"), "Europe/Paris".parse().unwrap());
        assert_eq!(around, (at("2027-03-27T07:00:00Z"), at("2027-03-28T06:00:00Z")));
    }
}
