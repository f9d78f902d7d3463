//! A reply that has a valid secret, but another sender or the marks of a program. Staff post it or discard it.

use tablo_formats::mail::content::{Content, MailedFile};
use tablo_formats::mail::headers::Headers;
use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::message::HeldReply;
use tablo_model::notice::NoticeKind;
use tablo_model::page::Page;
use uuid::Uuid;

use super::addresses::{self, Holder};
use super::{Outcome, post, refusals};
use crate::changes::notifications;
use crate::http::{Deleted, Json, Path, Routes};
use crate::tenancy::tablos::Workspace;
use crate::{Backend, Error, Result, Staff};

/// For one person in one tablo, so that a secret which has leaked cannot fill the disk.
const LIMIT: i64 = 20;
const SHOWN: i64 = 100;

pub(crate) fn routes(routes: Routes) -> Routes {
    type Ids = Path<(Uuid, Uuid)>;
    let list = async |staff: Staff, Path(tablo): Path<Uuid>| {
        list(&staff, tablo).await.map(|items| Json(Page { items, next: None }))
    };
    let accept = async |staff: Staff, Path((tablo, id)): Ids| accept(&staff, tablo, id).await.map(Deleted);
    let discard = async |staff: Staff, Path((tablo, id)): Ids| discard(&staff, tablo, id).await.map(Deleted);
    routes
        .get("/api/v1/tablo-data/{tablo}/held-replies", list)
        .post("/api/v1/tablo-data/{tablo}/held-replies/{held_reply}/post", accept)
        .delete("/api/v1/tablo-data/{tablo}/held-replies/{held_reply}", discard)
}

/// What could not be posted anyway is ignored, and gets no answer: its sender may be forged.
pub(super) async fn hold(backend: &Backend, holder: &Holder, headers: &Headers, raw: Vec<u8>) -> Result<Outcome> {
    match store(backend, holder, headers, raw).await {
        Err(Error::Refused(refusal)) if refusals::reason(&refusal).is_some() => Ok(Outcome::Stranger),
        outcome => outcome,
    }
}

async fn store(backend: &Backend, holder: &Holder, headers: &Headers, raw: Vec<u8>) -> Result<Outcome> {
    let author = post::author(backend, holder).await?;
    let Content { text, files, whole_text } = post::read(backend, holder, raw).await?;
    let (names, contents): (Vec<_>, Vec<_>) = files.into_iter().map(|file| (file.name, file.bytes)).unzip();
    let (mut workspace, id) = (Workspace::to_contribute(&author, holder.topic.tablo).await?, Uuid::now_v7());
    let is_new = sqlx::query_scalar!(
        "select hold_reply(($1, $2, $3, actor_account(), $4, $5, $6, $7, $8, $9, $10, $11)::held_replies, $12)",
        holder.organization,
        holder.topic.tablo,
        id,
        holder.hash,
        headers.identity,
        headers.from,
        text,
        whole_text,
        &names,
        &contents,
        backend.now(),
        LIMIT,
    );
    if !is_new.fetch_one(&mut *workspace.tx).await?.ok_or(Refusal::StorageFull)? {
        return Ok(Outcome::Repeated);
    }
    notifications::send_to_team(&mut workspace, NoticeKind::ReplyHeld, id).await?;
    workspace.commit().await?;
    Ok(Outcome::Held)
}

/// Oldest first.
pub async fn list(staff: &Staff, tablo: Uuid) -> Result<Vec<HeldReply>> {
    let rows = sqlx::query!(
        r#"select id, sender, left(new_text, 2000) as "text!", file_names, received_at,
               substring(split_part(whole_text, e'\n\n', 1) from '(?n)^Subject: (.{1,200})') as subject,
               (select person from persons where account_id = held_replies.account_id) as "author: Person"
           from held_replies where tablo_id = $1 order by id limit $2"#,
        tablo,
        SHOWN,
    );
    let rows = rows.fetch_all(&mut *Workspace::to_read(staff, tablo).await?.tx).await?;
    let replies = rows.into_iter().map(|row| HeldReply {
        id: row.id,
        sender: row.sender,
        author: row.author,
        subject: row.subject,
        text: row.text,
        file_names: row.file_names,
        received_at: staff.local(row.received_at),
    });
    Ok(replies.collect())
}

/// Posts it in the name of the person whom the mail went to, and with their rights.
pub async fn accept(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let held = sqlx::query!(
        "select address_hash, mail_hash, new_text, whole_text, file_names, file_contents from held_replies
         where (tablo_id, id) = ($1, $2)",
        tablo,
        id,
    );
    let held = held.fetch_one(&mut *Workspace::to_edit(staff, tablo).await?.tx).await?;
    let holder = addresses::holders(&staff.backend, &[held.address_hash]).await?.pop().ok_or(Refusal::NotFound)?;
    let files = held.file_names.into_iter().zip(held.file_contents);
    let files = files.map(|(name, bytes)| MailedFile { name, bytes, placeholder: None }).collect();
    let content = Content { text: held.new_text, files, whole_text: held.whole_text };
    // This records the mail as received, so a colleague who does the same meanwhile posts nothing.
    post::post(&post::author(&staff.backend, &holder).await?, &holder, &held.mail_hash, content).await?;
    release(staff, tablo, id).await.map(drop)
}

pub async fn discard(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    if release(staff, tablo, id).await? { Ok(()) } else { Err(Refusal::NotFound.into()) }
}

async fn release(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<bool> {
    let mut workspace = Workspace::to_edit(staff, tablo).await?;
    let deleted = sqlx::query!("delete from held_replies where (tablo_id, id) = ($1, $2)", tablo, id);
    let was_there = deleted.execute(&mut *workspace.tx).await?.rows_affected() == 1;
    workspace.commit().await?;
    Ok(was_there)
}
