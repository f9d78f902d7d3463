//! Asking for the password again before a sensitive change, so that a browser left open gives no lasting way in.

use chrono::TimeDelta;
use tablo_model::Refusal;

use super::login::check_password;
use crate::platform::actor::Credential;
use crate::platform::error::require;
use crate::{Actor, Result, Visit};

/// After signing in, or after giving the password again.
const FRESH_FOR: TimeDelta = TimeDelta::minutes(15);

/// Each sensitive operation starts with this. An API token passes, because making it took the password.
#[doc(alias = "sudo")]
pub(crate) async fn require_fresh(actor: &Actor) -> Result<()> {
    if actor.credential != Credential::SignIn {
        return Ok(());
    }
    let fresh = sqlx::query!(
        "select from sign_ins where id = $1 and greatest(created_at, reauthenticated_at) > $2",
        actor.sign_in_id,
        actor.backend.now() - FRESH_FOR,
    );
    let is_fresh = fresh.fetch_optional(&actor.backend.system).await?.is_some();
    require(is_fresh, Refusal::ReauthenticationRequired { has_password: actor.me.has_password })
}

/// Makes the sign-in fresh again. Someone who has no password must sign in anew.
pub async fn reauthenticate(visit: &Visit, actor: &Actor, password: &str) -> Result<()> {
    let account = sqlx::query!("select password_hash, client_of from accounts where id = $1", actor.me.id);
    let account = account.fetch_one(&actor.backend.system).await?;
    check_password(visit, account.client_of, &actor.me.email, password, account.password_hash).await?;
    sqlx::query!("update sign_ins set reauthenticated_at = $2 where id = $1", actor.sign_in_id, actor.backend.now())
        .execute(&actor.backend.system)
        .await?;
    Ok(())
}
