//! Changing who is in an organization, and as what. Triggers end the sign-ins, invites and sockets that follow.

use sqlx::PgConnection;
use tablo_model::account::Role;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::email::EmailAddress;
use tablo_model::organization::{Member, MemberChange, NewMember};
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use super::people;
use crate::platform::error::require;
use crate::platform::transaction::Transaction;
use crate::tenancy::{audit, auth};
use crate::{Actor, Admin, Result, Staff};

/// Adds someone with no invite to accept. They sign in by magic link or through the provider.
pub async fn provision(admin: &Admin, input: NewMember) -> Result<Member> {
    let (email, name) = (EmailAddress::parse(&input.email)?, validate::line("name", &input.name)?);
    require(matches!(input.role, Role::Admin | Role::Member), Refusal::invalid("role", Problem::Unknown))?;
    if input.role.runs_organization() {
        auth::require_fresh(admin).await?;
    }
    let (mut tx, now) = (begin_locked(admin).await?, admin.backend.now());
    let account = sqlx::query_scalar!(r#"select staff_account_for($1, $2, $3) as "id!""#, email.as_str(), name, now)
        .fetch_one(&mut *tx)
        .await?;
    require_not_in_team(&mut tx, &email).await?;
    sqlx::query!(
        "with needless as (
            update invites set cancelled_at = $3
            where email = $5 and role <> 'client' and tablo_id is null and accepted_at is null and cancelled_at is null)
        insert into people (organization_id, account_id, role, joined_at, name, has_arrived)
        values (actor_organization(), $1, $2, $3, $4, false)
        on conflict (organization_id, account_id) do update
         set role = $2, is_active = true, is_removed = false,
           name = case when people.is_removed then $4 else people.name end,
           joined_at = case when people.is_removed then $3 else people.joined_at end",
        account,
        input.role.as_str(),
        now,
        name,
        email.as_str(),
    )
    .execute(&mut *tx)
    .await?;
    let tablos: Vec<_> = input.tablo_ids.into_iter().collect::<std::collections::BTreeSet<_>>().into_iter().collect();
    let granted = sqlx::query!(
        "insert into access (organization_id, tablo_id, account_id)
        select organization_id, id, $1 from tablos where id = any ($2) and deleted_at is null
        on conflict (organization_id, tablo_id, account_id) do update set is_active = true, is_admin = false",
        account,
        &tablos,
    );
    require(
        granted.execute(&mut *tx).await?.rows_affected() == tablos.len() as u64,
        Refusal::invalid("tablo_ids", Problem::Unknown),
    )?;
    let member = people::one(&mut tx, admin, account).await?;
    let detail = Detail::Provisioned { role: input.role, tablos: member.tablos.clone() };
    audit::record(&mut tx, admin, AuditAction::Provisioned, Some(account), detail).await?;
    tx.commit().await?;
    Ok(member)
}

/// Changes a role, or deactivates or reactivates staff or a client. Only an owner touches or makes an owner.
pub async fn update(admin: &Admin, id: Uuid, change: MemberChange) -> Result<Member> {
    if change.role.is_some_and(Role::runs_organization) {
        auth::require_fresh(admin).await?;
    }
    let mut tx = begin_locked(admin).await?;
    let old = people::one(&mut tx, admin, id).await?;
    require(!old.is_pruned, Refusal::NotFound)?;
    let (role, is_active) = (change.role.unwrap_or(old.role), change.is_active.unwrap_or(old.is_active));
    require(role.is_staff() == old.role.is_staff(), Refusal::invalid("role", Problem::Unknown))?;
    if [role, old.role].contains(&Role::Owner) {
        admin.require_owner_in_person()?;
    }
    if role != Role::Owner || !is_active {
        require_another_owner(&mut tx, id).await?;
    }
    if role != old.role {
        audit::record(
            &mut tx,
            admin,
            AuditAction::RoleChanged,
            Some(id),
            Detail::RoleChange { old: old.role, new: role },
        )
        .await?;
    }
    if is_active != old.is_active {
        audit::record(
            &mut tx,
            admin,
            if is_active { AuditAction::Reactivated } else { AuditAction::Deactivated },
            Some(id),
            Detail::Nothing,
        )
        .await?;
    }
    set_role_and_state(&mut tx, id, role, is_active).await?;
    tx.commit().await?;
    Ok(Member { role, is_active, ..old })
}

/// Makes the other person an owner, and the one who asks an admin.
pub async fn transfer_ownership(admin: &Admin, to: Uuid) -> Result<()> {
    admin.require_owner_in_person()?;
    auth::require_fresh(admin).await?;
    let mut tx = begin_locked(admin).await?;
    let heir = people::one(&mut tx, admin, to).await?;
    require(
        heir.is_active && heir.role.is_team() && to != admin.me.id,
        Refusal::invalid("account_id", Problem::Unknown),
    )?;
    for (id, old, new) in [(to, heir.role, Role::Owner), (admin.me.id, Role::Owner, Role::Admin)] {
        audit::record(&mut tx, admin, AuditAction::RoleChanged, Some(id), Detail::RoleChange { old, new }).await?;
        set_role_and_state(&mut tx, id, new, true).await?;
    }
    Ok(tx.commit().await?)
}

/// Removes a staff member, who may be oneself. Their work stays.
pub async fn remove(staff: &Staff, id: Uuid) -> Result<()> {
    require(id == staff.me.id || staff.me.role.runs_organization(), Refusal::Forbidden)?;
    let mut staff = Actor::clone(staff);
    // An organization that requires a second factor cannot use that to hold on to anyone.
    staff.me.has_second_factor |= id == staff.me.id;
    let staff = &staff;
    let mut tx = begin_locked(staff).await?;
    let role = people::one(&mut tx, staff, id).await?.role;
    require(role.is_staff(), Refusal::NotFound)?;
    if role == Role::Owner {
        staff.require_owner_in_person()?;
    }
    require_another_owner(&mut tx, id).await?;
    audit::record(&mut tx, staff, AuditAction::Removed, Some(id), Detail::Role(role)).await?;
    mark_removed(&mut tx, id).await?;
    Ok(tx.commit().await?)
}

/// Deletes a client's account, name, address and picture. What they wrote and uploaded stays, with no name.
pub async fn erase_client(admin: &Admin, id: Uuid) -> Result<()> {
    auth::require_fresh(admin).await?;
    let mut tx = begin_locked(admin).await?;
    require(people::one(&mut tx, admin, id).await?.role == Role::Client, Refusal::NotFound)?;
    audit::record(&mut tx, admin, AuditAction::Erased, Some(id), Detail::Nothing).await?;
    mark_removed(&mut tx, id).await?;
    sqlx::query!("select from erase_client($1)", id).execute(&mut *tx).await?;
    Ok(tx.commit().await?)
}

/// Refuses to invite or add an address that is in the team already, or that an admin has deactivated.
pub(crate) async fn require_not_in_team(tx: &mut PgConnection, email: &EmailAddress) -> Result<()> {
    let known = sqlx::query!(
        "select role, is_active from people join accounts on accounts.id = account_id
        where email = $1 and client_of is null and not is_removed",
        email.as_str(),
    );
    match known.fetch_optional(tx).await? {
        Some(person) if !person.is_active => Err(Refusal::Conflict(Conflict::Deactivated).into()),
        Some(person) if person.role != "guest" => Err(Refusal::Conflict(Conflict::AlreadyInTeam).into()),
        _ => Ok(()),
    }
}

/// Holds the organization's lock until the transaction ends, so that its team changes one step at a time.
pub(crate) async fn lock_organization(tx: &mut PgConnection) -> Result<()> {
    sqlx::query!("select from pg_advisory_xact_lock(hashtextextended(actor_organization()::text, 0))")
        .execute(tx)
        .await?;
    Ok(())
}

/// Refuses someone who was demoted while they waited for the lock.
async fn begin_locked(actor: &Actor) -> Result<Transaction> {
    let mut tx = actor.begin().await?;
    lock_organization(&mut tx).await?;
    let unchanged =
        sqlx::query!("select from people where account_id = actor_account() and role = actor_role() and is_active");
    unchanged.fetch_optional(&mut *tx).await?.ok_or(Refusal::Forbidden)?;
    Ok(tx)
}

async fn require_another_owner(tx: &mut PgConnection, than: Uuid) -> Result<()> {
    let owners =
        sqlx::query_scalar!("select account_id from people where role = 'owner' and is_active").fetch_all(tx).await?;
    require(owners != [than], Refusal::Conflict(Conflict::LastOwner))
}

async fn set_role_and_state(tx: &mut PgConnection, id: Uuid, role: Role, is_active: bool) -> Result<()> {
    sqlx::query!("update people set role = $2, is_active = $3 where account_id = $1", id, role.as_str(), is_active)
        .execute(tx)
        .await?;
    Ok(())
}

async fn mark_removed(tx: &mut PgConnection, id: Uuid) -> Result<()> {
    sqlx::query!("update people set is_active = false, is_removed = true where account_id = $1", id)
        .execute(tx)
        .await?;
    Ok(())
}
