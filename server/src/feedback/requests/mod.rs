//! Reading what clients have asked for.

pub(crate) mod api;
mod change;

pub(crate) use change::submit_with_files;
pub use change::{accept, decline, submit};
use tablo_model::page::{Page, Paging};
use tablo_model::request::{Request, RequestState};
use uuid::Uuid;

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

/// For a list on a screen, without the long texts.
pub fn summary(actor: &Actor, request: Request) -> Request {
    Request { description: String::new(), reason: String::new(), ..seen_by(actor, request) }
}

fn seen_by(actor: &Actor, request: Request) -> Request {
    let decided_at = request.decided_at.map(|instant| actor.local(instant));
    Request { created_at: actor.local(request.created_at), decided_at, ..request }
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Request> {
    let request = sqlx::query_scalar!(
        r#"select request as "request!: Request" from request_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id,
    );
    Ok(seen_by(&workspace.actor, request.fetch_one(&mut *workspace.tx).await?))
}
