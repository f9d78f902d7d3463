//! One named limit for each thing that could be abused. Hits are in Postgres, so all machines share them.

use chrono::TimeDelta;
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::email::EmailAddress;
use uuid::Uuid;

use crate::platform::secret;
use crate::{Backend, Result, Visit};

struct Limit {
    name: &'static str,
    hits: i64,
    window: TimeDelta,
}

const FAILURES_PER_ACCOUNT: Limit = Limit { name: "failures/account", hits: 10, window: TimeDelta::minutes(15) };
const FAILURES_PER_NETWORK: Limit = Limit { name: "failures/network", hits: 100, window: TimeDelta::minutes(15) };
const CODES_PER_ACCOUNT: Limit = Limit { name: "codes/account", hits: 10, window: TimeDelta::minutes(15) };
const MAILED_CODES: Limit = Limit { name: "mailed codes/account", hits: 15, window: TimeDelta::days(1) };
const MAILS_PER_ADDRESS: Limit = Limit { name: "mails/address", hits: 5, window: TimeDelta::hours(1) };
const MAILS_PER_NETWORK: Limit = Limit { name: "mails/network", hits: 30, window: TimeDelta::hours(1) };

const INVITES_PER_ADDRESS: Limit = Limit { name: "invites/address", hits: 10, window: TimeDelta::hours(1) };
const SIGN_INS_PER_ACCOUNT: Limit = Limit { name: "sign-ins/account", hits: 300, window: TimeDelta::hours(1) };

const CHALLENGES_PER_NETWORK: Limit = Limit { name: "challenges/network", hits: 300, window: TimeDelta::minutes(15) };

/// Hits that were counted, and can be taken back.
pub struct Attempt(Uuid);

/// Counts a guess at a password as failed until it is forgiven, so that parallel guesses cannot outrun the limit.
pub async fn guess_password(visit: &Visit, account: &str) -> Result<Attempt> {
    let network = visit.network();
    spend(
        &visit.backend,
        [(FAILURES_PER_NETWORK, network.clone()), (FAILURES_PER_ACCOUNT, format!("{network} {account}"))],
    )
    .await
}

/// Six digits are few, so these guesses count against the account from wherever they come.
pub async fn guess_code(visit: &Visit, account: Uuid) -> Result<Attempt> {
    spend(&visit.backend, [(FAILURES_PER_NETWORK, visit.network()), (CODES_PER_ACCOUNT, account.to_string())]).await
}

/// Across all of an address's codes, and whether or not it is known. Someone who runs out can still use the link.
pub async fn guess_mailed_code(visit: &Visit, organization: Uuid, email: &EmailAddress) -> Result<Attempt> {
    let account = format!("{organization} {email}");
    spend(&visit.backend, [(FAILURES_PER_NETWORK, visit.network()), (MAILED_CODES, account)]).await
}

/// Counts a mail that a visitor asks for, whether or not the address is known.
pub async fn mail(visit: &Visit, to: &EmailAddress) -> Result<()> {
    spend(&visit.backend, [(MAILS_PER_NETWORK, visit.network()), (MAILS_PER_ADDRESS, to.to_string())]).await?;
    Ok(())
}

/// Counts an invite of this address to a tablo or an organization, sent or resent. Cancelling gives nothing back.
pub async fn invite(backend: &Backend, tx: &mut PgConnection, place: Uuid, to: &EmailAddress) -> Result<()> {
    count(backend, tx, Uuid::new_v4(), INVITES_PER_ADDRESS, &format!("{place} {to}")).await
}

/// Counts a sign-in that succeeds, because each adds to the audit log.
pub async fn sign_in(backend: &Backend, tx: &mut PgConnection, account: Uuid) -> Result<()> {
    count(backend, tx, Uuid::new_v4(), SIGN_INS_PER_ACCOUNT, &account.to_string()).await
}

/// Counts a passkey's challenge, because any visitor can ask for one and each is stored.
pub async fn challenge(visit: &Visit, tx: &mut PgConnection) -> Result<()> {
    count(&visit.backend, tx, Uuid::new_v4(), CHALLENGES_PER_NETWORK, &visit.network()).await
}

impl Attempt {
    pub async fn forgive(self, backend: &Backend) -> Result<()> {
        sqlx::query!("delete from rate_limit_hits where id = $1", self.0).execute(&backend.system).await?;
        Ok(())
    }
}

async fn spend(backend: &Backend, limits: [(Limit, String); 2]) -> Result<Attempt> {
    let (id, mut tx) = (Uuid::new_v4(), backend.system.begin().await?);
    for (limit, subject) in limits {
        count(backend, &mut tx, id, limit, &subject).await?;
    }
    tx.commit().await?;
    Ok(Attempt(id))
}

async fn count(backend: &Backend, tx: &mut PgConnection, attempt: Uuid, limit: Limit, subject: &str) -> Result<()> {
    let (key, now) = (secret::hash(&format!("{} {subject}", limit.name)), backend.now());
    let counted =
        sqlx::query_scalar!("select count_hit($1, $2, $3, $4, $5)", attempt, key, limit.hits, now, now + limit.window);
    let Some(frees_up_at) = counted.fetch_one(tx).await? else { return Ok(()) };
    tracing::info!(limit = limit.name, "rate_limited");
    let retry_after_seconds = u32::try_from((frees_up_at - now).num_seconds() + 1).unwrap_or(1);
    Err(Refusal::RateLimited { retry_after_seconds }.into())
}
