//! Protection from cross-site request forgery (CSRF), by the request's origin. Forms need no token.

use axum::http::header;

use crate::Visit;

/// Browsers always send one of these two headers with a write. A program that sends neither has no one's cookies.
pub fn is_same_origin(visit: &Visit) -> bool {
    visit.headers.get("sec-fetch-site").is_none_or(|site| site == "same-origin" || site == "none")
        && visit.headers.get(header::ORIGIN).is_none_or(|origin| origin == visit.url().origin())
}
