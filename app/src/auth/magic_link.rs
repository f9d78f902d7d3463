//! The page behind a magic link. It signs in only on its button's POST, so a mail scanner spends nothing.

use super::dead_link::{LinkKind, dead_link};
use super::{AuthLayout, from_url, tenant};
use crate::prelude::*;

#[server(endpoint = "ui/auth/inspect-magic-link", input = Json)]
async fn inspect_magic_link(token: String) -> Result<String, Failure> {
    Ok(tablo_server::auth::magic_link::inspect(&visit()?, &token).await?)
}

#[server(endpoint = "ui/auth/redeem-magic-link")]
async fn redeem_magic_link(token: String, tenant: Option<String>) -> Result<Done, Failure> {
    let (entry, callback) = tablo_server::auth::magic_link::redeem(&visit()?, &token).await?;
    Ok(super::proceed(&entry, &callback, tenant.as_deref()))
}

#[component]
pub fn MagicCallback() -> impl IntoView {
    let (t, token) = (words(), from_url("token"));
    let is_portal = boot().is_portal;
    let then = Callback::new(move |()| _ = is_portal.then(crate::portal::passkey_offer::offer_passkey_next));
    let form = move |email: RwSignal<String>| {
        view! {
            <AuthLayout title=t.almost_there() intro=t.signs_in_as(email.get())>
                <Form to=RedeemMagicLink::PATH with=hidden![token = from_url("token"), tenant = text_of(tenant())] then>
                    <Submit label=t.sign_in() />
                </Form>
            </AuthLayout>
        }
    };
    load_or(move || InspectMagicLink { token: token.clone() }, form, |refusal| dead_link(refusal, LinkKind::Magic))
}
