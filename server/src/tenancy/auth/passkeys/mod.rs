//! Passkeys. Each belongs to one account on one host, and always checks a face, a finger or a PIN.

mod challenges;
pub mod sign_in;

use serde_json::json;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::sign_in::{PASSKEY_LIMIT, Passkey};
use uuid::Uuid;
use webauthn_rs::prelude::{PasskeyRegistration, RegisterPublicKeyCredential};

use super::{devices, security_mail};
use crate::platform::error::require;
use crate::tenancy::audit;
use crate::{Actor, Result, Visit};

/// Oldest first.
pub async fn list(actor: &Actor) -> Result<Vec<Passkey>> {
    let rows = sqlx::query!(
        "select id, name, host, last_used_at from passkeys where account_id = $1 order by id",
        actor.me.id
    );
    let passkeys = rows.fetch_all(&actor.backend.system).await?.into_iter().map(|row| Passkey {
        id: row.id,
        name: row.name,
        host: row.host,
        last_used_at: row.last_used_at.map(|instant| actor.local(instant)),
    });
    Ok(passkeys.collect())
}

/// Returns the options for `navigator.credentials.create`, as JSON.
pub async fn begin_adding(visit: &Visit) -> Result<String> {
    let actor = visit.actor()?;
    require_shown(&actor)?;
    let known = sqlx::query_scalar!("select credential_id from passkeys where account_id = $1", actor.me.id);
    let known = known.fetch_all(&visit.backend.system).await?;
    require(known.len() < PASSKEY_LIMIT as usize, Refusal::Conflict(Conflict::LimitReached(PASSKEY_LIMIT)))?;
    super::require_fresh(&actor).await?;
    // On the shared host, a client of two agencies must be able to tell their passkeys apart.
    let me = &actor.me;
    let label = if me.is_client { format!("{} ({})", me.email, me.organization_name) } else { me.email.clone() };
    let (options, state) = challenges::relying_party(visit)?
        .start_passkey_registration(me.id, &label, &label, Some(known))
        .map_err(anyhow::Error::from)?;
    challenges::keep(visit, Some(me.id), &state).await?;
    let mut options = serde_json::to_value(options.public_key)?;
    // The device must remember whose it is, because signing in asks for no address.
    options["authenticatorSelection"] =
        json!({ "residentKey": "required", "requireResidentKey": true, "userVerification": "required" });
    options["extensions"] = json!({});
    Ok(options.to_string())
}

/// `answer` is the credential that the browser made, as JSON. This sign-in then counts as having shown it.
pub async fn add(visit: &Visit, answer: &str) -> Result<()> {
    let actor = visit.actor()?;
    require_shown(&actor)?;
    let state: PasskeyRegistration = challenges::spend(visit, Some(actor.me.id)).await?;
    let answer: RegisterPublicKeyCredential = serde_json::from_str(answer).map_err(unknown)?;
    let passkey = challenges::relying_party(visit)?.finish_passkey_registration(&answer, &state).map_err(unknown)?;
    let (browser, system) = devices::names(visit.header("user-agent").unwrap_or_default());
    let name = [browser, system].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ");

    let mut tx = visit.backend.system.begin().await?;
    // A reset of the password takes this lock too, and has then ended the sign-in.
    sqlx::query!("select from accounts where id = $1 for no key update", actor.me.id).execute(&mut *tx).await?;
    let added = sqlx::query!(
        "with added as (
             insert into passkeys (id, account_id, host, credential_id, credential, name, created_at)
             select $2, account_id, $3, $4, $5, $6, $7 from sign_ins where id = $1
             on conflict do nothing returning id)
         update sign_ins set passkey_id = coalesce(passkey_id, added.id) from added where sign_ins.id = $1",
        actor.sign_in_id,
        Uuid::now_v7(),
        visit.url().host(),
        passkey.cred_id().as_slice(),
        serde_json::to_value(&passkey)?,
        name,
        visit.backend.now(),
    );
    require(added.execute(&mut *tx).await?.rows_affected() == 1, unknown("it is known already"))?;
    audit::record_for_account(visit, &mut tx, actor.me.id, AuditAction::PasskeyAdded, Detail::Name(name)).await?;
    security_mail::queue(&mut tx, actor.me.id, AuditAction::PasskeyAdded).await?;
    Ok(tx.commit().await?)
}

/// The other devices that signed in with it are signed out.
pub async fn remove(visit: &Visit, id: Uuid) -> Result<()> {
    let actor = visit.actor()?;
    require_shown(&actor)?;
    let mut tx = visit.backend.system.begin().await?;
    sqlx::query!("update sign_ins set passkey_id = null where (id, passkey_id) = ($1, $2)", actor.sign_in_id, id)
        .execute(&mut *tx)
        .await?;
    let name =
        sqlx::query_scalar!("delete from passkeys where (account_id, id) = ($1, $2) returning name", actor.me.id, id);
    let name = name.fetch_one(&mut *tx).await?;
    audit::record_for_account(visit, &mut tx, actor.me.id, AuditAction::PasskeyRemoved, Detail::Name(name)).await?;
    security_mail::queue(&mut tx, actor.me.id, AuditAction::PasskeyRemoved).await?;
    Ok(tx.commit().await?)
}

/// Otherwise whoever had only the password could give themselves the second factor that is required.
pub(super) fn require_shown(actor: &Actor) -> Result<()> {
    require(!actor.me.owes_passkey(), Refusal::Conflict(Conflict::PasskeyNeeded))
}

fn unknown<Cause>(_: Cause) -> Refusal {
    Refusal::invalid("passkey", Problem::UnknownPasskey)
}
