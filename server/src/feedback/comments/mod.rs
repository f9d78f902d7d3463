//! Comments on tasks and files.

pub(crate) mod api;
mod change;
mod pins;
pub(crate) mod threads;

pub(crate) use change::{add, create_with_files};
pub use change::{create, delete, update};
use chrono::{DateTime, Utc};
pub use pins::turn_into_task;
use tablo_formats::zone::Zone;
use tablo_model::account::Person;
use tablo_model::comment::{Comment, Pin};
use tablo_model::file::Attachment;
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::changes::{mentions, prose};
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "comment")]
pub(crate) struct CommentCard {
    pub id: Uuid,
    task_id: Option<Uuid>,
    file_id: Option<Uuid>,
    author: Option<Person>,
    body: String,
    mentions: Vec<Person>,
    internal: bool,
    edited: bool,
    created_at: DateTime<Utc>,
    files: Vec<Attachment>,
    pin: Option<Pin>,
    pin_number: Option<i64>,
    resolved: bool,
    made_task_id: Option<Uuid>,
    by_mail: bool,
    /// Absent from what an earlier release queued for a webhook.
    is_plain: Option<bool>,
    parent_id: Option<Uuid>,
}

impl CommentCard {
    pub fn seen_by(self, actor: &Actor) -> Comment {
        self.in_zone(actor.zone())
    }

    pub fn in_zone(self, zone: Zone) -> Comment {
        let links = mentions::with_web_addresses(&self.body, &self.mentions);
        let is_plain = self.is_plain.unwrap_or(true);
        Comment {
            id: self.id,
            task_id: self.task_id,
            file_id: self.file_id,
            author: self.author,
            body_html: prose::of_body(&self.body, is_plain, &self.mentions),
            is_plain,
            body: self.body,
            mentions: self.mentions,
            links,
            internal: self.internal,
            edited: self.edited,
            created_at: self.created_at.with_timezone(&zone).fixed_offset(),
            files: self.files,
            pin: self.pin,
            pin_number: self.pin_number,
            resolved: self.resolved,
            made_task_id: self.made_task_id,
            by_mail: self.by_mail,
            parent_id: self.parent_id,
        }
    }
}

/// Oldest first: those on one task or file, or all of the tablo's.
pub async fn list(actor: &Actor, tablo: Uuid, subject: Option<Uuid>, paging: &Paging) -> Result<Page<Comment>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(paging, Uuid::nil())?;
    let cards = sqlx::query_scalar!(
        r#"select comment as "comment!: CommentCard" from comment_cards
           where tablo_id = $1 and ($2::uuid is null or subject_id = $2) and id > $3 order by id limit $4"#,
        tablo,
        subject,
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    Ok(keyset.page(cards, |card| card.id).map(|card| card.seen_by(actor)))
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Comment> {
    let card = sqlx::query_scalar!(
        r#"select comment as "comment!: CommentCard" from comment_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id,
    );
    Ok(card.fetch_one(&mut *workspace.tx).await?.seen_by(&workspace.actor))
}
