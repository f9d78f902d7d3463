//! Looking at a tablo as one of its clients. The staff member's actor is swapped for the client's when a workspace
//! opens, so the same operations and the same row-level security answer, in a transaction that cannot write.

use chrono::TimeDelta;
use tablo_model::Refusal;
use tablo_model::account::{Me, Person, Role};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::item::Named;
use uuid::Uuid;

use super::Workspace;
use crate::platform::actor::{ViewAs, Viewer};
use crate::tenancy::audit;
use crate::{Actor, Result, Staff, Visit};

const COOKIE: &str = "view_as";
const LIFETIME: TimeDelta = TimeDelta::hours(1);

/// By the `view_as` parameter, or else by the cookie.
pub(crate) fn asked_by(visit: &Visit, parameter: Option<String>) -> Result<Option<ViewAs>> {
    if let Some(client) = parameter {
        return Ok(Some(ViewAs { client: client.parse().map_err(|_| Refusal::NotFound)?, only_in: None }));
    }
    Ok(visit.cookie(COOKIE).and_then(|cookie| {
        let (tablo, client) = cookie.split_once('.')?;
        Some(ViewAs { client: client.parse().ok()?, only_in: Some(tablo.parse().ok()?) })
    }))
}

/// The actor for the later transactions of a download that began in `workspace`. If the viewed client loses access
/// meanwhile, it breaks off rather than go on with what staff see.
pub(crate) fn actor_for_download(actor: &Actor, workspace: &Workspace) -> Actor {
    let view_as = workspace.actor.viewer.map(|_| ViewAs { client: workspace.actor.me.id, only_in: None });
    Actor { view_as, ..actor.clone() }
}

/// The clients whom one can view as.
pub async fn clients(staff: &Staff, tablo: Uuid) -> Result<Vec<Named>> {
    let mut workspace = Workspace::to_read(&staff.as_themselves(), tablo).await?;
    Ok(sqlx::query_scalar!(r#"select client as "client!: Named" from clients_of($1) client"#, tablo)
        .fetch_all(&mut *workspace.tx)
        .await?)
}

/// From the next request on, this browser sees the tablo as that client.
#[doc(alias = "impersonate")]
pub async fn start(visit: &Visit, tablo: Uuid, client: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_read(&visit.staff()?.as_themselves(), tablo).await?;
    find(&mut workspace.tx, tablo, client).await?.ok_or(Refusal::NotFound)?;
    workspace.audit(AuditAction::ViewedAsClient, Some(client), Detail::Nothing).await?;
    workspace.commit().await?;
    visit.set_cookie(COOKIE, &format!("{tablo}.{client}"), LIFETIME);
    Ok(())
}

pub fn stop(visit: &Visit) {
    visit.clear_cookie(COOKIE);
}

/// The client, if that is who this actor is viewing the tablo as. Language and time zone stay the staff member's.
pub(super) async fn swap(actor: Actor, tablo: Uuid) -> Result<Actor> {
    let Some(wanted) = actor.view_as.filter(|wanted| wanted.only_in.is_none_or(|only| only == tablo)) else {
        return Ok(actor);
    };
    // Not in a page's shared transaction, which would hold the entry's lock until the page is done.
    let mut tx = Actor { page: None, ..actor.clone() }.begin_reading().await?;
    let Some((Person { id, name, avatar_id, .. }, tablo_name)) = find(&mut tx, tablo, wanted.client).await? else {
        // A cookie that has outlived the client's access just ends the view, and with it the banner.
        return if wanted.only_in.is_some() { Ok(actor) } else { Err(Refusal::NotFound.into()) };
    };
    // Postgres keeps one such entry an hour.
    audit::record(&mut tx, &actor, AuditAction::ViewedAsClient, Some(id), Detail::Nothing.within(Some(tablo_name)))
        .await?;
    tx.commit().await?;

    let viewer = Some(Viewer { id: actor.me.id, role: actor.me.role });
    let (role, email, memberships) = (Role::Client, String::new(), Vec::new());
    let me = Me { id, name, avatar_id, is_client: true, role, email, memberships, ..actor.me };
    Ok(Actor { me, viewer, view_as: None, page: None, ..actor })
}

/// The client, and the tablo's name. Row-level security shows them only to staff who can open the tablo themselves.
async fn find(tx: &mut sqlx::PgConnection, tablo: Uuid, client: Uuid) -> Result<Option<(Person, String)>> {
    let found = sqlx::query!(
        r#"select (client.id, name_or_address(client.id, client.name), (person).avatar_id, true)::person
             as "person!: Person", tablos.name
           from people_of($1) client, tablos where client.id = $2 and (person).is_client and tablos.id = $1"#,
        tablo,
        client,
    );
    Ok(found.fetch_optional(tx).await?.map(|found| (found.person, found.name)))
}
