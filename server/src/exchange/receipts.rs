//! The job that mails the record of a final answer to one person.

use serde_json::json;
use tablo_model::Refusal;
use tablo_model::email::EmailAddress;
use tablo_model::notice::MailFrequency;
use uuid::Uuid;

use crate::changes::notifications::{Shown, unsubscribe};
use crate::exchange::replies;
use crate::feedback::approvals;
use crate::platform::links;
use crate::platform::mail::{Letter, date_in_words};
use crate::tenancy::auth::identify;
use crate::tenancy::invites::way_in::WayIn;
use crate::tenancy::portals;
use crate::{Backend, Error, Result};

/// It reads the record as its recipient. Someone who has chosen fewer mails gets only those of sign-offs.
pub async fn send(backend: &Backend, organization: Uuid, account: Uuid, tablo: Uuid, id: Uuid) -> Result<()> {
    let Some(reader) = identify::on_behalf_of(backend, organization, account).await? else { return Ok(()) };
    let approval = match approvals::get(&reader, tablo, id).await {
        Err(Error::Refused(Refusal::NotFound)) => return Ok(()),
        found => found?.approval,
    };
    let is_wanted = approval.needs_signature || reader.me.mail_frequency == MailFrequency::Immediate;
    let Some(at) = approval.decided_at.filter(|_| is_wanted) else { return Ok(()) };

    let mut facts = serde_json::to_value(&approval)?;
    facts["note"] = json!(approval.comment);
    facts["day"] = json!(date_in_words(reader.me.locale, at.date_naive())?);
    facts["time"] = json!(at.format("%H:%M (UTC%:z)").to_string());
    let mut letter = Letter::new("receipt", EmailAddress::parse(&reader.me.email)?, reader.me.locale)
        .facts(facts)
        .from(&backend.settings, &portals::of(backend, organization).await?)
        .action(WayIn::of(&reader, organization).await?.link_to(&approval.record_path()));
    if !approval.needs_signature {
        letter = letter.unsubscribe(links::for_actor(&reader, &unsubscribe::issue(backend, account).await?));
    }
    let (kind, item) = (approval.kind, approval.subject_id);
    let about = Shown { tablo, kind, item, subject: item, is_plain: true };
    let letter = replies::addresses::add_to(letter, &reader, &[about]).await?;
    Ok(backend.mail.send(backend, &letter).await?)
}
