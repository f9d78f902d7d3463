//! Reading who is in an organization.

use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::account::{Person, Role};
use tablo_model::organization::Member;
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::platform::paging::Keyset;
use crate::{Actor, Admin, Result, Staff};

/// Owners, admins, members and guests, by address.
pub async fn staff(staff: &Staff, paging: &Paging) -> Result<Page<Member>> {
    staff.require_team()?;
    page(staff, false, paging).await
}

pub async fn clients(admin: &Admin, paging: &Paging) -> Result<Page<Member>> {
    page(admin, true, paging).await
}

async fn page(actor: &Actor, clients: bool, paging: &Paging) -> Result<Page<Member>> {
    let keyset = Keyset::new(paging, (String::new(), Uuid::nil()))?;
    let members = read(&mut *actor.begin().await?, actor, Some(clients), None, &keyset).await?;
    Ok(keyset.page(members, |member| (member.email.clone(), member.id)))
}

pub(super) async fn one(tx: &mut PgConnection, actor: &Actor, id: Uuid) -> Result<Member> {
    let first_page = Keyset::new(&Paging::default(), (String::new(), Uuid::nil()))?;
    Ok(read(tx, actor, None, Some(id), &first_page).await?.pop().ok_or(Refusal::NotFound)?)
}

async fn read(
    tx: &mut PgConnection,
    actor: &Actor,
    clients: Option<bool>,
    only: Option<Uuid>,
    keyset: &Keyset<(String, Uuid)>,
) -> Result<Vec<Member>> {
    let rows = sqlx::query!(
        r#"select account_id, person as "person!: Person", known.email as "email!", role as "role: Role", is_active,
             (has_second_factor and has_arrived) is true as "has_second_factor!", last_seen_at, is_removed,
            array(
                select tablos.name from access join tablos on tablos.id = tablo_id
                where access.account_id = people.account_id and access.is_active and deleted_at is null
                order by sort_key(tablos.name)) as "tablos!"
        from people join persons using (organization_id, account_id)
           left join accounts on accounts.id = account_id
           -- A pruned client is listed until their name and the address on their invites are erased.
           cross join lateral (
             select coalesce(accounts.email, (select max(email) from invites where account_id = people.account_id), '')
           ) known (email)
           where (not is_removed or (role = 'client' and (people.name <> '' or known.email <> '')))
             and ($1::bool is null or (role = 'client') = $1) and ($2::uuid is null or account_id = $2)
             and (known.email, account_id) > ($3, $4)
           order by known.email, account_id limit $5"#,
        clients,
        only,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_all(tx)
    .await?;
    let members = rows.into_iter().map(|row| Member {
        id: row.account_id,
        name: row.person.name.clone(),
        person: row.person,
        email: row.email,
        role: row.role,
        is_active: row.is_active,
        has_second_factor: row.has_second_factor,
        last_seen_at: row.last_seen_at.map(|instant| actor.local(instant)),
        tablos: row.tablos,
        is_pruned: row.is_removed,
    });
    Ok(members.collect())
}
