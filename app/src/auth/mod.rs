//! The screens before sign-in. Both apps use them, on one layout.

mod dead_link;
mod first_run;
mod invite;
mod login;
mod reset;

pub use first_run::FirstRun;
pub use invite::AcceptInvite;
pub use login::{Login, SignOut};
pub use reset::{ForgotPassword, ResetPassword};

use crate::prelude::*;

/// The pages that a visitor may open. Every other one sends them to sign in.
#[cfg(feature = "ssr")]
pub const PUBLIC_PAGES: [&str; 6] =
    ["/login", "/forgot-password", "/reset-password", "/set-password", "/accept-invite", "/setup"];

#[component]
pub fn AuthLayout(
    #[prop(into)] title: String,
    #[prop(optional, into)] intro: Option<String>,
    children: Children,
) -> impl IntoView {
    view! {
        <PageTitle text=title.clone() />
        <main class="auth">
            <p class="brand"><span class="logo" aria-hidden="true"></span>"Tablo"</p>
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
    view! { <main class="auth"><Refused refusal=Refusal::NotFound /></main> }
}

/// A value from the URL, fixed for the life of the screen.
fn from_url(name: &str) -> String {
    untrack(|| place().parameter(name)).unwrap_or_default()
}

/// Another of these screens, keeping the organization and the destination.
fn sibling(path: &str) -> LocalPath {
    let tenant = Some(from_url("tenant")).filter(|slug| !slug.is_empty());
    LocalPath::parse(path).with("tenant", tenant.as_deref()).resuming_at(&from_url("callbackUrl").into())
}

/// The sign-in page of the viewer's organization.
pub fn sign_in_path() -> LocalPath {
    match boot().viewer.as_ref().filter(|viewer| viewer.is_client) {
        Some(client) => {
            LocalPath::parse("/login").with("tenant", Some(&tablo_model::account::slug(client.organization_id)))
        }
        None => sibling("/login"),
    }
}

#[component]
fn NewPasswordField(#[prop(optional)] autofocus: bool) -> impl IntoView {
    let t = words();
    view! { <Field name="password" kind="password" label=t.choose_password() hint=t.password_hint() autocomplete="new-password" autofocus /> }
}
