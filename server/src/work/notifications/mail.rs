//! The job that mails a batch of notifications. It reads them as their recipient, so what they can no longer see, or
//! have read meanwhile, is left out.

use serde_json::json;
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
use tablo_model::notice::MailFrequency;
use tablo_model::page::Paging;
use uuid::Uuid;

use super::unsubscribe;
use crate::platform::links;
use crate::platform::mail::Letter;
use crate::tenancy::auth::identify;
use crate::{Backend, Result};

const LISTED: usize = 10;

pub async fn send(backend: &Backend, organization: Uuid, account: Uuid, ids: &[Uuid]) -> Result<()> {
    let reader = identify::on_behalf_of(backend, organization, account).await?;
    let Some(reader) = reader.filter(|reader| reader.me.mail_frequency != MailFrequency::Off) else { return Ok(()) };
    let notices = super::read(&reader, true, Some(ids), &Paging::new(500, None)).await?.items;
    let Some(newest) = notices.first() else { return Ok(()) };

    let link = |path: &str| links::for_actor(&reader, &LocalPath::parse(path));
    let entries = notices.iter().take(LISTED).rev().map(|notice| {
        let sender = notice.sender.as_ref().map(|sender| &sender.name);
        json!({
            "kind": notice.kind, "sender": sender, "title": notice.title, "tablo": notice.tablo_name,
            "excerpt": notice.excerpt, "url": link(&notice.path),
        })
    });
    let is_newcomer = reader.me.is_client && !reader.me.has_password;
    let letter = Letter::new(
        if notices.len() == 1 { "notice" } else { "notices" },
        EmailAddress::parse(&reader.me.email)?,
        reader.me.locale,
    )
    .facts(json!({ "count": notices.len(), "more": notices.len().saturating_sub(LISTED), "newcomer": is_newcomer }))
    .entries(entries.collect())
    .unsubscribe(link(unsubscribe::issue(backend, account).await?.as_str()));
    // Staff may be working in another organization by the time that they click.
    let inbox = LocalPath::parse("/inbox")
        .with("organization", (!reader.me.is_client).then(|| organization.to_string()).as_deref());
    let path = if notices.len() == 1 { LocalPath::parse(&newest.path) } else { inbox };
    let letter = match &reader.portal {
        Some(portal) => letter.into_portal(&backend.settings, portal, &path),
        None => letter.from(reader.me.organization_name.clone()).action(links::app(&backend.settings, &path)),
    };
    Ok(backend.mail.send(backend, &letter).await?)
}
