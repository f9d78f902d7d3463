//! Asking for the password again before a sensitive change, so that a browser left open gives no lasting way in.

use chrono::TimeDelta;
use tablo_model::Refusal;
use tablo_model::refusal::{Conflict, Problem};

use super::login::check_own_password;
use crate::platform::error::require;
use crate::{Result, Visit};

const FIELD: &str = "account_password";
/// After signing in, or after giving the password again.
const FRESH_FOR: TimeDelta = TimeDelta::minutes(15);

/// Passes a fresh sign-in, whatever `password` is. Someone who has no password must sign in again.
#[doc(alias = "sudo")]
pub async fn reauthenticate(visit: &Visit, password: &str) -> Result<()> {
    let (actor, backend) = (visit.actor()?, &visit.backend);
    let account = sqlx::query!(
        r#"select password_hash, client_of, greatest(sign_ins.created_at, reauthenticated_at) > $2 as "is_fresh!"
           from sign_ins join accounts on accounts.id = account_id where sign_ins.id = $1"#,
        actor.sign_in_id,
        backend.now() - FRESH_FOR,
    );
    let account = account.fetch_one(&backend.system).await?;
    if account.is_fresh {
        return Ok(());
    }
    require(account.password_hash.is_some(), Refusal::Conflict(Conflict::SignInAgain))?;
    require(!password.is_empty(), Refusal::invalid(FIELD, Problem::Required))?;
    check_own_password(visit, FIELD, account.client_of, password, account.password_hash).await?;
    sqlx::query!("update sign_ins set reauthenticated_at = $2 where id = $1", actor.sign_in_id, backend.now())
        .execute(&backend.system)
        .await?;
    Ok(())
}
