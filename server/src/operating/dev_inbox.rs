//! `/dev/mail`: the mail that a Tablo without an SMTP server has sent.

use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::response::{Html, IntoResponse, Response};
use minijinja::value::Serde;
use minijinja::{Environment, context};
use tablo_model::Refusal;

use crate::platform::error::require;
use crate::platform::mail::inbox;
use crate::{Result, Visit};

/// A mail's logo comes from the portal's host, and its thumbnail is inside it.
const POLICY: &str =
    "default-src 'none'; img-src * data:; style-src 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'";

pub async fn page(visit: Visit) -> Result<Response> {
    let settings = &visit.backend.settings;
    require(settings.smtp_url.is_none() && settings.is_local(), Refusal::NotFound)?;
    let backend = visit.backend.clone();
    let mails = tokio::task::spawn_blocking(move || inbox::latest(&backend)).await??;
    let bodies = mails.iter().map(|mail| {
        let body = mail.html.split_once("<body").and_then(|(_, rest)| rest.split_once('>'));
        (mail, body.map_or("", |(_, body)| body.trim_end_matches("</body>\n</html>")))
    });
    let facts = context! { mails => Serde(&bodies.collect::<Vec<_>>()), language => visit.locale.as_str() };
    let html = Environment::new().render_named_str("inbox.html", include_str!("../../mails/inbox.html"), facts);
    Ok(([(CONTENT_SECURITY_POLICY, POLICY)], Html(html.map_err(anyhow::Error::from)?)).into_response())
}
