//! Signing in with a passkey. The device says whose it is, so nothing is typed.

use serde_json::json;
use webauthn_rs::prelude::{DiscoverableAuthentication, DiscoverableKey, Passkey, PublicKeyCredential};

use super::{challenges, unknown};
use crate::tenancy::auth::{Entry, sign_ins};
use crate::tenancy::portals;
use crate::{Result, Visit};

/// Returns the options for `navigator.credentials.get`, as JSON.
pub async fn begin(visit: &Visit) -> Result<String> {
    let (options, state) =
        challenges::relying_party(visit)?.start_discoverable_authentication().map_err(anyhow::Error::from)?;
    challenges::keep(visit, None, &state).await?;
    let mut options = serde_json::to_value(options.public_key)?;
    options["extensions"] = json!({});
    Ok(options.to_string())
}

/// `answer` is what the browser signed, as JSON. Every kind of miss gets the same refusal.
pub async fn finish(visit: &Visit, answer: &str, slug: Option<&str>) -> Result<Entry> {
    let client_of = portals::tenant(visit, slug).await?;
    let state: DiscoverableAuthentication = challenges::spend(visit, None).await?;
    let answer: PublicKeyCredential = serde_json::from_str(answer).map_err(unknown)?;
    let relying_party = challenges::relying_party(visit)?;
    let (account, credential_id) = relying_party.identify_discoverable_authentication(&answer).map_err(unknown)?;

    let mut tx = visit.backend.system.begin().await?;
    // A domain can pass to another organization, so the host alone is not enough.
    let found = sqlx::query!(
        "select passkeys.id, credential from passkeys join accounts on accounts.id = account_id
         where (host, credential_id, account_id) = ($1, $2, $3) and client_of is not distinct from $4
             and may_sign_in(account_id, $5)
         for no key update of passkeys",
        visit.url().host(),
        credential_id,
        account,
        client_of,
        visit.backend.now(),
    );
    let found = found.fetch_optional(&mut *tx).await?.ok_or(unknown("it is nobody's here"))?;
    let mut passkey: Passkey = serde_json::from_value(found.credential)?;
    let outcome = relying_party.finish_discoverable_authentication_v2(&answer, state, DiscoverableKey::from(&passkey));
    passkey.update_credential(&outcome.map_err(unknown)?);
    sqlx::query!(
        "update passkeys set credential = $2, last_used_at = $3 where id = $1",
        found.id,
        serde_json::to_value(&passkey)?,
        visit.backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    sign_ins::start_with_passkey(visit, tx, account, found.id).await
}
