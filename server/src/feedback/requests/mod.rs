//! Reading what clients have asked for.

pub(crate) mod api;
mod change;

pub(crate) use change::submit_with_files;
pub use change::{accept, decline, submit};
use tablo_model::page::{Page, Paging};
use tablo_model::request::{Request, RequestState};
use tablo_model::text::Rendered;
use uuid::Uuid;

use crate::changes::prose;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// Newest first.
pub async fn list(actor: &Actor, tablo: Uuid, state: Option<RequestState>, paging: &Paging) -> Result<Page<Request>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(paging, Uuid::max())?.whole_if_printed(actor);
    let requests = sqlx::query_scalar!(
        r#"select request as "request!: Request" from request_cards
           where tablo_id = $1 and ($2::text is null or state = $2) and id < $3 order by id desc limit $4"#,
        tablo,
        state.map(RequestState::as_str),
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    Ok(keyset.page(requests, |request| request.id).map(|request| seen_by(actor, request)))
}

/// Across the active tablos, longest waiting first.
pub async fn open(actor: &Actor, paging: &Paging) -> Result<Page<Request>> {
    let keyset = Keyset::new(paging, Uuid::nil())?;
    let requests = sqlx::query_scalar!(
        r#"select request as "request!: Request" from request_cards
           where state = 'open' and id > $1
               and (select true from active_tablos where id = tablo_id)
           order by id limit $2"#,
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *actor.begin_reading().await?)
    .await?;
    Ok(keyset.page(requests, |request| request.id).map(|request| seen_by(actor, request)))
}

pub async fn get(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Request> {
    read_one(&mut Workspace::to_read(actor, tablo).await?, id).await
}

pub async fn rendered(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<Rendered<Request>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let (item, is_plain) = read_with_format(&mut workspace, id).await?;
    Ok(Rendered { html: prose::of(&mut workspace, &item.description, is_plain).await?, item })
}

/// For a list on a screen, without the long texts.
pub fn summary(actor: &Actor, request: Request) -> Request {
    Request { description: String::new(), reason: String::new(), ..seen_by(actor, request) }
}

fn seen_by(actor: &Actor, request: Request) -> Request {
    let decided_at = request.decided_at.map(|instant| actor.local(instant));
    Request { created_at: actor.local(request.created_at), decided_at, ..request }
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Request> {
    Ok(read_with_format(workspace, id).await?.0)
}

/// And whether its description is plain text.
async fn read_with_format(workspace: &mut Workspace, id: Uuid) -> Result<(Request, bool)> {
    let found = sqlx::query!(
        r#"select request as "request!: Request", is_plain from request_cards join requests using (tablo_id, id)
           where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id,
    );
    let found = found.fetch_one(&mut *workspace.tx).await?;
    Ok((seen_by(&workspace.actor, found.request), found.is_plain))
}
