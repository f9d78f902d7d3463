//! Invites, from the moment they are made until they are accepted, cancelled or expired.

pub mod accept;
pub(crate) mod api;
pub(crate) mod mail;
pub mod participants;
pub(crate) mod resume;
pub mod team;
pub mod to_tablo;
pub(crate) mod way_in;

use chrono::{DateTime, TimeDelta, Utc};
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::account::Role;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::email::EmailAddress;
use tablo_model::invite::{Greeting, Invite, InviteKind, InviteState};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::platform::mail::Mail;
use crate::platform::paging::Keyset;
use crate::tenancy::auth::rate_limit;
use crate::{Actor, Backend, Result};

const WARNING_PERIOD: TimeDelta = TimeDelta::days(5);

fn lifetime(role: Role) -> TimeDelta {
    TimeDelta::days(if role == Role::Client { 30 } else { 7 })
}

pub(crate) struct NewInvite<'a> {
    pub organization: Uuid,
    pub tablo: Option<Uuid>,
    pub email: &'a EmailAddress,
    pub role: Role,
    pub account: Option<Uuid>,
    pub kind: InviteKind,
    pub granted_access: bool,
    pub invited_by: Option<Uuid>,
    pub greeting: Greeting,
}

impl<'a> NewInvite<'a> {
    pub fn of_staff(organization: Uuid, email: &'a EmailAddress, role: Role) -> Self {
        let (kind, greeting) = (InviteKind::Setup, Greeting::default());
        Self {
            organization,
            tablo: None,
            email,
            role,
            account: None,
            kind,
            granted_access: false,
            invited_by: None,
            greeting,
        }
    }
}

/// Saves the invite and queues its mail. If the address has one open already, that one starts a new round:
/// a new link with a full lifetime, and the old link dead.
pub(crate) async fn record(backend: &Backend, tx: &mut PgConnection, invite: NewInvite<'_>) -> Result<Uuid> {
    rate_limit::invite(backend, tx, invite.tablo.unwrap_or(invite.organization), invite.email).await?;
    let now = backend.now();
    let saved = sqlx::query!(
        "insert into invites (organization_id, id, tablo_id, email, role, account_id, kind, granted_access, invited_by,
            created_at, expires_at, accepted_at, name, locale, note)
        values ($1, coalesce((
                select id from invites
                where organization_id = $1 and tablo_id is not distinct from $3 and email = $4
                    and (role = 'client') = ($5 = 'client') and cancelled_at is null
                    and (accepted_at is null or (kind = 'notification' and sent_at is null))
                limit 1), $2),
            $3, $4, $5, $6, $7, $8, $9, $10, $11, case when $7 = 'notification' then $10::timestamptz end,
            $12, $13, $14)
        on conflict (organization_id, id) do update
        set round = invites.round + 1, sent_at = null, failure = null, mail_id = null, role = excluded.role,
            kind = excluded.kind,
            invited_by = excluded.invited_by, expires_at = excluded.expires_at, accepted_at = excluded.accepted_at,
            granted_access = invites.granted_access or excluded.granted_access, api_token_id = excluded.api_token_id,
            name = coalesce($12, invites.name), locale = coalesce($13, invites.locale), note = $14
        returning id, round",
        invite.organization,
        Uuid::now_v7(),
        invite.tablo,
        invite.email.as_str(),
        invite.role.as_str(),
        invite.account,
        invite.kind.as_str(),
        invite.granted_access,
        invite.invited_by,
        now,
        now + lifetime(invite.role),
        invite.greeting.name,
        invite.greeting.locale.map(|locale| locale.as_str()),
        invite.greeting.note,
    )
    .fetch_one(&mut *tx)
    .await?;
    Mail::Invite { organization: invite.organization, invite: saved.id, round: saved.round }.enqueue(tx).await?;
    Ok(saved.id)
}

/// Newest first: those of one tablo, or with none given those of the organization itself.
async fn list(tx: &mut PgConnection, actor: &Actor, tablo: Option<Uuid>, paging: &Paging) -> Result<Page<Invite>> {
    let keyset = Keyset::new(paging, Uuid::max())?;
    let invites = read(tx, actor, tablo, Only::All, keyset.after, keyset.rows_to_fetch()).await?;
    Ok(keyset.page(invites, |invite| invite.id))
}

async fn get(tx: &mut PgConnection, actor: &Actor, tablo: Option<Uuid>, id: Uuid) -> Result<Invite> {
    Ok(read(tx, actor, tablo, Only::One(id), Uuid::max(), 1).await?.pop().ok_or(Refusal::NotFound)?)
}

async fn open_ones(tx: &mut PgConnection, actor: &Actor, tablo: Uuid) -> Result<Vec<Invite>> {
    read(tx, actor, Some(tablo), Only::Open, Uuid::max(), i64::MAX).await
}

#[derive(Clone, Copy, PartialEq)]
enum Only {
    All,
    One(Uuid),
    Open,
}

async fn read(
    tx: &mut PgConnection,
    actor: &Actor,
    tablo: Option<Uuid>,
    only: Only,
    before: Uuid,
    limit: i64,
) -> Result<Vec<Invite>> {
    let rows = sqlx::query_as!(
        Row,
        r#"select id, email, account_id, role as "role: Role", kind as "kind: InviteKind", failure,
            created_at, sent_at, expires_at, accepted_at, cancelled_at
        from invites
        where (tablo_id = $1 or (tablo_id is null and $1 is null)) and ($2::uuid is null or id = $2) and id < $3
            and (not $5 or cancelled_at is null and (accepted_at is null or (kind <> 'setup' and sent_at is null)))
        order by id desc limit $4"#,
        tablo,
        if let Only::One(id) = only { Some(id) } else { None },
        before,
        limit,
        only == Only::Open,
    )
    .fetch_all(tx)
    .await?;
    let invites = rows.into_iter().map(|row| {
        let state = row.state(actor.backend.now());
        Invite {
            id: row.id,
            email: row.email,
            account_id: row.account_id,
            role: row.role,
            kind: row.kind,
            state,
            failure: row.failure.filter(|_| state == InviteState::Failed),
            created_at: actor.local(row.created_at),
            expires_at: actor.local(row.expires_at),
        }
    });
    Ok(invites.collect())
}

struct Row {
    id: Uuid,
    email: String,
    account_id: Option<Uuid>,
    role: Role,
    kind: InviteKind,
    failure: Option<String>,
    created_at: DateTime<Utc>,
    sent_at: Option<DateTime<Utc>>,
    expires_at: DateTime<Utc>,
    accepted_at: Option<DateTime<Utc>>,
    cancelled_at: Option<DateTime<Utc>>,
}

impl Row {
    fn state(&self, now: DateTime<Utc>) -> InviteState {
        // A notification needs no accepting, but its mail can still be stuck.
        let is_settled = self.accepted_at.is_some() && (self.kind == InviteKind::Setup || self.sent_at.is_some());
        if self.cancelled_at.is_some() {
            InviteState::Cancelled
        } else if is_settled {
            InviteState::Accepted
        } else if self.expires_at <= now {
            InviteState::Expired
        } else if self.sent_at.is_none() {
            if self.failure.is_some() { InviteState::Failed } else { InviteState::Waiting }
        } else if self.expires_at - now < WARNING_PERIOD {
            InviteState::Expiring
        } else {
            InviteState::Pending
        }
    }
}

/// Kills the link. Returns the account whose access came from this invite.
async fn cancel(tx: &mut PgConnection, actor: &Actor, tablo: Option<Uuid>, id: Uuid) -> Result<Option<Uuid>> {
    if get(tx, actor, tablo, id).await?.state == InviteState::Cancelled {
        return Ok(None);
    }
    let cancelled = sqlx::query!(
        "update invites set cancelled_at = $2 where id = $1 and (accepted_at is null or kind = 'notification')
        returning account_id, granted_access, email,
            (select name from tablos where tablos.id = tablo_id) as tablo",
        id,
        actor.backend.now(),
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Refusal::Conflict(tablo_model::refusal::Conflict::AlreadyAccepted))?;
    let address = cancelled.account_id.is_none().then_some(cancelled.email);
    let detail = address.map_or(Detail::Nothing, Detail::Name).within(cancelled.tablo);
    crate::tenancy::audit::record(tx, actor, AuditAction::InviteCancelled, cancelled.account_id, detail).await?;
    Ok(cancelled.account_id.filter(|_| cancelled.granted_access))
}
