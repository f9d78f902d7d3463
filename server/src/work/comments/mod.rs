//! Comments on tasks and files.

pub(crate) mod api;
mod mentions;

use chrono::{DateTime, Utc};
use mentions::Mention;
use tablo_model::account::Person;
use tablo_model::audit::AuditAction;
use tablo_model::comment::{Comment, CommentChange, NewComment};
use tablo_model::notice::NoticeKind;
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Problem;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::platform::text;
use crate::tenancy::tablos::{Workspace, access};
use crate::work::notifications;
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
}

impl CommentCard {
    pub fn seen_by(self, actor: &Actor) -> Comment {
        let mut links = text::web_addresses(&self.body);
        // Among so few people, a first name could match that was really part of somebody else's name.
        let found = mentions::find(&self.body, &self.mentions);
        let is_fullest = |one: &&Mention<'_>| {
            found.iter().all(|other| other.person.id != one.person.id || other.end - other.start <= one.end - one.start)
        };
        links.extend(found.iter().filter(is_fullest).map(|mention| (mention.start, mention.end)));
        links.sort_unstable();
        links.dedup_by(|later, earlier| later.0 < earlier.1);
        let Self { id, task_id, file_id, author, body, mentions, internal, edited, created_at } = self;
        Comment {
            id,
            task_id,
            file_id,
            author,
            body,
            mentions,
            links,
            internal,
            edited,
            created_at: actor.local(created_at),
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

/// A comment on an internal item is internal itself, and stays so if the item is shared later.
pub async fn create(actor: &Actor, tablo: Uuid, input: NewComment) -> Result<Comment> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    require(!input.internal || workspace.may.edit, Refusal::Forbidden)?;
    require(input.task_id.is_some() || input.file_id.is_some(), Refusal::invalid("task_id", Problem::Required))?;
    require(input.task_id.is_none() || input.file_id.is_none(), Refusal::invalid("file_id", Problem::Unknown))?;
    // A client's comment must reach the team, even on an item that is nobody's.
    let subject = sqlx::query!(
        r#"select internal as "internal!",
               array(select author_id from comments where (tablo_id, subject_id) = ($1, subject.id))
                   || concerned || case when not actor_is_staff() then team_of($1) end as "followers!"
           from (select id, internal, array_remove(array[assignee_id], null) as concerned from tasks
                 where (tablo_id, id) = ($1, $2)
                 union all
                 select id, internal, array(select uploaded_by from file_versions where (tablo_id, file_id) = ($1, $3))
                 from files where (tablo_id, id) = ($1, $3) and deleted_at is null) subject"#,
        tablo,
        input.task_id,
        input.file_id,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let (id, body, internal) = (Uuid::now_v7(), validate::message(&input.body)?, input.internal || subject.internal);
    let people = access::people(&mut workspace).await?;
    let mentioned = mentioned(&body, &people, internal)?;
    sqlx::query!(
        "insert into comments (organization_id, tablo_id, id, task_id, file_id, author_id, body, mention_ids,
            marked_internal, internal, created_at)
         values (actor_organization(), $1, $2, $3, $4, actor_account(), $5, $6, $7, $7, $8)",
        tablo,
        id,
        input.task_id,
        input.file_id,
        body,
        &mentioned,
        internal,
        actor.backend.now(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    let readers = people.iter().filter(|person| !(internal && person.is_client)).map(|person| person.id);
    let followers: Vec<_> = readers.filter(|id| subject.followers.contains(id) && !mentioned.contains(id)).collect();
    notifications::send(&mut workspace, &mentioned, NoticeKind::Mentioned, id).await?;
    notifications::send(&mut workspace, &followers, NoticeKind::Commented, id).await?;
    let comment = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(comment)
}

/// Changes one's own comment. Only those who are newly mentioned are told. On a hidden item, it stays internal.
pub async fn update(actor: &Actor, tablo: Uuid, id: Uuid, change: CommentChange) -> Result<Comment> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let old = read_one(&mut workspace, id).await?;
    require(is_by(&old, actor) && (change.internal != Some(true) || workspace.may.edit), Refusal::Forbidden)?;
    let body = validate::message(change.body.as_ref().unwrap_or(&old.body))?;
    let is_item_shared = sqlx::query_scalar!(
        r#"select exists (
               select from tasks where (tablo_id, id) = ($1, $2) and not internal
               union all select from files where (tablo_id, id) = ($1, $3) and not internal and deleted_at is null
           ) as "shared!""#,
        tablo,
        old.task_id,
        old.file_id,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let marked = change.internal.filter(|internal| *internal || is_item_shared);
    let mut mentioned = mentioned(&body, &access::people(&mut workspace).await?, marked.unwrap_or(old.internal))?;
    sqlx::query!(
        "update comments set edited = edited or body <> $3, body = $3, mention_ids = $4,
             marked_internal = coalesce($5, marked_internal), internal = coalesce($5, internal)
         where (tablo_id, id) = ($1, $2)",
        tablo,
        id,
        body,
        &mentioned,
        marked,
    )
    .execute(&mut *workspace.tx)
    .await?;
    mentioned.retain(|id| old.mentions.iter().all(|before| before.id != *id));
    notifications::send(&mut workspace, &mentioned, NoticeKind::Mentioned, id).await?;
    let comment = read_one(&mut workspace, id).await?;
    workspace.commit().await?;
    Ok(comment)
}

/// For its author, and for those who run the organization.
pub async fn delete(actor: &Actor, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_contribute(actor, tablo).await?;
    let comment = read_one(&mut workspace, id).await?;
    require(is_by(&comment, actor) || workspace.actor.me.role.runs_organization(), Refusal::Forbidden)?;
    workspace.audit(AuditAction::Deleted, comment.author.map(|author| author.id), "a comment").await?;
    sqlx::query!("delete from comments where (tablo_id, id) = ($1, $2)", tablo, id).execute(&mut *workspace.tx).await?;
    workspace.commit().await
}

fn is_by(comment: &Comment, actor: &Actor) -> bool {
    comment.author.as_ref().is_some_and(|author| author.id == actor.me.id)
}

/// Refuses rather than skips someone who could not read it, because the writer would wait for their answer.
fn mentioned(body: &str, people: &[Person], internal: bool) -> Result<Vec<Uuid>> {
    let mentions = mentions::find(body, people);
    let can_see = |person: &Person| !(internal && person.is_client);
    for mention in &mentions {
        let is_answered = mentions.iter().any(|namesake| namesake.start == mention.start && can_see(namesake.person));
        require(is_answered, Refusal::invalid("body", Problem::CannotSee(mention.person.name.clone())))?;
    }
    let mut ids: Vec<_> =
        mentions.iter().filter(|mention| can_see(mention.person)).map(|mention| mention.person.id).collect();
    ids.sort_unstable();
    ids.dedup();
    Ok(ids)
}

async fn read_one(workspace: &mut Workspace, id: Uuid) -> Result<Comment> {
    let card = sqlx::query_scalar!(
        r#"select comment as "comment!: CommentCard" from comment_cards where (tablo_id, id) = ($1, $2)"#,
        workspace.tablo,
        id,
    );
    Ok(card.fetch_one(&mut *workspace.tx).await?.seen_by(&workspace.actor))
}
