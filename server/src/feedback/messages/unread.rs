//! What a person has yet to read of a discussion.

use chrono::{DateTime, Utc};
use uuid::Uuid;

use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// This message, and all before it.
pub(super) async fn mark_read(workspace: &mut Workspace, id: Uuid) -> Result<()> {
    if workspace.actor.is_read_only() {
        return Ok(());
    }
    sqlx::query!(
        "with caught_up as (
             delete from notifications where (tablo_id, kind) = ($1, 'messages')
                 and (select position from messages where (tablo_id, id) = ($1, $2))
                     >= (select position from incoming_messages where tablo_id = $1 order by position desc limit 1)),
         mentions as (
             update notifications set is_read = true, mail_after = null
             where (tablo_id, kind) = ($1, 'mentioned') and not is_read
                 and (select position from messages where (tablo_id, id) = ($1, subject_id))
                     <= (select position from messages where (tablo_id, id) = ($1, $2)))
        insert into read_marks
        select organization_id, tablo_id, actor_account(), position from messages
        where (tablo_id, id) = ($1, $2)
            and position > coalesce((select position from read_marks where tablo_id = $1), 0)
        on conflict (organization_id, tablo_id, account_id) do update
        set position = greatest(read_marks.position, excluded.position)",
        workspace.tablo,
        id,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}

/// Someone who replies to a mail has read what was written before it left. What came since is mailed without waiting
/// for the hour to pass.
pub(crate) async fn mark_read_until(workspace: &mut Workspace, mailed_at: DateTime<Utc>) -> Result<()> {
    let last = sqlx::query_scalar!(
        "with hastened as (
            update notifications set mailed_at = null,
                mail_after = case when mail_after is not null then least(mail_after, $3) end
            where (tablo_id, kind) = ($1, 'messages'))
        select id from messages where tablo_id = $1 and created_at <= $2 order by position desc limit 1",
        workspace.tablo,
        mailed_at,
        workspace.actor.backend.now(),
    );
    match last.fetch_optional(&mut *workspace.tx).await? {
        Some(last) => mark_read(workspace, last).await,
        None => Ok(()),
    }
}

pub(crate) struct Unread {
    pub id: Uuid,
    pub author: String,
    pub body: String,
    pub is_plain: bool,
    /// How many there are in all.
    pub count: i64,
}

/// The latest, oldest first.
pub(crate) async fn latest(reader: &Actor, tablo: Uuid, at_most: i64) -> Result<Vec<Unread>> {
    let unread = sqlx::query_as!(
        Unread,
        r#"select id as "id!", body as "body!", count(*) over () as "count!",
               (select (message).is_plain from message_cards where (tablo_id, id) = ($1, unread_messages.id))
                   as "is_plain!",
               coalesce((select name from people where account_id = author_id), '') as "author!"
           from unread_messages where tablo_id = $1 order by position desc limit $2"#,
        tablo,
        at_most,
    );
    let mut unread = unread.fetch_all(&mut *reader.begin_reading().await?).await?;
    unread.reverse();
    Ok(unread)
}
