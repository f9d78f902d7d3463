//! A task, an étape or an event, with all that its dialog shows.

use chrono::NaiveDate;
use tablo_model::comment::{Comment, Pin};
use tablo_model::etape::{Etape, EtapeDetail};
use tablo_model::event::Event;
use tablo_model::history::HistoryEntry;
use tablo_model::page::Digest;
use tablo_model::task::{Task, TaskDetail};
use tablo_model::text::Rendered;
use uuid::Uuid;

use crate::changes::{mentions, prose};
use crate::feedback::of_item;
use crate::feedback::of_item::FeedbackCard;
use crate::planning::events;
use crate::planning::tasks::history;
use crate::platform::markdown;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// `cursor` pages through the comments.
pub async fn of_task(actor: &Actor, tablo: Uuid, id: Uuid, cursor: Option<String>) -> Result<TaskDetail> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let comments = of_item::keyset(actor, cursor)?;
    let found = sqlx::query!(
        r#"select task as "task!: Task", feedback($1, $2, $3, $4) as "feedback!: FeedbackCard",
               (select id from requests where (tablo_id, task_id) = ($1, $2) limit 1) as request_id,
               array(select entry from task_history_cards where (tablo_id, task_id) = ($1, $2)
                     order by id desc limit $5)
                   as "history!: Vec<HistoryEntry>",
               origin.id as "comment_id?", origin.file_id as "file_id?", origin.pin as "pin?: Pin"
           from task_cards
           left join (select id, file_id, pin from comments where (tablo_id, made_task_id) = ($1, $2) limit 1) origin
               on true
           where (tablo_id, task_cards.id) = ($1, $2)"#,
        tablo,
        id,
        comments.after,
        comments.rows_to_fetch(),
        if workspace.actor.me.is_client { 0 } else { history::SHOWN as i64 + 1 },
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let origin = found.file_id.zip(found.comment_id).zip(found.pin);
    let feedback = found.feedback.seen_by(actor, &comments);
    let render = if workspace.may.edit { markdown::to_tickable_html } else { markdown::to_html_with_mentions };
    Ok(TaskDetail {
        description_html: render(&found.task.description, &|text| mentions::ranges(text, &feedback.people)),
        task: found.task,
        request_id: found.request_id,
        pin_path: origin.map(|((file, comment), pin)| Comment::pin_path(tablo, file, comment, pin)),
        feedback,
        history: Digest::of(
            found.history.into_iter().map(|entry| history::seen_by(actor, entry)).collect(),
            history::SHOWN,
        ),
    })
}

pub async fn of_etape(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<EtapeDetail> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let found = sqlx::query!(
        r#"select etape as "etape!: Etape", feedback($1, $2, $2, 0) as "feedback!: FeedbackCard"
           from etape_cards where (tablo_id, id) = ($1, $2)"#,
        tablo,
        id,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    Ok(EtapeDetail {
        description_html: prose::of(&mut workspace, &found.etape.description, found.etape.is_plain).await?,
        etape: found.etape,
        feedback: found.feedback.seen_by(actor, &of_item::keyset(actor, None)?),
    })
}

/// `day` names one occurrence of an event that repeats.
pub async fn of_event(actor: &Actor, tablo: Uuid, id: Uuid, day: Option<NaiveDate>) -> Result<Rendered<Event>> {
    let item = match day {
        Some(day) => events::occurrences::get(actor, tablo, id, day).await?,
        None => events::get(actor, tablo, id).await?,
    };
    let html = prose::of(&mut Workspace::to_read(actor, tablo).await?, &item.description, item.is_plain).await?;
    Ok(Rendered { item, html })
}
