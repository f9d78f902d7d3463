//! One's own passkeys.

use tablo_model::sign_in::Passkey;

use crate::auth::AddPasskey;
use crate::prelude::*;

#[server(endpoint = "ui/passkeys/list", input = Json)]
async fn list_passkeys() -> Result<Vec<Passkey>, Failure> {
    Ok(tablo_server::auth::passkeys::list(&actor()?).await?)
}

#[server(endpoint = "ui/passkeys/remove")]
async fn remove_passkey(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::auth::passkeys::remove(&visit()?, id).await?;
    Ok(Done::reload_at(crate::server::account_page()?).saying(t.passkey_removed()))
}

#[component]
pub fn Passkeys() -> impl IntoView {
    let t = words();
    let row = move |Passkey { id, name, host, last_used_at }| {
        let used = last_used_at.map_or(t.never_used().to_owned(), |at| t.last_used(t.moment(at)));
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{if name.is_empty() { t.unknown_device().to_owned() } else { name }}</span>
                    <small>{format!("{host} · {used}")}</small>
                </span>
                <Opens name="remove-passkey" id class="button small" label=t.remove() />
            </li>
        }
    };
    let list = move |passkeys: RwSignal<Vec<Passkey>>| {
        let remove = move |id: Option<Uuid>| {
            let id = id.filter(|id| passkeys.read().iter().any(|passkey| passkey.id == *id))?;
            let (title, consequence) = (t.remove_passkey_question().to_owned(), t.remove_passkey_consequence());
            Some(view! { <Confirm title consequence to=RemovePasskey::PATH with=hidden![id] submit=t.remove() /> })
        };
        view! {
            <ul class="rows">{each(move || passkeys.get(), |passkey| passkey.id, row)}</ul>
            {dialog("remove-passkey", remove)}
        }
    };
    view! {
        <p class="muted">{t.passkeys_hint()} " " <span class="until-hydrated">{t.passkeys_need_script()}</span></p>
        {load(|| ListPasskeys {}, list)}
        <AddPasskey callback="/account" />
    }
}
