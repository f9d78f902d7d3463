//! Records why a sign-in through the provider was refused.

use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInFault};
use tablo_model::email::EmailAddress;

use super::protocol::Identity;
use crate::tenancy::audit;
use crate::{Result, Visit};

/// For an attempt that ended before the provider said who it was. Only the log gets the `cause`.
pub async fn of_attempt(visit: &Visit, reason: SignInFault, cause: &str) -> Result<()> {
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
        Some(account) if !account.is_active => SignInFault::NotActive,
        Some(account) if account.subject.is_some() => SignInFault::LinkedToAnother,
        _ if identity.email.is_none() => SignInFault::NoAddress,
        Some(_) => SignInFault::NotVouchedFor,
        None => SignInFault::NoAccount,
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
        let detail = Detail::ProviderFailure { fault: reason, email: None };
        entry.insert(&visit.backend, &mut database, AuditAction::SignInFailed, detail).await?;
    }
    Ok(())
}

/// Nothing says which organization a stranger meant. So each learns the reason, and only a lone one their addresses.
async fn audit_stranger(visit: &Visit, reason: SignInFault, email: Option<&EmailAddress>) -> Result<()> {
    let mut database = visit.backend.system.acquire().await?;
    let organizations =
        sqlx::query_scalar!("select id from organizations order by id").fetch_all(&mut *database).await?;
    let is_alone = organizations.len() == 1;
    let address = if is_alone { visit.address.to_string() } else { String::new() };
    let detail = Detail::ProviderFailure { fault: reason, email: email.filter(|_| is_alone).map(ToString::to_string) };
    for organization in organizations {
        let entry = audit::Entry { organization: Some(organization), address: &address, ..audit::Entry::default() };
        entry.insert(&visit.backend, &mut database, AuditAction::SignInFailed, detail.clone()).await?;
    }
    Ok(())
}
