//! Staff tell a tablo's clients where it stands.

use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::notice::NoticeKind;
use tablo_model::page::{Page, Paging};
use tablo_model::status_update::{Health, NewStatusUpdate, StatusUpdate, UPDATE_LIMIT};
use tablo_model::text::Rendered;
use tablo_model::validate;
use uuid::Uuid;

use crate::changes::{mentions, notifications, prose};
use crate::http::{Created, Deleted, Json, Path, Query, Routes};
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::{Workspace, access};
use crate::{Actor, Result, Staff};

pub(crate) fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablo-data/{tablo}/status-updates", list_updates)
        .post("/api/v1/tablo-data/{tablo}/status-updates", post_update)
        .delete("/api/v1/tablo-data/{tablo}/status-updates/{update}", delete_update)
}

async fn list_updates(
    actor: Actor,
    Path(tablo): Path<Uuid>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<StatusUpdate>>> {
    list(&actor, tablo, &paging).await.map(Json)
}

async fn post_update(
    staff: Staff,
    Path(tablo): Path<Uuid>,
    Json(input): Json<NewStatusUpdate>,
) -> Result<Created<StatusUpdate>> {
    post(&staff, tablo, input).await.map(Created)
}

async fn delete_update(staff: Staff, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Deleted> {
    delete(&staff, tablo, id).await.map(Deleted)
}

/// Newest first.
pub async fn list(actor: &Actor, tablo: Uuid, paging: &Paging) -> Result<Page<StatusUpdate>> {
    Ok(page(&mut Workspace::to_read(actor, tablo).await?, paging).await?.map(|(update, _)| update))
}

pub async fn list_rendered(actor: &Actor, tablo: Uuid, paging: &Paging) -> Result<Page<Rendered<StatusUpdate>>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let (Page { items: updates, next }, mut items) = (page(&mut workspace, paging).await?, Vec::new());
    let mut prose = prose::Renderer::default();
    for (item, is_plain) in updates {
        items.push(Rendered { html: prose.html(&mut workspace, &item.body, is_plain).await?, item });
    }
    Ok(Page { items, next })
}

/// Each with whether it is plain text.
async fn page(workspace: &mut Workspace, paging: &Paging) -> Result<Page<(StatusUpdate, bool)>> {
    let keyset = Keyset::new(paging, Uuid::max())?;
    let rows = sqlx::query!(
        r#"select update as "update!: StatusUpdate", is_plain
           from status_update_cards join status_updates using (tablo_id, id)
           where tablo_id = $1 and id < $2 order by id desc limit $3"#,
        workspace.tablo,
        keyset.after,
        keyset.rows_to_fetch(),
    );
    let page = keyset.page(rows.fetch_all(&mut *workspace.tx).await?, |row| row.update.id);
    Ok(page.map(|row| (seen_by(&workspace.actor, row.update), row.is_plain)))
}

pub async fn post(
    staff: &Staff,
    tablo: Uuid,
    NewStatusUpdate { health, body }: NewStatusUpdate,
) -> Result<StatusUpdate> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let (id, body) = (Uuid::now_v7(), validate::paragraphs("body", body.trim(), UPDATE_LIMIT)?);
    let created_at = sqlx::query_scalar!(
        "insert into status_updates values (actor_organization(), $1, $2, actor_account(), $3, $4, $5)
        returning created_at",
        tablo,
        id,
        health.as_str(),
        body,
        staff.backend.now(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let people = access::people(&mut workspace).await?;
    let clients: Vec<_> = people.iter().filter(|person| person.is_client).map(|client| client.id).collect();
    let kind = match health {
        Health::OnTrack => NoticeKind::OnTrack,
        Health::AtRisk => NoticeKind::AtRisk,
        Health::OffTrack => NoticeKind::OffTrack,
    };
    notifications::send(&mut workspace, &clients, kind, id).await?;
    mentions::notify(&mut workspace, id, ("", &body), |person| !person.is_client).await?;
    let author = Some(workspace.actor.me.person());
    workspace.commit().await?;
    Ok(StatusUpdate { id, author, health, body, created_at: staff.local(created_at) })
}

/// One that has not been mailed yet never is.
pub async fn delete(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let deleted = sqlx::query!("delete from status_updates where (tablo_id, id) = ($1, $2) returning id", tablo, id);
    deleted.fetch_one(&mut *workspace.tx).await?;
    workspace.audit(AuditAction::Deleted, None, Detail::Thing(Thing::StatusUpdate)).await?;
    workspace.commit().await
}

pub(crate) fn seen_by(actor: &Actor, update: StatusUpdate) -> StatusUpdate {
    StatusUpdate { created_at: actor.local(update.created_at), ..update }
}
