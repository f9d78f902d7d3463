//! Sessions, which Tablo calls sign-ins: a random cookie, and a row that can be deleted to end it.
//!
//! A session expires by the two lifetimes here. `identify` checks them on each request, and `cleanup` deletes the rows.

use chrono::TimeDelta;
use sqlx::{PgConnection, PgTransaction};
use tablo_model::account::{Locale, Me};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInMethod};
use tablo_model::link::LocalPath;
use uuid::Uuid;

use super::reset::{self, Kept};
use super::{identify, rate_limit, several_portals};
use crate::platform::secret::{self, Token};
use crate::tenancy::{audit, invites};
use crate::{Actor, Backend, Result, Surface, Visit};

/// A session expires once it has not been used for this long.
pub const IDLE_LIFETIME: TimeDelta = TimeDelta::days(30);
/// A session expires at this age, however much it is used.
pub const TOTAL_LIFETIME: TimeDelta = TimeDelta::days(90);
/// Between the first factor and the second.
pub(super) const AWAITING_CODE_LIFETIME: TimeDelta = TimeDelta::minutes(10);
/// The cleanup job ends those beyond this, least recently used first.
pub(crate) const KEPT_PER_ACCOUNT: i64 = 300;
pub(crate) const COOKIE: &str = "sign_in";

/// How far someone has come once their first factor was right.
#[doc(alias = "LoginOutcome")]
pub enum Entry {
    In(Box<Me>),
    /// The cookie counts for nothing until [`super::second_factor::complete_sign_in`].
    CodeNeeded,
    /// The account belongs to no organization at present. The cookie is good only for accepting an invite.
    Nowhere,
}

impl Entry {
    /// The page that comes next for someone on their way to `callback`.
    pub fn destination(&self, callback: &LocalPath) -> LocalPath {
        match self {
            Self::In(_) => callback.clone(),
            Self::CodeNeeded => LocalPath::parse("/two-factor").resuming_at(callback),
            Self::Nowhere if callback.as_str().starts_with("/accept-invite?") => callback.clone(),
            Self::Nowhere => LocalPath::parse("/login?error=nowhere"),
        }
    }
}

/// Commits `tx` together with a new sign-in, which replaces the one that the browser had. Every way of signing in
/// with one factor ends here, so none can get round the second.
pub(crate) async fn start(
    visit: &Visit,
    tx: PgTransaction<'static>,
    account: Uuid,
    method: SignInMethod,
    working_in: Option<Uuid>,
) -> Result<Entry> {
    insert(visit, tx, account, Start { method, working_in, ..Start::default() }).await
}

/// The password takes effect when this sign-in gives its code, or gives way to one with a passkey.
pub(super) async fn start_with_new_password(
    visit: &Visit,
    tx: PgTransaction<'static>,
    account: Uuid,
    hash: &str,
) -> Result<Entry> {
    insert(
        visit,
        tx,
        account,
        Start { method: SignInMethod::ResetLink, pending_password_hash: Some(hash), ..Start::default() },
    )
    .await
}

/// A passkey is two factors by itself, so no code is asked for.
pub(super) async fn start_with_passkey(
    visit: &Visit,
    mut tx: PgTransaction<'static>,
    account: Uuid,
    passkey: Uuid,
) -> Result<Entry> {
    let pending = sqlx::query_scalar!(
        "select pending_password_hash from sign_ins where (token_hash, account_id) = ($1, $2) and created_at > $3",
        latest(visit),
        account,
        visit.backend.now() - AWAITING_CODE_LIFETIME,
    );
    if let Some(hash) = pending.fetch_optional(&mut *tx).await?.flatten() {
        reset::take_effect(visit, &mut tx, account, &hash, Kept { passkey: Some(passkey), sign_in: None }).await?;
    }
    insert(visit, tx, account, Start { method: SignInMethod::Passkey, passkey: Some(passkey), ..Start::default() })
        .await
}

#[derive(Default)]
struct Start<'a> {
    method: SignInMethod,
    working_in: Option<Uuid>,
    passkey: Option<Uuid>,
    pending_password_hash: Option<&'a str>,
}

async fn insert(visit: &Visit, mut tx: PgTransaction<'static>, account: Uuid, start: Start<'_>) -> Result<Entry> {
    let Start { method, working_in, passkey, pending_password_hash } = start;
    rate_limit::sign_in(&visit.backend, &mut tx, account).await?;
    let replaced = if visit.surface == Surface::Portal {
        several_portals::make_room(visit, &mut tx, account).await?;
        None
    } else {
        presented(visit)
    };
    let token = Token::generate()?;
    let user_agent: String = visit.header("user-agent").unwrap_or_default().chars().take(300).collect();
    let awaits_code = sqlx::query_scalar!(
        "with replaced as (delete from sign_ins where token_hash = $10)
        insert into sign_ins (id, token_hash, account_id, working_in, created_at, last_seen_at, domain_id, method,
            address, user_agent, awaits_code, passkey_id, pending_password_hash)
        select $1, $2, id, $4, $5, $5, $6, $7, $8, $9, has_second_factor and $11::uuid is null, $11, $12 from accounts
        where id = $3 and may_sign_in(id, $5)
        returning awaits_code",
        Uuid::new_v4(),
        token.hash(),
        account,
        working_in,
        visit.backend.now(),
        visit.surface.domain(),
        method.as_str(),
        visit.address.to_string(),
        user_agent,
        replaced,
        passkey,
        pending_password_hash,
    )
    .fetch_optional(&mut *tx)
    .await?;
    if awaits_code == Some(false) {
        return admit(visit, tx, account, Detail::SignIn { method, with_code: false }, &token).await;
    }
    tx.commit().await?;
    set_cookie(visit, &token);
    Ok(if awaits_code.is_some() { Entry::CodeNeeded } else { Entry::Nowhere })
}

/// Commits a sign-in that has passed every check.
pub(super) async fn admit(
    visit: &Visit,
    mut tx: PgTransaction<'static>,
    account: Uuid,
    detail: Detail,
    token: &Token,
) -> Result<Entry> {
    if visit.surface != Surface::App {
        invites::accept::by_signing_in(visit, &mut tx, account).await?;
    }
    audit::record_for_account(visit, &mut tx, account, AuditAction::SignedIn, detail).await?;
    tx.commit().await?;
    set_cookie(visit, token);
    let actor = identify::by_token(&visit.backend, &token.hash(), visit.surface.domain(), visit.locale).await?;
    Ok(actor.map_or(Entry::Nowhere, |actor| Entry::In(Box::new(actor.me))))
}

pub(crate) fn set_cookie(visit: &Visit, token: &Token) {
    visit.set_cookie(COOKIE, token.expose(), TOTAL_LIFETIME);
}

/// A sign-in that no browser asked for, for the demo's seeding and for tests.
pub(crate) async fn insert_bare(backend: &Backend, account: Uuid) -> Result<Token> {
    let token = Token::generate()?;
    sqlx::query!(
        "insert into sign_ins (id, token_hash, account_id, created_at, last_seen_at) values ($1, $2, $3, $4, $4)",
        Uuid::new_v4(),
        token.hash(),
        account,
        backend.now(),
    )
    .execute(&backend.system)
    .await?;
    Ok(token)
}

pub(crate) async fn impersonate(backend: &Backend, account: Uuid) -> Result<Actor> {
    let token = insert_bare(backend, account).await?;
    Ok(identify::by_token(backend, &token.hash(), None, Locale::default())
        .await?
        .ok_or(tablo_model::Refusal::NotFound)?)
}

/// The id of this browser's sign-in, if it is that account's. Unlike an actor, it needs no organization.
pub(crate) async fn held_by(visit: &Visit, database: &mut PgConnection, account: Option<Uuid>) -> Result<Option<Uuid>> {
    let now = visit.backend.now();
    let found = sqlx::query_scalar!(
        "select id from sign_ins
         where token_hash = $1 and account_id = $2 and not awaits_code and last_seen_at > $3 and created_at > $4",
        presented(visit),
        account,
        now - IDLE_LIFETIME,
        now - TOTAL_LIFETIME,
    );
    Ok(found.fetch_optional(database).await?)
}

/// How they signed in, if that is known.
pub(crate) async fn method_of(actor: &Actor) -> Result<Option<SignInMethod>> {
    let method = sqlx::query_scalar!("select method from sign_ins where id = $1", actor.sign_in_id);
    Ok(method.fetch_optional(&actor.backend.system).await?.and_then(|method| method.parse().ok()))
}

/// Signs this browser out. Its sign-ins to other organizations' portals stay.
#[doc(alias = "logout")]
pub async fn end(visit: &Visit) -> Result<()> {
    let mut tx = visit.backend.system.begin().await?;
    sqlx::query!("delete from sign_ins where token_hash = $1", presented(visit)).execute(&mut *tx).await?;
    if let Some(actor) = &visit.actor {
        audit::record_for_account(visit, &mut tx, actor.me.id, AuditAction::SignedOut, Detail::Nothing).await?;
    }
    tx.commit().await?;
    visit.clear_cookie(&visit.sign_in_cookie);
    if visit.actor.is_some() && !several_portals::holds_another(visit) {
        // Without it, the screens drop the drafts that they keep in the browser.
        visit.clear_cookie("drafts");
    }
    Ok(())
}

pub(crate) async fn end_all(tx: &mut PgConnection, account: Uuid, except: Option<Uuid>) -> Result<()> {
    sqlx::query!("delete from sign_ins where account_id = $1 and id is distinct from $2", account, except)
        .execute(tx)
        .await?;
    Ok(())
}

/// The hash of the bearer token or cookie that the request shows.
pub(crate) fn presented(visit: &Visit) -> Option<Vec<u8>> {
    bearer_or(visit, &visit.sign_in_cookie)
}

/// [`presented`], for the sign-in that the browser made last.
pub(super) fn latest(visit: &Visit) -> Option<Vec<u8>> {
    bearer_or(visit, COOKIE)
}

fn bearer_or(visit: &Visit, cookie: &str) -> Option<Vec<u8>> {
    let bearer = visit.header("authorization").and_then(|value| value.split_once(' '));
    match bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        Some((_, token)) => Some(secret::hash(token)),
        None => visit.cookie(cookie).map(|token| secret::hash(&token)),
    }
}

pub(crate) async fn expired_among(backend: &Backend, token_hashes: &[Vec<u8>]) -> Result<Vec<Vec<u8>>> {
    let expired = sqlx::query_scalar!(
        "select token_hash from sign_ins where token_hash = any ($1) and (last_seen_at <= $2 or created_at <= $3)",
        token_hashes,
        backend.now() - IDLE_LIFETIME,
        backend.now() - TOTAL_LIFETIME,
    );
    Ok(expired.fetch_all(&backend.system).await?)
}
