//! Error responses, in the form that the caller can read: JSON, a redirect to sign in, or a small page.

use axum::http::header::{CONTENT_TYPE, LOCATION, RETRY_AFTER};
use axum::http::{Method, StatusCode, Uri};
use axum::response::{Html, IntoResponse, Response};
use schemars::JsonSchema;
use serde::Serialize;
use tablo_model::Refusal;
use tablo_model::account::Locale;
use tablo_model::link::LocalPath;

use crate::{Error, Visit};

/// Where the screens' server functions are mounted.
pub const FUNCTION_PREFIX: &str = "/api/ui/";

#[derive(Serialize, JsonSchema)]
pub(super) struct ErrorBody {
    error: Fault,
}

#[derive(Serialize, JsonSchema)]
struct Fault {
    code: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    /// The first 50 errors of an imported file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    errors: Vec<CellFault>,
}

#[derive(Serialize, JsonSchema)]
struct CellFault {
    row: u32,
    column: String,
    message: String,
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let refusal = self.into_refusal();
        let cells = if let Refusal::Cells(cells, _) = &refusal { &cells[..] } else { &[] };
        let cells = cells.iter().map(|cell| CellFault {
            row: cell.row,
            column: cell.column.clone(),
            message: format!("“{}” {}.", cell.value, cell.problem),
        });
        let error = Fault {
            code: refusal.code(),
            message: refusal.to_string(),
            field: refusal.field().map(str::to_owned),
            errors: cells.collect(),
        };
        let status = StatusCode::from_u16(refusal.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response = (status, axum::Json(ErrorBody { error })).into_response();
        if let Refusal::RateLimited { retry_after_seconds } = refusal {
            response.headers_mut().insert(RETRY_AFTER, retry_after_seconds.into());
        }
        response.extensions_mut().insert(refusal);
        response
    }
}

/// Leaves any response but a refusal as it is.
pub fn reword(visit: &Visit, method: &Method, uri: &Uri, response: Response) -> Response {
    let Some(refusal) = response.extensions().get::<Refusal>().cloned() else { return response };
    let (mut parts, json) = response.into_parts();
    if visit.wants_html() && refusal == Refusal::Unauthenticated && method.is_safe() {
        to_sign_in(&LocalPath::parse(&uri.to_string()))
    } else if visit.wants_html() {
        parts.headers.remove(CONTENT_TYPE);
        (parts, Html(page(&refusal, visit.locale, ""))).into_response()
    } else if uri.path().starts_with(FUNCTION_PREFIX) || visit.is_from_screen() {
        // The screens word the refusal themselves, in the viewer's language.
        (parts, axum::Json(refusal)).into_response()
    } else {
        Response::from_parts(parts, json)
    }
}

/// A 303, which a browser follows with a GET.
pub fn redirect(destination: impl std::fmt::Display) -> Response {
    (StatusCode::SEE_OTHER, [(LOCATION, destination.to_string())]).into_response()
}

/// Sends a visitor to the sign-in page, and afterwards on to the page that they wanted.
pub fn to_sign_in(wanted: &LocalPath) -> Response {
    // A link in a mail names its reader where they can sign in by code.
    let (page, carried): (_, &[_]) = match wanted.parameter("email") {
        Some(_) => ("/magic-link", &["email", "lang"]),
        None => ("/login", &[]),
    };
    let mut sign_in = LocalPath::parse(page).with("tenant", wanted.parameter("tenant").as_deref());
    let mut callback = wanted.clone();
    for name in carried {
        sign_in = sign_in.with(name, wanted.parameter(name).as_deref());
        callback = callback.with(name, None);
    }
    redirect(sign_in.resuming_at(&callback))
}

/// For the few refusals that come before any screen can be rendered. `typed` is text that would otherwise be lost.
pub(super) fn page(refusal: &Refusal, locale: Locale, typed: &str) -> String {
    let (english, french) = match refusal {
        Refusal::Forbidden | Refusal::Unauthenticated => (
            "You do not have access to this. If you should, ask the person who sent you the link.",
            "Vous n’avez pas accès à ceci. S’il vous le faut, demandez à la personne qui vous a envoyé le lien.",
        ),
        Refusal::AccountChanged => (
            "Nothing was saved, because this browser is now signed in to another account or organization.",
            "Rien n’a été enregistré : ce navigateur est connecté à un autre compte ou une autre organisation.",
        ),
        Refusal::NotFound => (
            "This does not exist, or is not shared with you. Ask the person who sent you the link.",
            "Ceci n’existe pas ou n’est pas partagé avec vous. Demandez à la personne qui vous a envoyé le lien.",
        ),
        Refusal::TooLarge { .. } => {
            ("That is too large. Go back and shorten it.", "C’est trop volumineux. Revenez en arrière pour le réduire.")
        }
        _ => (
            "Tablo cannot do this right now. Try again in a moment.",
            "Tablo ne peut pas répondre pour l’instant. Réessayez dans un moment.",
        ),
    };
    let (sentence, home) =
        if locale == Locale::French { (french, "Retour à l’accueil") } else { (english, "Back to the start") };
    let typed = match ammonia::clean_text(typed) {
        text if text.is_empty() => text,
        text => {
            format!(r#"<p dir="auto" style="white-space:pre-wrap;overflow-wrap:anywhere;text-align:start">{text}</p>"#)
        }
    };
    format!(
        r#"<!doctype html><html lang="{locale}"><meta charset="utf-8"><title>Tablo</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<link rel="icon" href="/assets/latest/favicon.svg">
<main style="font:16px/1.5 system-ui,sans-serif;max-width:28rem;margin:20vh auto 0;padding:1rem;text-align:center">
<h1 style="font-size:1.25rem">{sentence}</h1>{typed}<a href="/">{home}</a></main></html>"#
    )
}
