//! Each person's private calendar address for a tablo. It is read as that person, so it dies with their access.

pub(crate) mod api;
pub(crate) mod ics;
pub(crate) mod invitations;
mod repeats;

use tablo_model::link::LocalPath;
use tablo_model::{Moment, Refusal};
use uuid::Uuid;

use crate::platform::links;
use crate::platform::secret::{self, Token};
use crate::tenancy::auth::identify;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result, Visit};

/// When the actor's address was made, if they have one. The address itself is not kept.
pub async fn created_at(actor: &Actor, tablo: Uuid) -> Result<Option<Moment>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let created = sqlx::query_scalar!("select created_at from calendar_feeds where tablo_id = $1", tablo);
    Ok(created.fetch_optional(&mut *workspace.tx).await?.map(|instant| actor.local(instant)))
}

/// A new address, which ends the one before.
pub async fn create(actor: &Actor, tablo: Uuid) -> Result<String> {
    let (mut workspace, token) = (end_current(actor, tablo).await?, Token::generate()?);
    sqlx::query!(
        "insert into calendar_feeds values (actor_organization(), $1, actor_account(), $2, $3)",
        tablo,
        token.hash(),
        actor.backend.now(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    workspace.commit().await?;
    let url = links::for_actor(actor, &LocalPath::from(format!("/calendar/{}.ics", token.expose())));
    // Some calendar programs know a feed only by how its address ends, and the token needs no slug.
    Ok(url.split('?').next().unwrap_or_default().to_owned())
}

pub async fn revoke(actor: &Actor, tablo: Uuid) -> Result<()> {
    end_current(actor, tablo).await?.commit().await
}

async fn end_current(actor: &Actor, tablo: Uuid) -> Result<Workspace> {
    let mut workspace = Workspace::for_own_settings(actor, tablo).await?;
    sqlx::query!("delete from calendar_feeds where tablo_id = $1", tablo).execute(&mut *workspace.tx).await?;
    Ok(workspace)
}

async fn read(visit: &Visit, token: &str) -> Result<String> {
    let feed = sqlx::query!(
        "select organization_id, tablo_id, account_id from calendar_feeds where token_hash = $1",
        secret::hash(token)
    )
    .fetch_one(&visit.backend.system)
    .await?;
    let holder = identify::on_behalf_of(&visit.backend, feed.organization_id, feed.account_id).await?;
    let holder = holder.filter(|holder| visit.surface.admits(holder.me.is_client.then_some(feed.organization_id)));
    ics::write(&holder.ok_or(Refusal::NotFound)?, feed.tablo_id).await
}
