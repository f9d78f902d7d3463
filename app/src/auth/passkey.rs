//! The buttons that add a passkey and that sign in with one. Each is a form that is answered with a challenge.

use leptos::task::spawn_local;
use web_sys::UrlSearchParams;

use super::{from_url, tenant};
use crate::prelude::*;
use crate::server::{parse, post};

#[server(endpoint = "ui/auth/begin-passkey")]
async fn begin_sign_in() -> Result<Done, Failure> {
    let options = tablo_server::auth::passkeys::sign_in::begin(&visit()?).await?;
    Ok(Done { secret: Some(options), ..Done::default() })
}

#[server(endpoint = "ui/auth/passkey")]
async fn finish_sign_in(
    answer: String,
    tenant: Option<String>,
    #[server(default)] callback: String,
) -> Result<Done, Failure> {
    let entry = tablo_server::auth::passkeys::sign_in::finish(&visit()?, &answer, tenant.as_deref()).await?;
    Ok(super::proceed(&entry, &callback.into(), tenant.as_deref()))
}

#[server(endpoint = "ui/passkeys/begin")]
async fn begin_adding() -> Result<Done, Failure> {
    let options = tablo_server::auth::passkeys::begin_adding(&visit()?).await?;
    Ok(Done { secret: Some(options), ..Done::default() })
}

#[server(endpoint = "ui/passkeys/add")]
async fn finish_adding(answer: String, #[server(default)] callback: String) -> Result<Done, Failure> {
    let t = words();
    tablo_server::auth::passkeys::add(&visit()?, &answer).await?;
    Ok(Done::reload_at(callback).saying(t.passkey_added()))
}

#[component]
pub fn SignInWithPasskey(#[prop(default = "button")] class: &'static str) -> impl IntoView {
    let t = words();
    if_supported(move || {
        let with = hidden![tenant = text_of(tenant()), callback = from_url("callbackUrl")];
        view! {
            <Form to=BeginSignIn::PATH bare=true>
                <Ceremony to=FinishSignIn::PATH with declined=t.no_passkey_used() />
                <Submit label=t.sign_in_with_passkey() class />
            </Form>
        }
    })
}

#[component]
pub fn AddPasskey(
    /// The page that comes next.
    #[prop(into)]
    callback: String,
    #[prop(default = "button")] class: &'static str,
) -> impl IntoView {
    let t = words();
    if_supported(move || {
        let with = hidden![callback];
        view! {
            <Form to=BeginAdding::PATH class="form add-passkey">
                <Ceremony to=FinishAdding::PATH with declined=t.no_passkey_added() />
                <PasswordIfAsked />
                <Submit label=t.add_passkey() class />
            </Form>
        }
    })
}

/// Only the browser knows, so the server renders nothing.
fn if_supported<V: IntoView + 'static>(view: impl Fn() -> V + Send + Sync + 'static) -> AnyView {
    let is_supported = RwSignal::new(false);
    Effect::new(move || is_supported.set(webauthn::has_passkeys()));
    when(move || is_supported.get(), view)
}

/// Takes each challenge that the form around it is answered with to the device, and posts what the device says.
#[component]
fn Ceremony(to: &'static str, with: Hidden, declined: &'static str) -> impl IntoView {
    let (screen, challenge) = (screen(), form_secret());
    Effect::new(move || {
        let Some((options, body)) = challenge.get().zip(UrlSearchParams::new().ok()) else { return };
        with.iter().for_each(|(name, value)| body.append(name, value));
        spawn_local(async move {
            let Ok(answer) = webauthn::ask_for_passkey(&options).await else { return screen.say(declined.to_owned()) };
            body.append("answer", &answer);
            match post(screen.url_of(to).as_str(), body.into(), None).await.and_then(|json| parse::<Done>(&json)) {
                Ok(done) => _ = window().location().assign(done.destination.as_deref().unwrap_or("/")),
                Err(refusal) => screen.complain(&refusal),
            }
        });
    });
}
