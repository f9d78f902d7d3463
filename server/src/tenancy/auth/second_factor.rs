//! Codes from an authenticator app (TOTP), and the recovery codes that stand in for it. Each works once.

use anyhow::{Context, anyhow};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInFault, SignInMethod};
use tablo_model::email::EmailAddress;
use tablo_model::refusal::{Conflict, Problem};
use tablo_model::sign_in::Enrolment;
use totp_rs::{Builder, Totp};
use uuid::Uuid;

use super::reset::{Kept, take_effect};
use super::sign_ins::{self, AWAITING_CODE_LIFETIME, Entry};
use super::{passkeys, rate_limit, security_mail, totp_secrets};
use crate::platform::error::require;
use crate::platform::secret::{self, Token};
use crate::platform::telemetry;
use crate::tenancy::audit;
use crate::{Actor, Backend, Result, Visit};

const RECOVERY_CODES: usize = 10;

#[derive(Serialize, Deserialize)]
struct UnconfirmedSecondFactor {
    secret: [u8; totp_secrets::LENGTH],
    recovery_codes: Vec<String>,
}

impl UnconfirmedSecondFactor {
    fn generate() -> Result<Self> {
        let mut secret = [0; totp_secrets::LENGTH];
        getrandom::fill(&mut secret).map_err(|error| anyhow!("no randomness: {error}"))?;
        Ok(Self { secret, recovery_codes: new_recovery_codes()? })
    }
}

/// 80 bits each, which is too many to find from a stolen hash.
fn new_recovery_codes() -> Result<Vec<String>> {
    let code = |_| Token::generate().map(|token| [0, 5, 10, 15].map(|at| &token.expose()[at..at + 5]).join("-"));
    (0..RECOVERY_CODES).map(code).collect()
}

/// In place of any earlier ones.
async fn store_recovery_codes(tx: &mut PgConnection, account: Uuid, codes: &[String]) -> Result<()> {
    let hashes: Vec<_> = codes.iter().map(|code| secret::hash(&digits(code))).collect();
    sqlx::query!(
        "with earlier as (delete from recovery_codes where account_id = $1)
         insert into recovery_codes select $1, unnest($2::bytea[])",
        account,
        &hashes,
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// Starts setting up, or shows again what was started. Nothing is in force until [`confirm`].
pub async fn enrol(actor: &Actor) -> Result<Enrolment> {
    passkeys::require_shown(actor)?;
    let pending = sqlx::query_scalar!(
        r#"update sign_ins set pending_second_factor = coalesce(pending_second_factor, $2)
        where id = $1 and not (select has_second_factor from accounts where accounts.id = account_id)
        returning pending_second_factor as "pending!""#,
        actor.sign_in_id,
        serde_json::to_value(UnconfirmedSecondFactor::generate()?)?,
    );
    let pending =
        pending.fetch_optional(&actor.backend.system).await?.ok_or(Refusal::Conflict(Conflict::AlreadySetUp))?;
    let UnconfirmedSecondFactor { secret, recovery_codes } = serde_json::from_value(pending)?;
    // A colon separates the two parts of the label, and a long name would not fit a QR code that phones can read.
    let issuer: String = if actor.me.is_client { &actor.me.organization_name } else { "Tablo" }
        .replace(':', " ")
        .chars()
        .take(40)
        .collect();
    let totp = builder(&secret)
        .with_issuer(Some(issuer))
        .with_account_name(actor.me.email.as_str())
        .build()
        .context("TOTP")?;
    let otpauth_url = totp.to_url().context("TOTP")?;
    let qr_svg = qrcode::QrCode::new(&otpauth_url)
        .context("QR code")?
        .render::<qrcode::render::svg::Color>()
        .module_dimensions(4, 4)
        .build();
    Ok(Enrolment { secret: totp.secret().to_base32(), otpauth_url, qr_svg, recovery_codes })
}

/// Turns it on, and ends the other sign-ins, which never showed a code.
pub async fn confirm(visit: &Visit, code: &str) -> Result<()> {
    let (actor, backend) = (visit.actor()?, &visit.backend);
    passkeys::require_shown(&actor)?;
    super::require_fresh(&actor).await?;
    let mut tx = backend.system.begin().await?;
    sqlx::query!("select from accounts where id = $1 for no key update", actor.me.id).execute(&mut *tx).await?;
    let pending = sqlx::query_scalar!("select pending_second_factor from sign_ins where id = $1", actor.sign_in_id);
    let pending: UnconfirmedSecondFactor =
        serde_json::from_value(pending.fetch_one(&mut *tx).await?.ok_or_else(wrong_code)?)?;
    let step = step_of(backend, &pending.secret, &digits(code)).ok_or_else(wrong_code)?;
    store_recovery_codes(&mut tx, actor.me.id, &pending.recovery_codes).await?;
    sqlx::query!(
        "with shown as (update sign_ins set pending_second_factor = null where account_id = $1)
        update accounts set totp_secret = $2, totp_step = $3 where id = $1",
        actor.me.id,
        totp_secrets::to_store(&backend.settings, actor.me.id, &pending.secret)?,
        step,
    )
    .execute(&mut *tx)
    .await?;
    sign_ins::end_all(&mut tx, actor.me.id, Some(actor.sign_in_id)).await?;
    audit::record_for_account(visit, &mut tx, actor.me.id, AuditAction::SecondFactorOn, Detail::Nothing).await?;
    security_mail::queue(&mut tx, actor.me.id, AuditAction::SecondFactorOn).await?;
    Ok(tx.commit().await?)
}

/// For a code from the app, or one of the old recovery codes, all of which end.
pub async fn renew_recovery_codes(visit: &Visit, code: &str) -> Result<Vec<String>> {
    let (account, codes) = (visit.actor()?.me.id, new_recovery_codes()?);
    spend_code(visit, account, code).await?;
    let mut tx = visit.backend.system.begin().await?;
    let still_on = sqlx::query!("select from accounts where id = $1 and has_second_factor for no key update", account);
    still_on.fetch_optional(&mut *tx).await?.ok_or_else(wrong_code)?;
    store_recovery_codes(&mut tx, account, &codes).await?;
    audit::record_for_account(visit, &mut tx, account, AuditAction::RecoveryCodesRenewed, Detail::Nothing).await?;
    tx.commit().await?;
    Ok(codes)
}

pub async fn turn_off(visit: &Visit, code: &str) -> Result<()> {
    let account = visit.actor()?.me.id;
    spend_code(visit, account, code).await?;
    let mut tx = visit.backend.system.begin().await?;
    forget(&mut tx, account).await?;
    audit::record_for_account(visit, &mut tx, account, AuditAction::SecondFactorOff, Detail::Nothing).await?;
    Ok(tx.commit().await?)
}

/// The operator's way to help someone who has lost both their device and their recovery codes.
pub async fn reset(backend: &Backend, email: &EmailAddress, client_of_slug: Option<&str>) -> anyhow::Result<()> {
    let mut tx = backend.system.begin().await?;
    let account = sqlx::query_scalar!(
        "select id from accounts where email = $1 and slug(client_of) is not distinct from lower($2)",
        email.as_str(),
        client_of_slug
    );
    let account =
        account.fetch_optional(&mut *tx).await?.context("there is no such account. For a client, add --tenant")?;
    forget(&mut tx, account).await?;
    sqlx::query!("delete from passkeys where account_id = $1", account).execute(&mut *tx).await?;
    sign_ins::end_all(&mut tx, account, None).await?;
    audit::Entry { subject: Some(account), ..audit::Entry::default() }
        .insert(backend, &mut tx, AuditAction::SecondFactorOff, Detail::Nothing)
        .await?;
    Ok(tx.commit().await?)
}

/// Finishes a sign-in that was waiting for a code. It gets a new cookie.
pub async fn complete_sign_in(visit: &Visit, code: &str) -> Result<Entry> {
    let waiting = sqlx::query!(
        r#"select id, account_id, method as "method: SignInMethod" from sign_ins
           where token_hash = $1 and awaits_code and domain_id is not distinct from $2 and created_at > $3"#,
        sign_ins::latest(visit),
        visit.surface.domain(),
        visit.backend.now() - AWAITING_CODE_LIFETIME,
    );
    let waiting = waiting.fetch_optional(&visit.backend.system).await?.ok_or(Refusal::Unauthenticated)?;
    spend_code(visit, waiting.account_id, code).await?;
    let token = Token::generate()?;
    let mut tx = visit.backend.system.begin().await?;
    let pending = sqlx::query_scalar!(
        "update sign_ins set awaits_code = false, token_hash = $2 where id = $1 returning pending_password_hash",
        waiting.id,
        token.hash(),
    );
    if let Some(hash) = pending.fetch_optional(&mut *tx).await?.ok_or(Refusal::Unauthenticated)? {
        let kept = Kept { sign_in: Some(waiting.id), passkey: None };
        take_effect(visit, &mut tx, waiting.account_id, &hash, kept).await?;
    }
    sign_ins::admit(visit, tx, waiting.account_id, Detail::SignIn { method: waiting.method, with_code: true }, &token)
        .await
}

async fn spend_code(visit: &Visit, account: Uuid, code: &str) -> Result<()> {
    let (backend, code) = (&visit.backend, digits(code));
    let attempt = rate_limit::guess_code(visit, account).await?;
    let mut database = backend.system.acquire().await?;
    let secret = sqlx::query_scalar!("select totp_secret from accounts where id = $1", account)
        .fetch_one(&mut *database)
        .await?;
    let secret = secret.and_then(|stored| totp_secrets::read(&backend.settings, account, &stored));
    let spent = match secret.and_then(|secret| step_of(backend, &secret, &code)) {
        Some(step) => {
            sqlx::query!("update accounts set totp_step = $2 where id = $1 and totp_step < $2", account, step)
        }
        None => sqlx::query!(
            "delete from recovery_codes where (account_id, code_hash) = ($1, $2)",
            account,
            secret::hash(&code)
        ),
    };
    if spent.execute(&mut *database).await?.rows_affected() == 0 {
        audit::record_for_account(
            visit,
            &mut database,
            account,
            AuditAction::SignInFailed,
            Detail::Failure(SignInFault::WrongCode),
        )
        .await?;
        telemetry::note(telemetry::WRONG_CODES, Some(visit.address), None, &[]);
        return Err(wrong_code().into());
    }
    drop(database);
    attempt.forgive(backend).await
}

async fn forget(tx: &mut PgConnection, account: Uuid) -> Result<()> {
    let forgotten = sqlx::query!(
        "with codes as (delete from recovery_codes where account_id = $1)
        update accounts set totp_secret = null where id = $1",
        account,
    );
    require(forgotten.execute(&mut *tx).await?.rows_affected() == 1, Refusal::NotFound)?;
    security_mail::queue(tx, account, AuditAction::SecondFactorOff).await
}

/// The 30-second step that the code belongs to: the current one, or one beside it.
fn step_of(backend: &Backend, secret: &[u8], code: &str) -> Option<i64> {
    let totp: Totp = builder(secret).build().ok()?;
    totp.check(code, backend.now().timestamp().cast_unsigned()).map(u64::cast_signed)
}

fn builder(secret: &[u8]) -> Builder {
    Builder::new().with_secret(secret.to_vec()).with_skew(1)
}

/// Without the spaces and dashes with which codes are shown.
fn digits(code: &str) -> String {
    code.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
}

fn wrong_code() -> Refusal {
    Refusal::invalid("code", Problem::WrongCode)
}
