//! The three screens that take only an address, and give the same answer whether or not it is known.

use super::{AuthLayout, EmailField, from_url, sibling, tenant};
use crate::prelude::*;

#[server(endpoint = "ui/auth/request-reset")]
pub async fn request_reset(
    email: String,
    tenant: Option<String>,
    #[server(default)] callback: String,
) -> Result<Done, Failure> {
    tablo_server::auth::reset::request(&visit()?, &email, tenant.as_deref(), callback.as_str().into()).await?;
    Ok(Done::go(sent("/forgot-password", tenant, callback)))
}

#[server(endpoint = "ui/auth/request-magic-link")]
pub async fn request_magic_link(
    email: String,
    tenant: Option<String>,
    #[server(default)] callback: String,
    lang: Option<String>,
) -> Result<Done, Failure> {
    let visit = visit()?;
    tablo_server::auth::magic_link::request(&visit, &email, tenant.as_deref(), callback.as_str().into()).await?;
    // A client goes on to type their code.
    let email = Some(email.trim()).filter(|_| visit.surface != tablo_server::Surface::App);
    Ok(Done::go(sent("/magic-link", tenant, callback).with("email", email).with("lang", lang.as_deref())))
}

#[server(endpoint = "ui/auth/request-login-links")]
async fn request_login_links(email: String, #[server(default)] callback: String) -> Result<Done, Failure> {
    tablo_server::portals::recovery::request(&visit()?, &email, callback.as_str().into()).await?;
    Ok(Done::go(sent("/login", None, callback)))
}

#[cfg(feature = "ssr")]
fn sent(page: &str, tenant: Option<String>, callback: String) -> LocalPath {
    LocalPath::parse(page).with("sent", Some("1")).with("tenant", tenant.as_deref()).resuming_at(&callback.into())
}

#[component]
pub fn ForgotPassword() -> impl IntoView {
    let t = words();
    within_tenant(|| mail_request(RequestReset::PATH, t.reset_title(), t.reset_intro(), t.reset_sent()))
}

#[component]
pub fn MagicLink() -> impl IntoView {
    let t = words();
    match boot().portal.as_ref().map(|portal| portal.allows_magic_links) {
        Some(true) => super::mailed_code::sign_in_by_code(),
        Some(false) => forward(sibling("/login")),
        None => {
            within_tenant(|| mail_request(RequestMagicLink::PATH, t.magic_title(), t.reset_intro(), t.magic_sent()))
        }
    }
}

/// For a client who came to the shared host with no slug, or an unknown one.
#[component]
pub fn Recovery() -> impl IntoView {
    let t = words();
    mail_request(RequestLoginLinks::PATH, t.recovery_title(), t.recovery_intro(), t.recovery_sent())
}

fn within_tenant(screen: impl FnOnce() -> AnyView) -> AnyView {
    if boot().is_portal && boot().portal.is_none() { forward(sibling("/login")) } else { screen() }
}

fn mail_request(to: &'static str, title: &'static str, intro: &'static str, sent: &'static str) -> AnyView {
    let (t, place, is_recovery) = (words(), place(), to == RequestLoginLinks::PATH);
    let form_id = is_recovery.then_some("tenant-discovery-form");
    let back = move |label: &'static str| view! { <a href=sibling("/login").to_string()>{label}</a> };
    let screen = move |is_sent| {
        if is_sent {
            let (title, label) = if is_recovery {
                (t.check_email(), t.try_another_address())
            } else {
                (t.check_inbox(), t.back_to_sign_in())
            };
            return view! {
                <AuthLayout title intro=sent>
                    {back(label)}
                </AuthLayout>
            }
            .into_any();
        }
        view! {
            <AuthLayout title intro>
                <Form
                    to
                    with=hidden![tenant = text_of(tenant()), callback = from_url("callbackUrl")]
                    nostrip:element_id=form_id
                >
                    <EmailField autofocus=true />
                    <Submit label=t.send_link() />
                </Form>
                {(!is_recovery).then(|| back(t.back_to_sign_in()))}
            </AuthLayout>
        }
        .into_any()
    };
    keyed(move || place.parameter("sent").is_some(), screen)
}
