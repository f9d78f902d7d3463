//! The append-only record of who did what, when and from where.

pub(crate) mod export;

use chrono::{DateTime, Days, Utc};
use sqlx::PgConnection;
use tablo_model::audit::{AuditAction, AuditEntry, AuditFilter};
use tablo_model::audit_detail::Detail;
use tablo_model::page::{Page, Paging};
use tablo_model::validate;
use uuid::Uuid;

use crate::platform::clock::start_of_day;
use crate::platform::paging::Keyset;
use crate::{Actor, Admin, Backend, Result, Visit};

/// Written in the transaction of the change, so that the log holds exactly what happened.
pub(crate) async fn record(
    tx: &mut PgConnection,
    actor: &Actor,
    action: AuditAction,
    subject: Option<Uuid>,
    detail: Detail,
) -> Result<()> {
    let entry = Entry {
        organization: Some(actor.me.organization_id),
        actor: Some(actor.me.id),
        subject,
        address: &actor.address,
    };
    entry.insert(&actor.backend, tx, action, detail).await
}

/// For what happens to an account as a whole: each organization that it belongs to gets an entry.
pub(crate) async fn record_for_account(
    visit: &Visit,
    tx: &mut PgConnection,
    account: Uuid,
    action: AuditAction,
    detail: Detail,
) -> Result<()> {
    let entry = Entry { organization: None, actor: Some(account), subject: None, address: &visit.address.to_string() };
    entry.insert(&visit.backend, tx, action, detail).await
}

/// An entry for a caller that has no [`Actor`].
#[derive(Default)]
pub(crate) struct Entry<'a> {
    /// If absent, all those of the actor, or else of the subject.
    pub organization: Option<Uuid>,
    pub actor: Option<Uuid>,
    pub subject: Option<Uuid>,
    pub address: &'a str,
}

impl Entry<'_> {
    pub async fn insert(
        &self,
        backend: &Backend,
        tx: &mut PgConnection,
        action: AuditAction,
        detail: Detail,
    ) -> Result<()> {
        sqlx::query!(
            "insert into audit_log
            select organization, $2, $3, $4, $5, $6, $7, $8, $9 from (
                select $1::uuid where $1 is not null
                union all select organization_id from people here
                where $1 is null and account_id = coalesce($4::uuid, $6::uuid) and is_active and (has_arrived
                    or not exists (select from people where account_id = here.account_id and is_active and has_arrived))
            ) concerned (organization)",
            self.organization,
            Uuid::now_v7(),
            backend.now(),
            self.actor,
            action.as_str(),
            self.subject,
            detail.to_string(),
            self.address,
            serde_json::to_value(&detail)?,
        )
        .execute(tx)
        .await?;
        Ok(())
    }
}

/// Newest first.
pub async fn list(admin: &Admin, filter: &AuditFilter, paging: &Paging) -> Result<Page<AuditEntry>> {
    validate::date_range(("from", filter.from), ("to", filter.to))?;
    let text =
        filter.q.as_deref().map(|text| validate::paragraphs("q", text.trim(), validate::TITLE_LIMIT)).transpose()?;
    let keyset = Keyset::new(paging, (DateTime::<Utc>::MAX_UTC, Uuid::max()))?;
    let rows = sqlx::query!(
        r#"with known as not materialized (
            select account_id, trim(concat(people.name, ' <' || email || '>')) as label
            from people left join accounts on accounts.id = account_id)
        select id, at, action as "action: AuditAction", actor_id, actor.label as actor,
            subject_id, subject.label as subject, detail, address, facts
        from audit_log
        left join known actor on actor.account_id = actor_id
        left join known subject on subject.account_id = subject_id
        where (at, id) < ($1, $2) and ($3::text is null or action = $3)
            and ($4::timestamptz is null or at >= $4) and ($5::timestamptz is null or at < $5)
            and ($6::text is null
                or strpos(lower(concat_ws(' ', actor.label, subject.label, detail, address)), lower($6)) > 0)
        order by at desc, id desc limit $7"#,
        keyset.after.0,
        keyset.after.1,
        filter.action.map(AuditAction::as_str),
        filter.from.map(|day| start_of_day(admin.zone(), day)),
        filter.to.map(|day| start_of_day(admin.zone(), day + Days::new(1))),
        text,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *admin.begin().await?)
    .await?;
    Ok(keyset.page(rows, |row| (row.at, row.id)).map(|row| AuditEntry {
        id: row.id,
        at: admin.local(row.at),
        action: row.action,
        actor_id: row.actor_id,
        actor: row.actor,
        subject_id: row.subject_id,
        subject: row.subject,
        detail: row.detail,
        facts: row.facts.and_then(|facts| serde_json::from_value(facts).ok()),
        address: row.address,
    }))
}
