use super::{AuthLayout, from_url, sibling, sign_in_path};
use crate::prelude::*;

#[server(endpoint = "ui/auth/log-in")]
async fn log_in(
    email: String,
    password: String,
    tenant: Option<String>,
    #[server(default)] callback: String,
) -> Result<Done, Failure> {
    tablo_server::auth::log_in(&visit()?, &email, &password, tenant.as_deref()).await?;
    Ok(Done::reload_at(callback))
}

#[server(endpoint = "ui/auth/log-out")]
async fn log_out(#[server(default)] then: String) -> Result<Done, Failure> {
    tablo_server::auth::sign_ins::end(&visit()?).await?;
    Ok(Done::reload_at(then))
}

#[component]
pub fn Login() -> impl IntoView {
    let (t, boot, callback) = (words(), boot(), from_url("callbackUrl"));
    if boot.viewer.is_some() {
        return forward(callback.into());
    }
    let intro = if boot.is_portal { t.sign_in_portal_intro() } else { t.sign_in_app_intro() };
    view! {
        <AuthLayout title=t.sign_in() intro>
            <Form to=LogIn::PATH with=hidden![tenant = from_url("tenant"), callback]>
                <Field name="email" kind="email" label=t.email() autocomplete="username" autofocus=true />
                <Field name="password" kind="password" label=t.password() autocomplete="current-password" />
                <Submit label=t.sign_in() />
            </Form>
            <a href=sibling("/forgot-password").to_string()>{t.forgot_password()}</a>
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
    let with = hidden![then = then.unwrap_or_else(sign_in_path)];
    match label {
        Some(label) => view! { <Action to=LogOut::PATH with label class="button primary" /> }.into_any(),
        None => {
            view! { <Action to=LogOut::PATH with label=words().sign_out() class="icon-button" icon=Glyph::SignOut /> }
                .into_any()
        }
    }
}
