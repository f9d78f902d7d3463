use super::mail_request::Recovery;
use super::{AuthLayout, EmailField, from_url, sibling, sign_in_path, tenant};
use crate::prelude::*;

#[server(endpoint = "ui/auth/log-in")]
async fn log_in(
    email: String,
    password: String,
    tenant: Option<String>,
    #[server(default)] callback: String,
) -> Result<Done, Failure> {
    let entry = tablo_server::auth::log_in(&visit()?, &email, &password, tenant.as_deref()).await?;
    Ok(super::proceed(&entry, &callback.into(), tenant.as_deref()))
}

#[server(endpoint = "ui/auth/log-out")]
async fn log_out(#[server(default)] then: String) -> Result<Done, Failure> {
    tablo_server::auth::sign_ins::end(&visit()?).await?;
    Ok(Done::reload_at(then))
}

#[component]
pub fn Login() -> impl IntoView {
    let (t, boot, callback) = (words(), boot(), from_url("callbackUrl"));
    if boot.is_portal && (boot.portal.is_none() || !from_url("sent").is_empty()) {
        return Recovery().into_any();
    }
    if boot.viewer.is_some() {
        return forward(callback.into());
    }
    let intro = if boot.is_portal { t.sign_in_portal_intro() } else { t.sign_in_app_intro() };
    let provider = boot.provider.clone().unwrap_or_default();
    let problem = match from_url("error").as_str() {
        "provider" => Some(t.provider_failed(&provider)),
        "unprovisioned" => Some(t.provider_unprovisioned(&provider)),
        "nowhere" => Some(t.belongs_nowhere().to_owned()),
        "ended" => Some(t.access_ended().to_owned()),
        _ => None,
    };
    let whom_to_ask =
        (!callback.is_empty() && problem.is_none()).then(|| view! { <p class="muted">{t.cannot_sign_in()}</p> });
    let through_provider = boot.provider.is_some().then(|| {
        view! {
            <a class="button" rel="external" href=sibling("/auth/oidc/start").to_string()>
                {t.continue_with(provider)}
            </a>
        }
    });
    let has_magic_links = boot.portal.as_ref().is_none_or(|portal| portal.allows_magic_links);
    let by_mail = if boot.is_portal { t.email_me_a_code() } else { t.email_me_a_link() };
    view! {
        <AuthLayout title=t.sign_in() intro>
            {problem
                .map(|problem| {
                    view! {
                        <p class="alert" role="alert">
                            {problem}
                        </p>
                    }
                })}
            <Form to=LogIn::PATH with=hidden![tenant = text_of(tenant()), callback]>
                <EmailField autofocus=true />
                <Field name="password" kind="password" label=t.password() autocomplete="current-password" />
                <Submit label=t.sign_in() />
            </Form>
            <super::passkey::SignInWithPasskey />
            {through_provider}
            {has_magic_links
                .then(|| {
                    view! {
                        <a class="button" href=sibling("/magic-link").to_string()>
                            {by_mail}
                        </a>
                    }
                })}
            <a href=sibling("/forgot-password").to_string()>{t.forgot_password()}</a>
            {whom_to_ask}
        </AuthLayout>
    }
    .into_any()
}

#[component]
pub fn SignOut(
    /// Where to go afterwards, if not to the sign-in page.
    #[prop(optional)]
    then: Option<LocalPath>,
    #[prop(optional)] label: Option<&'static str>,
) -> impl IntoView {
    let (class, with) =
        (if then.is_some() { "button primary" } else { "button" }, hidden![then = then.unwrap_or_else(sign_in_path)]);
    match label {
        Some(label) => view! { <Action to=LogOut::PATH with label class /> }.into_any(),
        None => {
            view! { <Action to=LogOut::PATH with label=words().sign_out() class="icon-button" icon=Glyph::SignOut /> }
                .into_any()
        }
    }
}
