//! The files of a message, a comment, a task or a request. They are ordinary files of the tablo.

use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::files::placement::Placement;
use crate::files::upload::Stored;
use crate::files::{placement, upload};
use crate::http::{Fields, Multipart};
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

const LIMIT: usize = 100;

/// What an upload comes with.
#[derive(Clone, Copy)]
pub struct Item {
    pub id: Uuid,
    pub internal: bool,
}

/// Stores the files of a form that also holds their item, and hands both to `save`.
pub async fn receive<Text: 'static, T: Send + 'static, Saving: Future<Output = Result<T>> + Send>(
    actor: &Actor,
    tablo: Uuid,
    body: Multipart<Text>,
    save: impl FnOnce(Actor, Fields, Vec<Stored>) -> Saving + Send + 'static,
) -> Result<T> {
    let (actor, fields) = (Workspace::to_contribute(actor, tablo).await?.actor, body.fields());
    upload::receive_then(actor, body, move |actor, files| save(actor, fields, files)).await
}

/// The ids for an item to keep. A file that is only `named` stays as shared or as hidden as it is. An upload becomes a
/// file of its own, never a version of one that happens to have its name, and is internal if its item is.
pub async fn gather(workspace: &mut Workspace, item: Item, named: &[Uuid], uploads: Vec<Stored>) -> Result<Vec<Uuid>> {
    require_room(named.len() + uploads.len())?;
    let mut ids = visible(workspace, named).await?;
    let placement =
        Placement { internal: item.internal, keep_both: true, uploaded_with: Some(item.id), ..Placement::default() };
    for upload in uploads {
        ids.push(placement::place(workspace, &placement, upload).await?);
    }
    Ok(ids)
}

/// Each once, in the order given. Refuses one that the actor cannot see.
pub async fn visible(workspace: &mut Workspace, named: &[Uuid]) -> Result<Vec<Uuid>> {
    if named.is_empty() {
        return Ok(Vec::new());
    }
    require_room(named.len())?;
    let found =
        sqlx::query_scalar!(r#"select id as "id!" from unnest(attachments_of($1, $2))"#, workspace.tablo, named);
    let found = found.fetch_all(&mut *workspace.tx).await?;
    require(named.iter().all(|id| found.contains(id)), Refusal::invalid("file_ids", Problem::Unknown))?;
    Ok(found)
}

pub fn require_room(count: usize) -> Result<()> {
    require(count <= LIMIT, Refusal::invalid("file_ids", Problem::TooMany(LIMIT)))
}

/// The text of a message or a comment, which files can stand in for.
pub fn body(text: &str, has_files: bool) -> Result<String> {
    Ok(if has_files && text.trim().is_empty() { String::new() } else { validate::message(text)? })
}
