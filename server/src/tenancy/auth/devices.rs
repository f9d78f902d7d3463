//! A person's own sign-ins.

use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::page::{Page, Paging};
use tablo_model::sign_in::Device;
use uuid::Uuid;

use super::sign_ins::{IDLE_LIFETIME, TOTAL_LIFETIME};
use crate::platform::paging::Keyset;
use crate::tenancy::audit;
use crate::{Actor, Result, Visit};

/// Newest first.
pub async fn list(actor: &Actor, paging: &Paging) -> Result<Page<Device>> {
    let (now, keyset) =
        (actor.backend.now(), Keyset::new(paging, (chrono::DateTime::<chrono::Utc>::MAX_UTC, Uuid::max()))?);
    let rows = sqlx::query!(
        "select id, user_agent, address, created_at, last_seen_at from sign_ins
        where account_id = $1 and not awaits_code and last_seen_at > $2 and created_at > $3
            and (created_at, id) < ($4, $5)
        order by created_at desc, id desc limit $6",
        actor.me.id,
        now - IDLE_LIFETIME,
        now - TOTAL_LIFETIME,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&actor.backend.system)
    .await?;
    Ok(keyset.page(rows, |row| (row.created_at, row.id)).map(|row| {
        let (browser, system) = names(&row.user_agent);
        Device {
            id: row.id,
            browser,
            system,
            address: row.address,
            last_seen_at: actor.local(row.last_seen_at),
            is_current: row.id == actor.sign_in_id,
        }
    }))
}

/// Signs one of one's own devices out.
pub async fn end(visit: &Visit, id: Uuid) -> Result<()> {
    let account = visit.actor()?.me.id;
    let mut tx = visit.backend.system.begin().await?;
    let address =
        sqlx::query_scalar!("delete from sign_ins where (id, account_id) = ($1, $2) returning address", id, account)
            .fetch_one(&mut *tx)
            .await?;
    audit::record_for_account(visit, &mut tx, account, AuditAction::SignedOut, Detail::Device { address }).await?;
    Ok(tx.commit().await?)
}

/// Of the browser and the system. Each is empty if it is not known.
pub(super) fn names(user_agent: &str) -> (String, String) {
    let known = |name: &str| if name == woothee::woothee::VALUE_UNKNOWN { String::new() } else { name.to_owned() };
    woothee::parser::Parser::new()
        .parse(user_agent)
        .map(|agent| (known(agent.name), known(agent.os)))
        .unwrap_or_default()
}
