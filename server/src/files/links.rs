//! A file that is a web address. Tablo never fetches it.
//!
//! Each address is also stored as a shortcut, so that downloads, zips and backups treat it as any other version.

use tablo_model::file::{File, NewLink, VersionOptions};
use tablo_model::notice::NoticeKind;
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::placement::{self, Placement};
use super::upload::{self, Stored};
use super::{formats, read_one};
use crate::changes::notifications;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

const URL_LIMIT: usize = 2000;

/// As with an upload, staff who use a link's name again give that link a new version.
pub async fn create(actor: &Actor, tablo: Uuid, input: NewLink) -> Result<File> {
    let actor = Workspace::to_contribute(actor, tablo).await?.actor;
    let stored = store(&actor, &validate::line("name", &input.name)?, &input.url).await?;
    let mut workspace = Workspace::to_contribute(&actor, tablo).await?;
    let placement = Placement { folder_id: input.folder_id, internal: input.internal, ..Placement::default() };
    let id = placement::place(&mut workspace, &placement, stored).await?;
    if workspace.actor.me.is_client {
        notifications::send_to_team(&mut workspace, NoticeKind::Uploaded, id).await?;
    }
    let file = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(file)
}

/// If no version claims it, the clean-up removes it.
pub(crate) async fn store(actor: &Actor, name: &str, typed: &str) -> Result<Stored> {
    let url = address(typed)?;
    let shortcut = format!("[InternetShortcut]\r\nURL={url}\r\n");
    let stored = upload::store_bytes(actor, name, shortcut.into_bytes()).await?;
    Ok(Stored { content_type: formats::SHORTCUT, url: Some(url), ..stored })
}

/// Whether this would only give a link the address that it has.
pub(super) fn is_unchanged(file: &File, stored: &Stored, options: &VersionOptions) -> bool {
    stored.url.is_some() && stored.url == file.url && !options.internal
}

/// In its normal form, which has no spaces and spells a foreign host so that it cannot pass for another.
fn address(typed: &str) -> Result<String> {
    let typed = validate::paragraphs("url", typed.trim(), URL_LIMIT)?;
    let is_for_the_web = |(scheme, _): (&str, _)| ["http", "https"].contains(&scheme.to_ascii_lowercase().as_str());
    let refusal = || Refusal::invalid("url", Problem::NotAWebAddress);
    require(typed.split_once("://").is_some_and(is_for_the_web) && !typed.contains(['\n', '\t']), refusal())?;
    Ok(url::Url::parse(&typed).map_err(|_| refusal())?.into())
}
