//! Records why a sign-in through the provider was refused.

use tablo_model::audit::AuditAction;
use tablo_model::email::EmailAddress;

use super::protocol::Identity;
use crate::tenancy::audit;
use crate::{Result, Visit};

/// For an attempt that ended before the provider said who it was. Only the log gets the `cause`.
pub async fn of_attempt(visit: &Visit, reason: &str, cause: &str) -> Result<()> {
    tracing::warn!(address = %visit.address, "a sign-in through the provider was refused: {reason}: {cause}");
    audit_stranger(visit, reason, None).await
}

/// For someone whom the provider knows, and Tablo does not let in.
pub async fn of_identity(visit: &Visit, identity: &Identity) -> Result<()> {
    let account = sqlx::query!(
        r#"select id, subject as "subject?",
             array(select organization_id from people where account_id = id and not is_removed and not is_active)
               as "deactivated_in!",
             exists (select from people where account_id = id and is_active) as "is_active!"
           from accounts left join identities on (account_id, issuer) = (id, $1)
           where subject = $2 or (email = $3 and client_of is null) order by subject is distinct from $2 limit 1"#,
        identity.issuer,
        identity.subject,
        identity.email.as_ref().map(EmailAddress::as_str),
    )
    .fetch_optional(&visit.backend.system)
    .await?;
    let reason = match &account {
        Some(account) if !account.is_active => "the account is active in no organization",
        Some(account) if account.subject.is_some() => "the account is linked to someone else at the provider",
        _ if identity.email.is_none() => "it gave no address",
        Some(_) => "it does not vouch for the address (see TABLO_OIDC_TRUST_EMAIL)",
        None => "no staff account has the address",
    };
    tracing::warn!(
        address = %visit.address, subject = ?identity.subject,
        "a sign-in through the provider was refused: {reason}"
    );

    let Some(account) = account.filter(|account| account.is_active || !account.deactivated_in.is_empty()) else {
        return audit_stranger(visit, reason, identity.email.as_ref()).await;
    };
    let (mut database, address) = (visit.backend.system.acquire().await?, visit.address.to_string());
    // With no organization named, an entry goes to those in which the person is active.
    let organizations =
        if account.is_active { vec![None] } else { account.deactivated_in.into_iter().map(Some).collect() };
    for organization in organizations {
        let entry = audit::Entry { organization, actor: Some(account.id), subject: None, address: &address };
        entry.insert(&visit.backend, &mut database, AuditAction::SignInFailed, &format!("provider: {reason}")).await?;
    }
    Ok(())
}

/// Nothing says which organization a stranger meant. So each learns the reason, and only a lone one their addresses.
async fn audit_stranger(visit: &Visit, reason: &str, email: Option<&EmailAddress>) -> Result<()> {
    sqlx::query!(
        "insert into audit_log (organization_id, id, at, action, detail, address)
         select id, $1, $2, $3, concat_ws(': ', 'provider', $4::text, case when is_alone then $5 end),
           case when is_alone then $6 else '' end
         from (select id, count(*) over () = 1 as is_alone from organizations order by id) organizations",
        uuid::Uuid::now_v7(),
        visit.backend.now(),
        AuditAction::SignInFailed.as_str(),
        reason,
        email.map(EmailAddress::as_str),
        visit.address.to_string(),
    )
    .execute(&visit.backend.system)
    .await?;
    Ok(())
}
