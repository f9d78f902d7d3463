//! The screens before sign-in. Both apps use them, on one layout.

mod dead_link;
mod first_run;
mod invite;
mod login;
mod magic_link;
mod mail_request;
mod mailed_code;
mod passkey;
mod reset;
mod second_factor;
mod unsubscribe;

pub use first_run::FirstRun;
pub use invite::AcceptInvite;
pub use login::{Login, SignOut};
pub use magic_link::MagicCallback;
pub use mail_request::{ForgotPassword, MagicLink, RequestReset};
pub use passkey::AddPasskey;
pub use reset::ResetPassword;
pub use second_factor::{CodeField, Enrol, GiveCode, RecoveryCodes};
pub use unsubscribe::Unsubscribe;

use crate::chunks::Chunk;
use crate::prelude::*;

#[component(transparent)]
pub fn SignInRoutes() -> impl MatchNestedRoutes + Clone {
    view! {
        <ParentRoute path=path!("") view=Outlet>
            <Route path=path!("/login") view=Chunk::Login />
            <Route path=path!("/forgot-password") view=Chunk::ForgotPassword />
            <Route path=path!("/reset-password") view=Chunk::ResetPassword />
            <Route path=path!("/magic-link") view=Chunk::MagicLink />
            <Route path=path!("/auth/callback") view=Chunk::MagicCallback />
            <Route path=path!("/two-factor") view=Chunk::GiveCode />
            <Route path=path!("/two-factor/setup") view=Chunk::Enrol />
            <Route path=path!("/unsubscribe") view=Chunk::Unsubscribe />
        </ParentRoute>
    }
    .into_inner()
}

#[component]
pub fn AuthLayout(
    #[prop(into)] title: String,
    #[prop(optional, into)] intro: Option<String>,
    children: Children,
) -> impl IntoView {
    let brand = boot().portal.as_ref().map(|portal| portal.brand.clone());
    view! {
        <PageTitle text=format!("{title} · {}", brand.as_ref().map_or("Tablo", |brand| &brand.name)) />
        <main class="auth">
            <p class="brand">
                <BrandMark brand />
            </p>
            <div class="auth-card">
                <h1>{title}</h1>
                {intro.map(|intro| view! { <p class="muted">{intro}</p> })}
                {children()}
            </div>
        </main>
    }
}

#[component]
pub fn NotFound() -> impl IntoView {
    view! {
        <main class="auth">
            <Refused refusal=Refusal::NotFound />
        </main>
    }
}

/// A value from the URL, fixed for the life of the screen.
fn from_url(name: &str) -> String {
    untrack(|| place().parameter(name)).unwrap_or_default()
}

/// The slug that forms and links must carry, where the host does not say whose portal this is.
fn tenant() -> Option<String> {
    boot().portal.as_ref().and_then(|portal| portal.slug.clone())
}

/// It starts as the address that a mail's link gave.
#[component]
fn EmailField(autofocus: bool) -> impl IntoView {
    let (label, value) = (words().email(), from_url("email"));
    view! { <Field name="email" kind="email" label value autocomplete="username" autofocus /> }
}

/// Another of these screens, keeping the organization, the destination, and what a mail said of its reader.
fn sibling(path: &str) -> LocalPath {
    let keep = |page: LocalPath, name| page.with(name, untrack(|| place().parameter(name)).as_deref());
    ["email", "lang"].into_iter().fold(in_this_portal(path), keep).resuming_at(&from_url("callbackUrl").into())
}

/// The sign-in page of this app, and on the portal of this organization.
pub fn sign_in_path() -> LocalPath {
    in_this_portal("/login")
}

/// A page that names no tablo. On the shared host, the browser may be signed in to other portals too.
pub fn in_this_portal(path: &str) -> LocalPath {
    LocalPath::parse(path).with("tenant", tenant().as_deref())
}

/// Sends someone on after their first factor: to where they were going, or to give their code.
#[cfg(feature = "ssr")]
fn proceed(entry: &tablo_server::auth::Entry, callback: &LocalPath, tenant: Option<&str>) -> Done {
    let next = entry.destination(callback);
    // A destination that was asked for arrives unchanged. Every other page keeps the slug.
    Done::reload_at(if next == *callback && !next.is_home() { next } else { next.with("tenant", tenant) })
}

#[component]
fn NewPasswordField(#[prop(optional)] autofocus: bool) -> impl IntoView {
    let t = words();
    view! {
        <Field
            name="password"
            kind="password"
            label=t.choose_password()
            hint=t.password_hint()
            autocomplete="new-password"
            autofocus
        />
    }
}
