//! Answers a form that was sent without JavaScript: a redirect, with the outcome waiting for the next page.
//!
//! The outcome is kept in Postgres rather than in the URL or a cookie, because it can hold a long, private text.

use axum::http::Uri;
use axum::response::{IntoResponse, Response};
use chrono::TimeDelta;
use tablo_model::form::{Done, Flash, Leftover};
use tablo_model::link::{self, LocalPath};
use tablo_model::{Refusal, sticky_ticks};

use super::idempotency::FormRefused;
use super::{Json, Uploaded, redirect, to_sign_in};
use crate::platform::secret::{self, Token};
use crate::{Result, Visit};

const COOKIE: &str = "flash";
/// A secret travels in a cookie of its own, so that no table ever holds it.
const SECRET_COOKIE: &str = "secret";
/// Long enough to sign in again, when that is why the form was refused.
const LIFETIME: TimeDelta = TimeDelta::minutes(15);
/// How much of a draft is stored for someone who is not signed in.
const VISITOR_DRAFT_BYTES: usize = 64 << 10;
/// The next page takes its flash at once, so only a sender who loads none has more waiting. The oldest make room.
const KEPT_PER_SENDER: i64 = 10;
const KEPT_FOR_ALL_VISITORS: i64 = 500;

/// For the forms of one page; see `idempotency`.
pub fn new_key() -> uuid::Uuid {
    uuid::Uuid::new_v4()
}

/// The form's `action` says which form it is (`form`), and where to go after a success (`next`).
pub async fn answer(visit: &Visit, action: &Uri, posted: &[u8], outcome: Result<Done, Refusal>) -> Result<Response> {
    let option = |name| link::parameter(action.query().unwrap_or_default(), name);
    let page = visit.referer();
    let form = option("form").filter(|form| form.len() <= 20).unwrap_or_default();
    remember_tick(visit, &String::from_utf8_lossy(posted));
    let (flash, response) = match outcome {
        Ok(done) => {
            let next = option("next").filter(|_| done.leftover.is_none()).map_or(page.clone(), LocalPath::from);
            let response = redirect(done.destination.unwrap_or(next.to_string()));
            let Done { notice, leftover, secret, undo, .. } = done;
            (Flash { form, notice, leftover, secret, undo }, response)
        }
        Err(refusal) => {
            let mut response = if refusal == Refusal::Unauthenticated { to_sign_in(&page) } else { redirect(&page) };
            response.extensions_mut().insert(FormRefused);
            let leftover = Some(Leftover { refusal, draft: draft(visit, posted) });
            (Flash { form, leftover, ..Flash::default() }, response)
        }
    };
    let path = page.as_str().split('?').next().filter(|_| flash.leftover.is_some());
    leave(visit, &flash, path).await?;
    Ok(response)
}

fn remember_tick(visit: &Visit, posted: &str) {
    if let Some(key) = link::parameter(posted, sticky_ticks::FIELD) {
        let (cookie, is_ticked) = (visit.cookie(sticky_ticks::COOKIE), link::parameter(posted, "internal").is_some());
        visit
            .set_shared_cookie(sticky_ticks::COOKIE, &sticky_ticks::with(&cookie.unwrap_or_default(), &key, is_ticked));
    }
}

/// For a page. It sets the cookie again, because Safari drops one that a script has set after a week.
pub fn sticky_ticks(visit: &Visit) -> String {
    let ticked = sticky_ticks::with(&visit.cookie(sticky_ticks::COOKIE).unwrap_or_default(), "", false);
    if !ticked.is_empty() {
        visit.set_shared_cookie(sticky_ticks::COOKIE, &ticked);
    }
    ticked
}

/// An upload route serves programs, scripted forms and plain forms alike. `typed` is the form's text fields.
pub(crate) async fn answer_upload<T: IntoResponse>(
    visit: &Visit,
    action: &Uri,
    typed: &str,
    outcome: Result<(Done, T)>,
) -> Uploaded<T> {
    let response = if visit.wants_html() {
        let outcome = outcome.map(|(done, _)| done).map_err(crate::Error::into_refusal);
        answer(visit, action, typed.as_bytes(), outcome).await.into_response()
    } else if visit.is_from_screen() {
        outcome.map(|(done, _)| Json(done)).into_response()
    } else {
        outcome.map(|(_, for_programs)| for_programs).into_response()
    };
    Uploaded(response, std::marker::PhantomData)
}

/// Keeps the flash for the next page that this browser loads, or with `page` for the next load of that one.
pub async fn leave(visit: &Visit, flash: &Flash, page: Option<&str>) -> Result<()> {
    if flash.notice.is_none() && flash.leftover.is_none() && flash.secret.is_none() {
        return Ok(());
    }
    if let Some(secret) = &flash.secret {
        visit.set_cookie(SECRET_COOKIE, secret, TimeDelta::minutes(1));
    }
    let token = Token::generate()?;
    let (content, expires_at) =
        (serde_json::to_string(&Flash { secret: None, ..flash.clone() })?, visit.backend.now() + LIFETIME);
    let sender = visit.actor.as_ref().map_or_else(|| visit.network(), |actor| actor.me.id.to_string());
    sqlx::query!(
        "with oldest as (
           (select token_hash from flashes where sender = $5 order by expires_at desc offset $7)
           union (select token_hash from flashes where is_from_visitor and $6 order by expires_at desc offset $8)),
         dropped as (
           delete from flashes where token_hash in (
             select token_hash from flashes where token_hash in (table oldest) for update skip locked))
         insert into flashes (token_hash, page, content, expires_at, sender, is_from_visitor)
         values ($1, $2, $3, $4, $5, $6)",
        token.hash(),
        page,
        content,
        expires_at,
        sender,
        visit.actor.is_none(),
        KEPT_PER_SENDER - 1,
        KEPT_FOR_ALL_VISITORS - 1,
    )
    .execute(&visit.backend.system)
    .await?;
    visit.set_cookie(COOKIE, token.expose(), LIFETIME);
    Ok(())
}

/// The flash message that waits for this page, if any. It is shown once.
#[doc(alias = "flash")]
pub async fn take(visit: &Visit, page: &str) -> Result<Option<Flash>> {
    let Some(token) = visit.cookie(COOKIE) else { return Ok(None) };
    let content = sqlx::query_scalar!(
        "delete from flashes where token_hash = $1 and (page is null or page = $2) and expires_at > $3
        returning content",
        secret::hash(&token),
        page,
        visit.backend.now(),
    )
    .fetch_optional(&visit.backend.system)
    .await?;
    let Some(content) = content else { return Ok(None) };
    visit.clear_cookie(COOKIE);
    let secret = visit.cookie(SECRET_COOKIE).inspect(|_| visit.clear_cookie(SECRET_COOKIE));
    Ok(serde_json::from_str(&content).ok().map(|flash| Flash { secret, ..flash }))
}

/// What was typed, without the secrets.
fn draft(visit: &Visit, posted: &[u8]) -> Vec<(String, String)> {
    if visit.actor.is_none() && posted.len() > VISITOR_DRAFT_BYTES {
        return Vec::new();
    }
    let is_secret = |name: &str| ["password", "token", "code"].iter().any(|secret| name.contains(secret));
    link::pairs(&String::from_utf8_lossy(posted)).filter(|(name, _)| !is_secret(name)).collect()
}
