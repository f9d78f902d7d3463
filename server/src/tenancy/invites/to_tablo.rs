//! A tablo admin's side of inviting clients and guests.

use tablo_model::account::{Locale, Role};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::email::{EmailAddress, PastedList};
use tablo_model::invite::{Greeting, Invite, InviteKind, InviteState, LIST_LIMIT, NOTE_LIMIT};
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::NewInvite;
use crate::platform::error::require;
use crate::tenancy::organizations::membership;
use crate::tenancy::tablos::{Workspace, access};
use crate::{Error, Result, Staff};

/// What became of a pasted list.
#[derive(Default)]
pub struct ListOutcome {
    pub invited: Vec<EmailAddress>,
    /// Entries that are not addresses.
    pub unreadable: Vec<String>,
    /// Addresses of people who are deactivated or, for guests, in the team already.
    pub refused: Vec<String>,
}

pub async fn list(staff: &Staff, tablo: Uuid, paging: &Paging) -> Result<Page<Invite>> {
    let mut workspace = Workspace::to_read_as_manager(staff, tablo).await?;
    super::list(&mut workspace.tx, &workspace.actor, Some(tablo), paging).await
}

/// `email` may be `Name <address>`.
pub async fn invite(staff: &Staff, tablo: Uuid, email: &str, role: Role, greeting: Greeting) -> Result<Invite> {
    let mut workspace = Workspace::to_manage(staff, tablo).await?;
    let (name, email) = match email.trim().strip_suffix('>').and_then(|named| named.split_once('<')) {
        Some((_, address)) => (PastedList::parse(email).names.into_values().next(), address),
        None => (None, email),
    };
    let greeting = Greeting { name: greeting.name.filter(|name| !name.is_empty()).or(name), ..greeting };
    let invite = invite_within(&mut workspace, &EmailAddress::parse(email)?, role, greeting).await?;
    workspace.commit().await?;
    Ok(invite)
}

/// Invites every good address of a pasted list, and reports the entries that were not.
/// Each person's name is the one beside their address.
pub async fn invite_list(
    staff: &Staff,
    tablo: Uuid,
    pasted: &str,
    role: Role,
    greeting: Greeting,
) -> Result<ListOutcome> {
    let mut workspace = Workspace::to_manage(staff, tablo).await?;
    let mut list = PastedList::parse(&validate::paragraphs("emails", pasted, validate::DESCRIPTION_LIMIT)?);
    require(list != PastedList::default(), Refusal::invalid("emails", Problem::Required))?;
    require(list.addresses.len() <= LIST_LIMIT, Refusal::invalid("emails", Problem::TooMany(LIST_LIMIT)))?;
    // In one order, so that two overlapping lists cannot wait for each other.
    list.addresses.sort_by(|left, right| left.as_str().cmp(right.as_str()));
    let mut outcome = ListOutcome { unreadable: list.rejected, ..ListOutcome::default() };
    for address in list.addresses {
        let greeting = Greeting { name: list.names.remove(&address), ..greeting.clone() };
        match invite_within(&mut workspace, &address, role, greeting).await {
            Ok(_) => outcome.invited.push(address),
            Err(Error::Refused(Refusal::Conflict(conflict))) if conflict != Conflict::Template => {
                outcome.refused.push(address.to_string());
            }
            Err(error) => return Err(error),
        }
    }
    workspace.commit().await?;
    Ok(outcome)
}

/// Mails a new link, which ends the one before.
pub async fn resend(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<Invite> {
    let mut workspace = Workspace::to_manage(staff, tablo).await?;
    let earlier = super::get(&mut workspace.tx, &workspace.actor, Some(tablo), id).await?;
    require(earlier.state != InviteState::Accepted, Refusal::Conflict(Conflict::AlreadyAccepted))?;
    let greeting =
        sqlx::query_as!(Greeting, r#"select name, locale as "locale: Locale", note from invites where id = $1"#, id);
    let greeting = greeting.fetch_one(&mut *workspace.tx).await?;
    let invite = invite_within(&mut workspace, &EmailAddress::parse(&earlier.email)?, earlier.role, greeting).await?;
    workspace.commit().await?;
    Ok(invite)
}

/// Kills the link, and withdraws the access if it was this invite that granted it.
pub async fn cancel(staff: &Staff, tablo: Uuid, id: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_manage(staff, tablo).await?;
    if let Some(account) = super::cancel(&mut workspace.tx, &workspace.actor, Some(tablo), id).await? {
        access::deactivate(&mut workspace, account).await?;
    }
    workspace.commit().await
}

/// A client has an account and access at once. A guest gets them on accepting. A conflict changes nothing.
async fn invite_within(
    workspace: &mut Workspace,
    email: &EmailAddress,
    role: Role,
    greeting: Greeting,
) -> Result<Invite> {
    let me = &workspace.actor.me;
    let mut invite = NewInvite {
        greeting: Greeting {
            name: greeting.name.map(|name| validate::line("name", &name)).transpose()?,
            note: validate::paragraphs("note", greeting.note.trim(), NOTE_LIMIT)?,
            locale: greeting.locale,
        },
        tablo: Some(workspace.tablo),
        invited_by: Some(me.id),
        ..NewInvite::of_staff(me.organization_id, email, role)
    };
    match role {
        Role::Client => {
            let is_template = sqlx::query_scalar!("select is_template from tablos where id = $1", workspace.tablo);
            require(!is_template.fetch_one(&mut *workspace.tx).await?, Refusal::Conflict(Conflict::Template))?;
            let (account, is_onboarded) = client_account(workspace, email).await?;
            let (name, locale) = (invite.greeting.name.as_deref(), invite.greeting.locale.map(Locale::as_str));
            sqlx::query!("select from introduce_client($1, $2, $3)", account, name, locale)
                .execute(&mut *workspace.tx)
                .await?;
            invite.account = Some(account);
            invite.kind = if is_onboarded { InviteKind::Notification } else { InviteKind::Setup };
            invite.granted_access = access::activate(workspace, account).await?;
        }
        Role::Guest => membership::require_not_in_team(&mut workspace.tx, email).await?,
        _ => return Err(Refusal::invalid("role", Problem::Unknown).into()),
    }
    let detail =
        if role == Role::Guest { Detail::Invite { email: email.to_string(), role } } else { Detail::Role(role) };
    workspace.audit(AuditAction::Invited, invite.account, detail).await?;
    let id = super::record(&workspace.actor.backend, &mut workspace.tx, invite).await?;
    super::get(&mut workspace.tx, &workspace.actor, Some(workspace.tablo), id).await
}

/// The organization's client account for this address, made if need be, and whether they have joined.
async fn client_account(workspace: &mut Workspace, email: &EmailAddress) -> Result<(Uuid, bool)> {
    let (id, now) = (Uuid::new_v4(), workspace.actor.backend.now());
    let inserted = sqlx::query!(
        "insert into accounts (id, client_of, email, created_at) values ($1, actor_organization(), $2, $3)
        on conflict do nothing",
        id,
        email.as_str(),
        now,
    );
    if inserted.execute(&mut *workspace.tx).await?.rows_affected() > 0 {
        sqlx::query!(
            "insert into people (organization_id, account_id, role, joined_at)
            values (actor_organization(), $1, 'client', $2)",
            id,
            now
        )
        .execute(&mut *workspace.tx)
        .await?;
        return Ok((id, false));
    }
    let account = sqlx::query!(
        "select id, has_joined, is_active from accounts join people on account_id = id
        where email = $1 and client_of = actor_organization()",
        email.as_str(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    require(account.is_active, Refusal::Conflict(Conflict::Deactivated))?;
    Ok((account.id, account.has_joined))
}
