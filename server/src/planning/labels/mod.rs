//! An organization's labels. Its team makes and changes them. Guests and clients see those that their tablos use.

pub(crate) mod api;

use sqlx::PgConnection;
use tablo_formats::text::without_case_or_accents;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::color::Color;
use tablo_model::label::{LABEL_LIMIT, LABEL_NAME_LIMIT, Label, LabelChange};
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::transaction::Transaction;
use crate::platform::turns::LockWait;
use crate::tenancy::audit;
use crate::{Actor, Result, Staff};

/// What stands between labels in a spreadsheet's cell.
pub(crate) const SEPARATORS: [char; 2] = [',', ';'];

/// By name. A client gets only those on tasks that they can see.
pub async fn list(actor: &Actor) -> Result<Vec<Label>> {
    read_all(&mut *actor.begin_reading().await?).await
}

pub async fn list_to_manage(staff: &Staff) -> Result<Vec<Label>> {
    staff.require_team()?;
    list(staff).await
}

pub async fn create(staff: &Staff, input: LabelChange) -> Result<Label> {
    staff.require_team()?;
    let mut tx = begin_changing(staff).await?;
    let known = read_all(&mut tx).await?;
    let mut label = draft(&input.name.unwrap_or_default(), known.len())?;
    require(called(&known, &label.name).is_none(), Refusal::Conflict(Conflict::NameTaken))?;
    label.color = input.color.as_deref().map_or(Ok(label.color), Color::parse)?;
    insert(&mut tx, std::slice::from_ref(&label)).await?;
    tx.commit().await?;
    Ok(label)
}

/// For a name that is typed on a task.
pub async fn find_or_create(staff: &Staff, name: &str) -> Result<Label> {
    match called(&list(staff).await?, name.trim()) {
        Some(known) => Ok(known.clone()),
        None => create(staff, LabelChange { name: Some(name.to_owned()), color: None }).await,
    }
}

pub async fn update(staff: &Staff, id: Uuid, change: LabelChange) -> Result<Label> {
    staff.require_team()?;
    let mut tx = begin_changing(staff).await?;
    let known = read_all(&mut tx).await?;
    let current = known.iter().find(|label| label.id == id).ok_or(Refusal::NotFound)?;
    let name = valid_name(change.name.as_ref().unwrap_or(&current.name))?;
    require(called(&known, &name).is_none_or(|other| other.id == id), Refusal::Conflict(Conflict::NameTaken))?;
    let color = change.color.as_deref().map_or(Ok(current.color), Color::parse)?;
    sqlx::query!("update labels set name = $2, color = $3 where id = $1", id, name, i32::from(color))
        .execute(&mut *tx)
        .await?;
    tx.commit().await?;
    Ok(Label { id, name, color })
}

/// Also takes it off every task.
pub async fn delete(staff: &Staff, id: Uuid) -> Result<()> {
    staff.require_team()?;
    let mut tx = begin_changing(staff).await?;
    let name = sqlx::query_scalar!("delete from labels where id = $1 returning name", id).fetch_one(&mut *tx).await?;
    audit::record(&mut tx, staff, AuditAction::Deleted, None, Detail::Label(name)).await?;
    Ok(tx.commit().await?)
}

pub(crate) fn called<'a>(labels: &'a [Label], name: &str) -> Option<&'a Label> {
    let name = without_case_or_accents(name);
    labels.iter().find(|label| without_case_or_accents(&label.name) == name)
}

/// A label that is yet to be inserted, in an organization that has `count` others.
pub(crate) fn draft(name: &str, count: usize) -> Result<Label, Refusal> {
    if count >= LABEL_LIMIT as usize {
        return Err(Refusal::Conflict(Conflict::LimitReached(LABEL_LIMIT)));
    }
    Ok(Label { id: Uuid::new_v4(), name: valid_name(name)?, color: Color::PALETTE[count % Color::PALETTE.len()] })
}

pub(crate) async fn insert(tx: &mut PgConnection, labels: &[Label]) -> Result<()> {
    sqlx::query!("insert into labels select actor_organization(), * from unnest($1::label[])", labels as &[Label])
        .execute(tx)
        .await?;
    Ok(())
}

/// Those of them that no task has, outside the trash.
pub(crate) async fn drop_unused(tx: &mut PgConnection, ids: &[Uuid]) -> Result<()> {
    if !ids.is_empty() {
        sqlx::query!("select from drop_unused_labels($1)", ids).execute(tx).await?;
    }
    Ok(())
}

/// With the lock of [`read_locked`]. An import holds that for long, so this waits without a connection.
async fn begin_changing(staff: &Staff) -> Result<Transaction> {
    let mut wait = LockWait::new(staff.me.organization_id);
    loop {
        let mut tx = staff.begin().await?;
        let is_held = sqlx::query_scalar!(
            r#"select pg_try_advisory_xact_lock(hashtextextended('labels' || actor_organization(), 0)) as "is_held!""#
        );
        if is_held.fetch_one(&mut *tx).await? {
            return Ok(tx);
        }
        drop(tx);
        wait.until_the_next_try().await?;
    }
}

/// Nobody else adds or renames one until the transaction ends, so that names stay unique.
pub(crate) async fn read_locked(tx: &mut PgConnection) -> Result<Vec<Label>> {
    sqlx::query!("select from pg_advisory_xact_lock(hashtextextended('labels' || actor_organization(), 0))")
        .execute(&mut *tx)
        .await?;
    read_all(tx).await
}

pub(crate) async fn read_all(tx: &mut PgConnection) -> Result<Vec<Label>> {
    let labels = sqlx::query_scalar!(r#"select label as "label!: Label" from label_cards order by sort_name"#);
    Ok(labels.fetch_all(tx).await?)
}

fn valid_name(name: &str) -> Result<String, Refusal> {
    let name = validate::line("name", &validate::paragraphs("name", name.trim(), LABEL_NAME_LIMIT)?)?;
    if name.contains(SEPARATORS) { Err(Refusal::invalid("name", Problem::HasSeparator)) } else { Ok(name) }
}
