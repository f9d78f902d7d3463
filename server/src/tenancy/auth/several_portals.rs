//! On the shared host, a client of several organizations stays signed in to each.
//!
//! The latest sign-in has the usual cookie. An earlier one moves to a cookie that is named after its organization.

use axum::http::Uri;
use sqlx::PgConnection;
use tablo_model::account::slug;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use super::sign_ins::{COOKIE, IDLE_LIFETIME, TOTAL_LIFETIME};
use crate::platform::secret;
use crate::{Result, Surface, Visit};

/// The names and tokens of the browser's sign-ins, the latest first.
fn held(visit: &Visit) -> Vec<(String, String)> {
    let mut cookies: Vec<_> = visit.cookies().filter(|(name, _)| name.starts_with(COOKIE)).collect();
    cookies.sort();
    cookies
}

/// Besides the sign-in that this request is about.
pub(super) fn holds_another(visit: &Visit) -> bool {
    held(visit).iter().any(|(name, _)| *name != visit.sign_in_cookie)
}

fn hashes(held: &[(String, String)]) -> Vec<Vec<u8>> {
    held.iter().map(|(_, token)| secret::hash(token)).collect()
}

/// Picks the sign-in that the request is about: by what it names, or else by what the page that it came from does.
pub(crate) async fn choose(visit: &mut Visit, uri: &Uri) -> Result<()> {
    let held = held(visit);
    if visit.surface != Surface::Portal || held.iter().all(|(name, _)| name == COOKIE) {
        return Ok(());
    }
    let paths = [LocalPath::parse(&uri.to_string()), visit.referer()];
    let tablo_in = |path: &LocalPath| path.as_str().split(['/', '?']).find_map(|step| step.parse::<Uuid>().ok());
    let now = visit.backend.now();
    let chosen = sqlx::query_scalar!(
        r#"select held.number as "number!"
           from unnest($1::bytea[]) with ordinality held (token_hash, number)
           join sign_ins using (token_hash) join accounts on accounts.id = account_id
           where last_seen_at > $5 and sign_ins.created_at > $6
           order by account_id is distinct from $2, (
               select min(clue.number) from unnest($3::text[], $4::uuid[]) with ordinality clue (tenant, tablo, number)
               where coalesce(
                   lower(tenant) = slug(client_of),
                   exists (select from tablos where (organization_id, id) = (client_of, tablo)))),
               held.number
           limit 1"#,
        &hashes(&held),
        paths[0].parameter("account").and_then(|id| id.parse::<Uuid>().ok()),
        &paths.each_ref().map(|path| path.parameter("tenant").filter(|slug| !slug.contains('\0')))
            as &[Option<String>],
        &paths.each_ref().map(tablo_in) as &[Option<Uuid>],
        now - IDLE_LIFETIME,
        now - TOTAL_LIFETIME,
    );
    let number = chosen.fetch_optional(&visit.backend.system).await?.unwrap_or(1);
    visit.sign_in_cookie =
        (1..).zip(held).find(|(own, _)| *own == number).map(|(_, (name, _))| name).unwrap_or_default();
    Ok(())
}

/// Before a new sign-in takes the usual cookie. It ends the browser's earlier one of the same organization, and sets
/// aside that of another.
pub(super) async fn make_room(visit: &Visit, tx: &mut PgConnection, account: Uuid) -> Result<()> {
    let held = held(visit);
    let kept = sqlx::query!(
        r#"with replaced as (
               delete from sign_ins using accounts
               where token_hash = any ($1) and accounts.id = account_id
                   and (awaits_code or client_of = (select client_of from accounts where id = $2))
               returning sign_ins.id)
           select token_hash, client_of as "client_of!" from sign_ins join accounts on accounts.id = account_id
           where token_hash = any ($1) and client_of is not null and sign_ins.id not in (table replaced)"#,
        &hashes(&held),
        account,
    )
    .fetch_all(tx)
    .await?;
    for (name, token) in &held {
        match (kept.iter().find(|sign_in| sign_in.token_hash == secret::hash(token)), name == COOKIE) {
            (Some(latest), true) => {
                visit.set_cookie(&format!("{COOKIE}_{}", slug(latest.client_of)), token, TOTAL_LIFETIME);
            }
            // Unless the latest has just been put there.
            (None, false) if !kept.iter().any(|other| name.ends_with(&slug(other.client_of))) => {
                visit.clear_cookie(name)
            }
            _ => {}
        }
    }
    Ok(())
}
