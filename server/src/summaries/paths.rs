//! The page that shows one comment or one message, however many have come since.

use sqlx::PgConnection;
use tablo_model::item::ItemKind;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use crate::feedback::{messages, of_item};
use crate::platform::paging;
use crate::{Actor, Result};

pub(crate) struct CommentPlace {
    pub subject_id: Uuid,
    pub is_on_task: bool,
    /// A whole page of comments has come since.
    pub is_older: bool,
}

impl CommentPlace {
    pub fn path(self, tablo: Uuid, id: Uuid) -> LocalPath {
        let kind = if self.is_on_task { ItemKind::Task } else { ItemKind::File };
        let just_after = Uuid::from_u128(id.as_u128().saturating_add(1));
        let cursor = paging::cursor(&just_after).filter(|_| self.is_older);
        LocalPath::from(format!("{}#comment-{id}", kind.path(tablo, self.subject_id)))
            .with("comments", cursor.as_deref())
    }
}

/// `None` if the reader cannot see it.
async fn of_comment(tx: &mut PgConnection, tablo: Uuid, id: Uuid) -> Result<Option<LocalPath>> {
    let place = sqlx::query_as!(
        CommentPlace,
        r#"select subject_id as "subject_id!", task_id is not null as "is_on_task!", exists (
               select from comments later
               where (tablo_id, subject_id) = ($1, comments.subject_id) and id > $2 offset $3) as "is_older!"
           from comments where (tablo_id, id) = ($1, $2)"#,
        tablo,
        id,
        i64::from(of_item::PAGE) - 1,
    );
    Ok(place.fetch_optional(tx).await?.map(|place| place.path(tablo, id)))
}

/// The page of the discussion that ends with it.
pub(crate) fn of_message(tablo: Uuid, id: Uuid, position: i64) -> LocalPath {
    LocalPath::from(ItemKind::Message.path(tablo, id)).with("cursor", paging::cursor(&(position + 1)).as_deref())
}

/// `None` while it is on the first page.
async fn of_older_message(tx: &mut PgConnection, tablo: Uuid, id: Uuid, position: i64) -> Result<Option<LocalPath>> {
    let page_of_later = sqlx::query!(
        "select from messages where tablo_id = $1 and position > $2 and not deleted offset $3 limit 1",
        tablo,
        position,
        i64::from(messages::PAGE) - 1,
    );
    Ok(page_of_later.fetch_optional(tx).await?.map(|_| of_message(tablo, id, position)))
}

/// Where the link of a notice leads on to, if it is about a comment, or about a message that is not on the first page.
pub async fn of_notice(actor: &Actor, id: Uuid) -> Result<Option<LocalPath>> {
    let found = sqlx::query!(
        r#"select notifications.tablo_id, subject_id, messages.position as "position?"
           from notifications
           left join messages on (messages.tablo_id, messages.id) = (notifications.tablo_id, subject_id)
           where notifications.id = $1 and kind in ('mentioned', 'commented')"#,
        id,
    );
    let mut tx = actor.begin_reading().await?;
    let Some(notice) = found.fetch_optional(&mut *tx).await? else { return Ok(None) };
    match notice.position {
        Some(position) => of_older_message(&mut tx, notice.tablo_id, notice.subject_id, position).await,
        None => of_comment(&mut tx, notice.tablo_id, notice.subject_id).await,
    }
}
