//! An admin's side of inviting colleagues to the organization.

use tablo_model::Refusal;
use tablo_model::account::Role;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::email::EmailAddress;
use tablo_model::invite::{Invite, InviteState};
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::{Conflict, Problem};
use uuid::Uuid;

use super::NewInvite;
use crate::platform::error::require;
use crate::platform::transaction::Transaction;
use crate::tenancy::organizations::membership;
use crate::tenancy::{audit, auth};
use crate::{Admin, Result};

pub async fn list(admin: &Admin, paging: &Paging) -> Result<Page<Invite>> {
    super::list(&mut *admin.begin().await?, admin, None, paging).await
}

pub async fn invite(admin: &Admin, email: &str, role: Role) -> Result<Invite> {
    require(matches!(role, Role::Admin | Role::Member), Refusal::invalid("role", Problem::Unknown))?;
    if role.runs_organization() {
        auth::require_fresh(admin).await?;
    }
    send(admin, admin.begin().await?, &EmailAddress::parse(email)?, role).await
}

/// Mails a new link, which ends the one before.
pub async fn resend(admin: &Admin, id: Uuid) -> Result<Invite> {
    let mut tx = admin.begin().await?;
    let earlier = super::get(&mut tx, admin, None, id).await?;
    require(earlier.state != InviteState::Accepted, Refusal::Conflict(Conflict::AlreadyAccepted))?;
    if earlier.role == Role::Owner {
        admin.require_owner_in_person()?;
    }
    send(admin, tx, &EmailAddress::parse(&earlier.email)?, earlier.role).await
}

pub async fn cancel(admin: &Admin, id: Uuid) -> Result<()> {
    let mut tx = admin.begin().await?;
    super::cancel(&mut tx, admin, None, id).await?;
    Ok(tx.commit().await?)
}

async fn send(admin: &Admin, mut tx: Transaction, email: &EmailAddress, role: Role) -> Result<Invite> {
    // Two at once would each find no open invite, and leave two links alive.
    membership::lock_organization(&mut tx).await?;
    membership::require_not_in_team(&mut tx, email).await?;
    let invite =
        NewInvite { invited_by: Some(admin.me.id), ..NewInvite::of_staff(admin.me.organization_id, email, role) };
    let id = super::record(&admin.backend, &mut tx, invite).await?;
    audit::record(&mut tx, admin, AuditAction::Invited, None, Detail::Invite { email: email.to_string(), role })
        .await?;
    let invite = super::get(&mut tx, admin, None, id).await?;
    tx.commit().await?;
    Ok(invite)
}
