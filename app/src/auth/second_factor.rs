//! Giving a code at sign-in, and setting the second factor up.

use tablo_model::sign_in::Enrolment;

use super::passkey::{AddPasskey, SignInWithPasskey};
use super::{AuthLayout, SignOut, from_url, sibling};
use crate::account::{Leave, SwitchOrganization};
use crate::prelude::*;

#[server(endpoint = "ui/auth/give-code")]
async fn submit_code(code: String, #[server(default)] callback: String) -> Result<Done, Failure> {
    let entry = tablo_server::auth::second_factor::complete_sign_in(&visit()?, &code).await?;
    Ok(super::proceed(&entry, &callback.into(), None))
}

#[server(endpoint = "ui/account/enrol", input = Json)]
async fn start_enrolment() -> Result<Enrolment, Failure> {
    Ok(tablo_server::auth::second_factor::enrol(&actor()?).await?)
}

#[server(endpoint = "ui/account/confirm-second-factor")]
async fn confirm_enrolment(code: String, #[server(default)] callback: String) -> Result<Done, Failure> {
    let (t, visit) = (words(), visit()?);
    tablo_server::auth::second_factor::confirm(&visit, &code).await?;
    Ok(Done::reload_at(callback).saying(t.second_factor_is_on()))
}

#[component]
pub fn CodeField(#[prop(optional)] autofocus: bool) -> impl IntoView {
    let t = words();
    view! { <Field name="code" label=t.code() hint=t.code_hint() autocomplete="one-time-code" autofocus /> }
}

#[component]
pub fn RecoveryCodes(codes: Vec<String>) -> impl IntoView {
    view! {
        <p class="muted">{words().recovery_codes_hint()}</p>
        <ul class="codes">
            {codes
                .into_iter()
                .map(|code| {
                    view! {
                        <li>
                            <code>{code}</code>
                        </li>
                    }
                })
                .collect_view()}
        </ul>
    }
}

#[component]
pub fn GiveCode() -> impl IntoView {
    let t = words();
    if boot().viewer.is_some() {
        return forward(from_url("callbackUrl").into());
    }
    view! {
        <AuthLayout title=t.enter_code()>
            <Form to=SubmitCode::PATH with=hidden![callback = from_url("callbackUrl")]>
                <CodeField autofocus=true />
                <Submit label=t.sign_in() />
            </Form>
            <a href=sibling("/login").to_string()>{t.back_to_sign_in()}</a>
        </AuthLayout>
    }
    .into_any()
}

#[component]
pub fn Enrol() -> impl IntoView {
    let (t, callback) = (words(), from_url("callbackUrl"));
    let Some(me) = boot().viewer.clone().filter(|me| !me.has_second_factor) else { return forward(callback.into()) };
    if me.owes_passkey() {
        return view! {
            <AuthLayout title=t.use_your_passkey() intro=t.use_your_passkey_intro()>
                <SignInWithPasskey class="button primary" />
                <p class="muted">{t.lost_your_passkey()}</p>
                <SignOut label=t.sign_out() />
            </AuthLayout>
        }
        .into_any();
    }
    let or_passkey = me.must_enrol().then(|| view! { <AddPasskey callback /> });
    let intro = if me.must_enrol() { t.enrol_required(&me.organization_name) } else { t.enrol_intro().to_owned() };
    let elsewhere = me.memberships.iter().filter(|other| !other.requires_second_factor).cloned().collect::<Vec<_>>();
    let way_out = move || {
        if !me.must_enrol() {
            return view! {
                <a href="/account" rel="external">
                    {t.cancel()}
                </a>
            }
            .into_any();
        }
        let switches = elsewhere.into_iter().map(|other| {
            let (with, label) = (hidden![id = other.organization_id], t.switch_to(other.organization_name));
            view! { <Action to=SwitchOrganization::PATH with label class="button" /> }
        });
        view! {
            {switches.collect_view()}
            <SignOut label=t.sign_out() />
            <Leave organization=me.organization_name />
        }
        .into_any()
    };
    view! {
        <AuthLayout title=t.set_up_second_factor() intro>
            {or_passkey}
            {load(|| StartEnrolment {}, steps)}
            {way_out()}
        </AuthLayout>
    }
    .into_any()
}

fn steps(enrolment: RwSignal<Enrolment>) -> impl IntoView {
    let (t, Enrolment { secret, otpauth_url, qr_svg, recovery_codes }) = (words(), enrolment.get());
    view! {
        <section class="stack">
            <h2>{t.enrol_step_scan()}</h2>
            <img class="qr" src=format!("data:image/svg+xml,{}", tablo_model::link::encode(&qr_svg)) alt=t.qr_code() />
            <p>
                <a href=otpauth_url rel="external">
                    {t.open_authenticator()}
                </a>
                " "
                {t.or_type_key()}
                " "
                <code>{secret}</code>
            </p>
        </section>
        <section class="stack">
            <h2>{t.enrol_step_save()}</h2>
            <RecoveryCodes codes=recovery_codes />
        </section>
        <Form to=ConfirmEnrolment::PATH with=hidden![callback = from_url("callbackUrl")]>
            <h2>{t.enrol_step_confirm()}</h2>
            <Field name="code" label=t.code() autocomplete="one-time-code" />
            <PasswordIfAsked />
            <Submit label=t.turn_on() />
        </Form>
    }
}
