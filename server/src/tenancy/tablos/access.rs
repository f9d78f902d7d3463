//! Who has access to a tablo.

use tablo_model::Refusal;
use tablo_model::account::{Person, Role};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::invite::Access;
use tablo_model::page::{Page, Paging};
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::Workspace;
use crate::platform::error::require;
use crate::platform::paging::Keyset;
use crate::{Actor, Result, Staff};

pub async fn list(staff: &Staff, tablo: Uuid, paging: &Paging) -> Result<Page<Access>> {
    let mut workspace = Workspace::to_read_as_manager(staff, tablo).await?;
    let keyset = Keyset::new(paging, (String::new(), Uuid::nil()))?;
    let rows = read(&mut workspace, None, &keyset).await?;
    Ok(keyset.page(rows, |access| (access.email.clone(), access.account_id)))
}

/// The team's members who cannot open this tablo yet.
pub async fn candidates(staff: &Staff, tablo: Uuid) -> Result<Vec<Person>> {
    let mut workspace = Workspace::to_read_as_manager(staff, tablo).await?;
    let people = sqlx::query_scalar!(
        r#"select person as "person!: Person" from people join persons using (organization_id, account_id)
        where role = 'member' and is_active
            and not exists (select from access where tablo_id = $1 and account_id = people.account_id and is_active)
        order by sort_key(name)"#,
        tablo,
    );
    Ok(people.fetch_all(&mut *workspace.tx).await?)
}

/// Gives access to someone who is already in the organization. It sends no mail.
pub async fn grant(staff: &Staff, tablo: Uuid, account: Uuid, is_admin: bool) -> Result<Access> {
    let mut workspace = Workspace::to_manage(staff, tablo).await?;
    let role =
        sqlx::query_scalar!(r#"select role as "role: Role" from people where account_id = $1 and is_active"#, account)
            .fetch_optional(&mut *workspace.tx)
            .await?
            .ok_or(Refusal::invalid("account_id", Problem::Unknown))?;
    require(role.is_team() || !is_admin, Refusal::invalid("is_admin", Problem::Unknown))?;
    activate(&mut workspace, account).await?;
    workspace
        .audit(
            AuditAction::AccessGranted,
            Some(account),
            if is_admin { Detail::Thing(Thing::TabloAdmin) } else { Detail::Nothing },
        )
        .await?;
    sqlx::query!("update access set is_admin = $3 where tablo_id = $1 and account_id = $2", tablo, account, is_admin)
        .execute(&mut *workspace.tx)
        .await?;
    let first_page = Keyset::new(&Paging::default(), (String::new(), Uuid::nil()))?;
    let access = read(&mut workspace, Some(account), &first_page).await?.pop().ok_or(Refusal::NotFound)?;
    workspace.commit().await?;
    Ok(access)
}

/// Ends the access, and with it the person's open invites to this tablo.
pub async fn revoke(staff: &Staff, tablo: Uuid, account: Uuid) -> Result<()> {
    let mut workspace = Workspace::to_manage(staff, tablo).await?;
    sqlx::query!(
        "update invites set cancelled_at = $3
        where tablo_id = $1
            and (email, role = 'client') = (select email, client_of is not null from accounts where id = $2)
            and cancelled_at is null and (accepted_at is null or (sent_at is null and kind = 'notification'))",
        tablo,
        account,
        staff.backend.now(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    workspace.audit(AuditAction::AccessRevoked, Some(account), Detail::Nothing).await?;
    require(deactivate(&mut workspace, account).await?, Refusal::NotFound)?;
    workspace.commit().await
}

/// Returns whether the person lacked access until now.
pub(crate) async fn activate(workspace: &mut Workspace, account: Uuid) -> Result<bool> {
    let changed = sqlx::query!(
        "insert into access (organization_id, tablo_id, account_id) values (actor_organization(), $1, $2)
        on conflict (organization_id, tablo_id, account_id) do update set is_active = true, is_admin = false
        where not access.is_active",
        workspace.tablo,
        account,
    );
    Ok(changed.execute(&mut *workspace.tx).await?.rows_affected() > 0)
}

/// Returns whether the person ever had access.
pub(crate) async fn deactivate(workspace: &mut Workspace, account: Uuid) -> Result<bool> {
    let changed = sqlx::query!(
        "update access set is_active = false where tablo_id = $1 and account_id = $2",
        workspace.tablo,
        account
    );
    Ok(changed.execute(&mut *workspace.tx).await?.rows_affected() > 0)
}

/// Those whom a text in this tablo can mention.
pub async fn mentionable(actor: &Actor, tablo: Uuid) -> Result<Vec<Person>> {
    people(&mut Workspace::to_read(actor, tablo).await?).await
}

/// Everyone who can open the tablo, by name.
pub(crate) async fn people(workspace: &mut Workspace) -> Result<Vec<Person>> {
    let people = sqlx::query_scalar!(
        r#"select person as "person!: Person" from people_of($1) order by sort_key(name)"#,
        workspace.tablo,
    );
    Ok(people.fetch_all(&mut *workspace.tx).await?)
}

async fn read(workspace: &mut Workspace, only: Option<Uuid>, keyset: &Keyset<(String, Uuid)>) -> Result<Vec<Access>> {
    let rows = sqlx::query_as!(
        Access,
        r#"select account_id, person as "person!: Person", email, role as "role: Role",
            is_admin and role <> 'guest' as "is_admin!", access.is_active
        from access
        join people using (organization_id, account_id)
        join persons using (organization_id, account_id)
        join accounts on accounts.id = account_id
        where tablo_id = $1 and access.is_active and people.is_active
            and ($2::uuid is null or account_id = $2) and (email, account_id) > ($3, $4)
        order by email, account_id limit $5"#,
        workspace.tablo,
        only,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    );
    Ok(rows.fetch_all(&mut *workspace.tx).await?)
}
