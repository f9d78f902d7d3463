//! Accounts that nothing entitles any more.

use serde::Serialize;
use tablo_model::audit_detail::{Detail, Thing};
use uuid::Uuid;

use crate::{Backend, Result};

/// An account with no membership, access or open invite.
#[derive(Serialize)]
pub struct Unentitled {
    pub id: Uuid,
    pub email: String,
    /// The organization's slug, for a client's account.
    pub tenant: Option<String>,
}

/// Lists the accounts with no membership, access or open invite, and with `delete` removes them. Names stay on
/// their work. A deactivated member, and access to a tablo that is in the trash, still count.
pub async fn prune(backend: &Backend, delete: bool) -> Result<Vec<Unentitled>> {
    let mut tx = backend.system.begin().await?;
    if delete {
        // Holds back whatever would entitle an account between finding and deleting it.
        sqlx::query!("lock table accounts, people, access, invites in exclusive mode").execute(&mut *tx).await?;
    }
    let accounts = sqlx::query_as!(
        Unentitled,
        "select id, email, slug(client_of) as tenant from accounts
        where not exists (
                select from people
                where account_id = accounts.id and not is_removed and role in ('owner', 'admin', 'member'))
            and not exists (select from access where account_id = accounts.id and is_active)
            and not exists (
                select from invites
                where email = accounts.email and accepted_at is null and cancelled_at is null and expires_at > $1
                    and case when role = 'client' then organization_id end is not distinct from client_of)
        order by email, client_of",
        backend.now(),
    )
    .fetch_all(&mut *tx)
    .await?;
    if delete {
        let ids: Vec<_> = accounts.iter().map(|account| account.id).collect();
        for id in &ids {
            let entry = crate::tenancy::audit::Entry { subject: Some(*id), ..Default::default() };
            entry
                .insert(backend, &mut tx, tablo_model::audit::AuditAction::Removed, Detail::Thing(Thing::AccountPruned))
                .await?;
        }
        sqlx::query!(
            "update people set is_active = false, is_removed = true, avatar_id = null where account_id = any ($1)",
            &ids
        )
        .execute(&mut *tx)
        .await?;
        sqlx::query!("delete from accounts where id = any ($1)", &ids).execute(&mut *tx).await?;
    }
    tx.commit().await?;
    Ok(accounts)
}
