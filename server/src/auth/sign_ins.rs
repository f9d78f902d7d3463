//! Staying signed in: a random cookie, and a row that can be deleted to end it.

use chrono::TimeDelta;
use sqlx::{PgConnection, PgTransaction};
use tablo_model::Refusal;
use tablo_model::account::{Locale, Me, Role, Theme};
use uuid::Uuid;

use crate::actor::Membership;
use crate::secret::{self, Token};
use crate::{Actor, Backend, Result, Visit};

pub const IDLE_LIFETIME: TimeDelta = TimeDelta::days(30);
pub const TOTAL_LIFETIME: TimeDelta = TimeDelta::days(90);
/// How stale `last_seen_at` may be. It spares most requests a write.
const SEEN_PRECISION: TimeDelta = TimeDelta::minutes(5);
const COOKIE: &str = "sign_in";

/// Commits `tx` together with a new sign-in, which replaces the one that the browser had.
pub(crate) async fn start(
    visit: &Visit,
    mut tx: PgTransaction<'static>,
    account: Uuid,
    working_in: Option<Uuid>,
) -> Result<Actor> {
    let token = Token::generate()?;
    sqlx::query!(
        "with replaced as (delete from sign_ins where token_hash = $6)
        insert into sign_ins (id, token_hash, account_id, working_in, created_at, last_seen_at)
        values ($1, $2, $3, $4, $5, $5)",
        Uuid::new_v4(),
        token.hash(),
        account,
        working_in,
        visit.backend.now(),
        presented(visit),
    )
    .execute(&mut *tx)
    .await?;
    tx.commit().await?;
    visit.set_cookie(COOKIE, token.expose(), TOTAL_LIFETIME);
    Ok(find(&visit.backend, &token.hash(), visit.locale).await?.ok_or(Refusal::Forbidden)?)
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
    Ok(find(backend, &token.hash(), Locale::default()).await?.ok_or(Refusal::NotFound)?)
}

pub async fn end(visit: &Visit) -> Result<()> {
    sqlx::query!("delete from sign_ins where token_hash = $1", presented(visit)).execute(&visit.backend.system).await?;
    visit.clear_cookie(COOKIE);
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
    let bearer = visit.header("authorization").and_then(|value| value.split_once(' '));
    match bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        Some((_, token)) => Some(secret::hash(token)),
        None => visit.cookie(COOKIE).map(|token| secret::hash(&token)),
    }
}

/// Who holds this token, if it is still good and they still belong somewhere.
pub(crate) async fn find(backend: &Backend, token_hash: &[u8], browser_locale: Locale) -> Result<Option<Actor>> {
    let now = backend.now();
    let rows = sqlx::query!(
        r#"select sign_ins.id, last_seen_at, accounts.id as account_id, email, accounts.name, accounts.avatar_id,
            accounts.locale as "locale: Locale", time_zone, theme as "theme: Theme",
            role as "role: Role", organization_id, organizations.name as organization_name
        from sign_ins
        join accounts on accounts.id = sign_ins.account_id
        join people on people.account_id = accounts.id and is_active
        join organizations on organizations.id = organization_id
        where token_hash = $1 and last_seen_at > $2 and sign_ins.created_at > $3
        order by organization_id is distinct from working_in, joined_at"#,
        token_hash,
        now - IDLE_LIFETIME,
        now - TOTAL_LIFETIME,
    )
    .fetch_all(&backend.system)
    .await?;
    let memberships = rows.iter().map(|row| Membership {
        organization_id: row.organization_id,
        organization_name: row.organization_name.clone(),
        role: row.role,
    });
    let memberships = memberships.collect();
    let Some(row) = rows.into_iter().next() else { return Ok(None) };
    if now - row.last_seen_at > SEEN_PRECISION {
        sqlx::query!("update sign_ins set last_seen_at = $2 where id = $1", row.id, now)
            .execute(&backend.system)
            .await?;
    }
    let me = Me {
        id: row.account_id,
        email: row.email,
        name: row.name,
        avatar_id: row.avatar_id,
        is_client: !row.role.is_staff(),
        locale: row.locale.unwrap_or(browser_locale),
        time_zone: row.time_zone,
        theme: row.theme,
        role: row.role,
        organization_id: row.organization_id,
        organization_name: row.organization_name,
    };
    Ok(Some(Actor { me, backend: backend.clone(), sign_in_id: row.id, memberships }))
}
