//! A person's own profile.

pub(crate) mod api;
pub mod prune;

use tablo_formats::zone::Zone;
use tablo_model::account::{Locale, Me, ProfileChange, Theme};
use tablo_model::notice::MailFrequency;
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::platform::drawing::pictures;
use crate::platform::drawing::pictures::Fit;
use crate::{Actor, Result};

pub async fn update(actor: &Actor, change: ProfileChange) -> Result<Me> {
    let name = change.name.map(|name| validate::line("name", &name)).transpose()?;
    let zone = change.time_zone.map(|zone| zone.trim().parse::<Zone>()).transpose();
    let zone = zone.map_err(|_| Refusal::invalid("time_zone", Problem::Unknown))?;
    let mut tx = actor.begin().await?;
    let saved = sqlx::query!(
        r#"update accounts
        set name = coalesce($2, name), locale = coalesce($3, locale), time_zone = coalesce($4, time_zone),
            theme = coalesce($5, theme), mail_frequency = coalesce($6, mail_frequency)
        where id = $1
        returning name, locale as "locale: Locale", time_zone, theme as "theme: Theme",
            mail_frequency as "mail_frequency: MailFrequency""#,
        actor.me.id,
        name,
        change.locale.map(Locale::as_str),
        zone.map(Zone::name),
        change.theme.map(Theme::as_str),
        change.mail_frequency.map(MailFrequency::as_str),
    )
    .fetch_one(&mut *tx)
    .await?;
    tx.commit().await?;
    let locale = saved.locale.unwrap_or(actor.me.locale);
    Ok(Me {
        name: saved.name,
        locale,
        time_zone: saved.time_zone,
        theme: saved.theme,
        mail_frequency: saved.mail_frequency,
        ..actor.me.clone()
    })
}

/// The zones to choose from, without the legacy aliases such as `EST5EDT`.
pub fn time_zones() -> Vec<String> {
    const REGIONS: [&str; 10] =
        ["Africa", "America", "Antarctica", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific", "UTC"];
    Zone::all_names().into_iter().filter(|name| REGIONS.iter().any(|region| name.starts_with(region))).collect()
}

/// Keeps a small square of the picture, which also drops what a camera wrote into the file.
pub async fn set_avatar(actor: &Actor, picture: Option<Vec<u8>>) -> Result<()> {
    let png = pictures::shrink_upload(&actor.backend.settings, picture, Fit::Square(160)).await?;
    let id = png.as_ref().map(|_| Uuid::new_v4());
    let mut tx = actor.begin().await?;
    sqlx::query!("update accounts set avatar_id = $2 where id = $1", actor.me.id, id).execute(&mut *tx).await?;
    sqlx::query!("delete from avatars where account_id = $1", actor.me.id).execute(&mut *tx).await?;
    if let Some(png) = png {
        sqlx::query!("insert into avatars values ($1, $2, $3)", actor.me.id, id, png).execute(&mut *tx).await?;
    }
    Ok(tx.commit().await?)
}

pub async fn avatar(actor: &Actor, id: Uuid) -> Result<Vec<u8>> {
    Ok(sqlx::query_scalar!("select png from avatars where id = $1", id).fetch_one(&mut *actor.begin().await?).await?)
}
