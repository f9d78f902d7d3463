//! Offers a passkey once, on the page that follows the setting of a password, or a sign-in by mail.

use crate::auth::AddPasskey;
use crate::chunks::Chunk;
use crate::prelude::*;

const KEY: &str = "tablo-offer-passkey";

fn storage() -> Option<web_sys::Storage> {
    window().session_storage().ok()?
}

pub fn offer_passkey_next() {
    let _ = storage().map(|storage| storage.set_item(KEY, "true"));
}

#[component]
pub fn PasskeyOfferIfDue() -> impl IntoView {
    let is_due = RwSignal::new(false);
    Effect::new(move || {
        let Some(storage) = storage().filter(|storage| storage.get_item(KEY).is_ok_and(|set| set.is_some())) else {
            return;
        };
        let _ = storage.remove_item(KEY);
        leptos::task::spawn_local(async move { _ = is_due.try_set(webauthn::can_keep_passkey().await) });
    });
    when(move || is_due.get(), || Chunk::PasskeyOffer.view_or(|| ().into_any()))
}

#[component]
pub fn PasskeyOffer() -> impl IntoView {
    let (t, here, is_open) = (words(), untrack(|| place().page()), RwSignal::new(true));
    let offer = move || {
        let callback = here.to_string();
        view! {
            <aside class="banner offer" aria-label=t.passkeys()>
                <p class="grow">{t.passkey_offer()}</p>
                <AddPasskey callback class="button primary" />
                <button class="button" on:click=move |_| is_open.set(false)>
                    {t.not_now()}
                </button>
            </aside>
        }
    };
    when(move || is_open.get(), offer)
}
