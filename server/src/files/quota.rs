//! The limit on what one organization stores.

use sqlx::PgConnection;
use tablo_model::Refusal;

use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// How many more bytes fit, if there is a limit. It lets an upload stop early; [`require_room`] has the last word.
pub async fn room(actor: &Actor) -> Result<Option<u64>> {
    let Some(limit) = actor.backend.settings.max_storage else { return Ok(None) };
    let mut tx = actor.begin_as(None, true).await?;
    Ok(Some(limit.saturating_sub(stored(&mut tx, actor).await?)))
}

/// Uploads to different tablos take turns from here to their commits, so that two cannot each take the last room.
pub async fn require_room(workspace: &mut Workspace, size: u64) -> Result<()> {
    let Some(limit) = workspace.actor.backend.settings.max_storage else { return Ok(()) };
    sqlx::query!("select from pg_advisory_xact_lock(hashtextextended('storage ' || actor_organization(), 0))")
        .execute(&mut *workspace.tx)
        .await?;
    require(stored(&mut workspace.tx, &workspace.actor).await? + size <= limit, Refusal::StorageFull)
}

/// An unfinished upload counts with its whole length.
async fn stored(tx: &mut PgConnection, actor: &Actor) -> Result<u64> {
    let bytes = sqlx::query_scalar!(r#"select stored_bytes() + uploading_bytes($1) as "bytes!""#, actor.backend.now());
    Ok(bytes.fetch_one(tx).await?.cast_unsigned())
}
