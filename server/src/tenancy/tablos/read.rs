//! Reading tablos.

use chrono::{DateTime, TimeDelta, Utc};
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::page::{Page, Paging};
use tablo_model::tablo::{Progress, Shelf, Surroundings, TRASH_DAYS, Tablo, TabloLink};
use tablo_model::task_view::TaskView;
use uuid::Uuid;

use super::workspace::{abilities, effective_actor};
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::platform::transaction::CheckedAccess;
use crate::{Actor, Result};

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "tablo")]
struct Card {
    id: Uuid,
    name: String,
    color: i32,
    description: String,
    version: i32,
    archived: bool,
    accepts_requests: bool,
    deleted_at: Option<DateTime<Utc>>,
    is_admin: bool,
    progress: Progress,
    unread: i64,
    sort_name: String,
    is_template: bool,
    included_rounds: Option<i32>,
}

impl Card {
    fn seen_by(self, actor: &Actor) -> Tablo {
        Tablo {
            id: self.id,
            name: self.name,
            color: self.color.into(),
            description: self.description,
            version: self.version,
            archived: self.archived,
            is_template: self.is_template,
            accepts_requests: self.accepts_requests,
            included_rounds: self.included_rounds,
            viewed_as: actor.viewer.map(|_| actor.me.person()),
            progress: self.progress,
            unread: self.unread,
            may: abilities(actor.me.role, self.is_admin, self.archived),
            deleted_at: self.deleted_at.map(|instant| actor.local(instant)),
            task_view: None,
            has_held_replies: false,
        }
    }
}

/// By name. With no shelf given, all but the deleted and the templates.
pub async fn list(actor: &Actor, shelf: Option<Shelf>, paging: &Paging) -> Result<Page<Tablo>> {
    let keyset = Keyset::new(paging, (String::new(), Uuid::nil()))?;
    let cards = sqlx::query_scalar!(
        r#"select tablo as "tablo!: Card" from tablo_cards
           where (sort_name, id) > ($1, $2) and case $3::text
               when 'trash' then deleted_at > $4
               when 'templates' then deleted_at is null and is_template
               when 'archived' then deleted_at is null and not is_template and archived
               when 'active' then deleted_at is null and not is_template and not archived
               else deleted_at is null and not is_template end
           order by sort_name, id limit $5"#,
        keyset.after.0,
        keyset.after.1,
        shelf.map(Shelf::as_str),
        actor.backend.now() - TimeDelta::days(TRASH_DAYS),
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *actor.begin_reading().await?)
    .await?;
    Ok(keyset.page(cards, |card| (card.sort_name.clone(), card.id)).map(|card| card.seen_by(actor)))
}

/// The count on the inbox, and whether there are more than `limit` tablos. Staff also get the first active ones.
pub async fn surroundings(actor: &Actor, limit: u8) -> Result<Surroundings> {
    #[derive(Debug, sqlx::Type)]
    #[sqlx(type_name = "tablo_link")]
    struct Link {
        id: Uuid,
        name: String,
        color: i32,
        unread: i64,
    }

    let mut tx = actor.begin_reading().await?;
    if actor.me.is_client {
        let found = sqlx::query!(r#"select unread_notices() as "unread!", cardinality(actor_tablos()) as "tablos!""#)
            .fetch_one(&mut *tx)
            .await?;
        return Ok(Surroundings {
            tablos: Vec::new(),
            has_more_tablos: found.tablos > limit.into(),
            unread_notices: found.unread,
            role: actor.me.role,
        });
    }
    let found = sqlx::query!(
        r#"select unread_notices() as "unread_notices!", array(
               select link from tablo_cards where deleted_at is null and not archived and not is_template
               order by sort_name, id limit $1
           ) as "links!: Vec<Link>""#,
        i64::from(limit) + 1,
    )
    .fetch_one(&mut *tx)
    .await?;
    let has_more_tablos = found.links.len() > limit.into();
    let tablos = found.links.into_iter().take(limit.into());
    let tablos = tablos.map(|Link { id, name, color, unread }| TabloLink { id, name, color: color.into(), unread });
    Ok(Surroundings {
        tablos: tablos.collect(),
        has_more_tablos,
        unread_notices: found.unread_notices,
        role: actor.me.role,
    })
}

pub async fn get(actor: &Actor, id: Uuid) -> Result<Tablo> {
    let actor = effective_actor(actor, id).await?;
    let visits_at = (actor.me.is_client && !actor.is_read_only()).then(|| actor.backend.now());
    let mut tx = actor.begin_reading().await?;
    let tablo = read(&mut tx, &actor, id, visits_at).await?;
    tx.commit().await?;
    require(tablo.deleted_at.is_none(), Refusal::NotFound)?;
    if let Some(page) = &actor.page {
        *page.checked_access() = Some(CheckedAccess { tablo: id, name: tablo.name.clone(), may: tablo.may });
    }
    Ok(tablo)
}

pub(crate) async fn read_one(tx: &mut PgConnection, actor: &Actor, id: Uuid) -> Result<Tablo> {
    read(tx, actor, id, None).await
}

/// A client's visit is noted in the same statement, which spares each of their pages one.
async fn read(tx: &mut PgConnection, actor: &Actor, id: Uuid, visits_at: Option<DateTime<Utc>>) -> Result<Tablo> {
    let found = sqlx::query!(
        r#"select tablo as "tablo!: Card", note_visit($1, $2),
               (select (view, sort, "group")::task_view from task_views where actor_is_staff() and tablo_id = $1)
                   as "task_view: TaskView",
               actor_is_staff() and exists (select from held_replies where tablo_id = $1) as "has_held_replies!"
           from tablo_cards where id = $1"#,
        id,
        visits_at,
    )
    .fetch_one(tx)
    .await?;
    Ok(Tablo { task_view: found.task_view, has_held_replies: found.has_held_replies, ..found.tablo.seen_by(actor) })
}
