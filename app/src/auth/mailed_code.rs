//! `/magic-link` in the portal: it offers to mail a code, takes it, and goes on to where the client was going.

use tablo_model::sign_in::{CODE_LENGTH, digits_of_code};

use super::mail_request::RequestMagicLink;
use super::passkey::SignInWithPasskey;
use super::{AuthLayout, EmailField, from_url, sibling, tenant};
use crate::portal::passkey_offer::offer_passkey_next;
use crate::prelude::*;

#[server(endpoint = "ui/auth/redeem-code")]
async fn redeem_code(email: String, code: String, tenant: Option<String>) -> Result<Done, Failure> {
    let (entry, callback) =
        tablo_server::auth::mailed_code::redeem(&visit()?, &email, &code, tenant.as_deref()).await?;
    Ok(super::proceed(&entry, &callback, tenant.as_deref()))
}

pub fn sign_in_by_code() -> AnyView {
    if boot().viewer.is_some() {
        return forward(from_url("callbackUrl").into());
    }
    // Anyone can write such a link, and the page must not say a sentence of theirs.
    let (place, is_one_word) = (place(), |email: &String| email.contains('@') && !email.contains(char::is_whitespace));
    keyed(
        move || place.parameter("sent").and(place.parameter("email")).filter(is_one_word),
        |sent_to| match sent_to {
            Some(email) => view! { <TakeCode email /> }.into_any(),
            None => view! { <OfferCode /> }.into_any(),
        },
    )
}

#[component]
fn OfferCode() -> impl IntoView {
    let t = words();
    let with = hidden![tenant = text_of(tenant()), callback = from_url("callbackUrl"), lang = from_url("lang")];
    let autofocus = from_url("email").is_empty();
    view! {
        <AuthLayout title=t.sign_in() intro=t.code_offer()>
            <Form to=RequestMagicLink::PATH with>
                <EmailField autofocus />
                <Submit label=t.email_me_a_code() />
            </Form>
            <SignInWithPasskey />
            <a href=sibling("/login").to_string()>{t.use_a_password()}</a>
            <p class="note">{t.cannot_sign_in()}</p>
        </AuthLayout>
    }
}

#[component]
fn TakeCode(email: String) -> impl IntoView {
    let t = words();
    let send_once_whole = |event| {
        let field = event_target::<web_sys::HtmlInputElement>(&event);
        if let Some(form) = field.form().filter(|_| digits_of_code(&field.value()).len() == CODE_LENGTH) {
            let _ = form.request_submit();
            // If it is wrong, the next one replaces it.
            field.select();
        }
    };
    // `autofocus` counts only as a page loads.
    Effect::new(|| focus_soon("[name=code]".to_owned()));
    let (intro, then) = (t.code_sent(&email), Callback::new(|()| offer_passkey_next()));
    view! {
        <AuthLayout title=t.check_inbox() intro>
            <Form to=RedeemCode::PATH with=hidden![email, tenant = text_of(tenant())] then on:input=send_once_whole>
                <Field name="code" kind="digits" label=t.code() autocomplete="one-time-code" autofocus=true />
                <Submit label=t.sign_in() />
            </Form>
            <a href=sibling("/magic-link").to_string()>{t.get_another_code()}</a>
            <p class="note">{t.cannot_sign_in()}</p>
        </AuthLayout>
    }
}
