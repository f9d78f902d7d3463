//! Signing in with a password.

use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInFault, SignInMethod};
use tablo_model::email::EmailAddress;
use tablo_model::refusal::Problem;
use uuid::Uuid;

use super::{Entry, rate_limit, sign_ins};
use crate::platform::error::require;
use crate::platform::telemetry;
use crate::tenancy::{audit, portals};
use crate::{Error, Result, Visit};

/// Signs in with a password. An unknown address and a wrong password get the same answer, after the same work.
pub async fn log_in(visit: &Visit, email: &str, password: &str, slug: Option<&str>) -> Result<Entry> {
    let client_of = portals::tenant(visit, slug).await?;
    let email = EmailAddress::parse(email).map_err(|_| Refusal::InvalidCredentials)?;
    let accounts = sqlx::query!(
        r#"select id, client_of, password_hash, may_sign_in(id, $3) as "may_sign_in!" from accounts
        where email = $1 and (client_of is null) = $2"#,
        email.as_str(),
        client_of.is_none(),
        visit.backend.now(),
    )
    .fetch_all(&visit.backend.system)
    .await?;
    let account = accounts.iter().find(|account| account.client_of == client_of);
    let is_shut_out = account.is_some_and(|account| !account.may_sign_in);
    let (id, stored) = account.map_or((Uuid::nil(), None), |account| (account.id, account.password_hash.clone()));

    let outcome = check_password(visit, client_of, email.as_str(), password, stored.clone()).await;
    if let Err(Error::Refused(Refusal::InvalidCredentials)) = outcome {
        audit::record_for_account(
            visit,
            &mut *visit.backend.system.acquire().await?,
            if is_shut_out { Uuid::nil() } else { id },
            AuditAction::SignInFailed,
            Detail::Failure(SignInFault::WrongPassword),
        )
        .await?;
        let elsewhere: Vec<_> = accounts
            .iter()
            .filter(|account| account.may_sign_in)
            .filter_map(|account| account.client_of)
            .filter(|other| Some(*other) != client_of)
            .collect();
        if !elsewhere.is_empty() {
            telemetry::note(
                telemetry::TENANT_MISMATCH,
                Some(visit.address),
                client_of.map(tablo_model::account::slug).as_deref(),
                &elsewhere,
            );
        }
    }
    outcome?;
    require(!is_shut_out, Refusal::AccessEnded)?;

    let mut tx = visit.backend.system.begin().await?;
    // A reset that committed during the check has ended all sign-ins, and must not miss this one.
    sqlx::query!("select from accounts where id = $1 and password_hash = $2 for share", id, stored)
        .fetch_optional(&mut *tx)
        .await?
        .ok_or(Refusal::InvalidCredentials)?;
    sign_ins::start(visit, tx, id, SignInMethod::Password, None).await
}

/// For someone who is signed in already. A wrong one is then a fault of the form's `field`.
pub(super) async fn check_own_password(
    visit: &Visit,
    field: &str,
    client_of: Option<Uuid>,
    password: &str,
    stored: Option<String>,
) -> Result<()> {
    match check_password(visit, client_of, &visit.actor()?.me.email, password, stored).await {
        Err(Error::Refused(Refusal::InvalidCredentials)) => Err(Refusal::invalid(field, Problem::WrongPassword).into()),
        outcome => outcome,
    }
}

/// Checks a password within the limit on failed attempts.
pub(crate) async fn check_password(
    visit: &Visit,
    client_of: Option<Uuid>,
    email: &str,
    password: &str,
    stored: Option<String>,
) -> Result<()> {
    // Waiting for the turn first keeps a crowd of honest sign-ins from counting as failures while they queue.
    let turn = visit.backend.passwords.turn().await?;
    let attempt = rate_limit::guess_password(visit, &format!("{client_of:?} {email}")).await?;
    if turn.verify(password, stored).await? {
        attempt.forgive(&visit.backend).await
    } else {
        telemetry::note(telemetry::WRONG_PASSWORDS, Some(visit.address), None, &[]);
        Err(Refusal::InvalidCredentials.into())
    }
}
