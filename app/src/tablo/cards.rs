//! A list of tablos.

use tablo_model::tablo::{Shelf, Surroundings, Tab, Tablo};

use crate::prelude::*;

#[server(endpoint = "ui/tablos/list", input = Json)]
pub async fn list_tablos(shelf: Option<Shelf>, limit: u32, cursor: Option<String>) -> Result<Page<Tablo>, Failure> {
    let page = tablo_server::tablos::list(&actor()?, shelf, &tablo_model::page::Paging::new(limit, cursor)).await?;
    Ok(page.map(|tablo| Tablo { description: String::new(), ..tablo }))
}

#[server(endpoint = "ui/surroundings", input = Json)]
pub async fn get_surroundings(tablos: u8) -> Result<Surroundings, Failure> {
    Ok(tablo_server::tablos::surroundings(&actor()?, tablos).await?)
}

/// A form that is under way may have changed the role itself, and then leads on with its own notice.
fn reload_once_idle() {
    match find("button[aria-busy]") {
        Some(_) => set_timeout(reload_once_idle, std::time::Duration::from_millis(200)),
        None => _ = window().location().reload(),
    }
}

/// Keeps what [`get_surroundings`] answered up to date.
pub fn follow_surroundings(data: RwSignal<Surroundings>, tablos: u8) {
    let (screen, place, drawn_for) = (screen(), place(), boot().viewer.as_ref().map(|me| me.role));
    // Every menu is drawn for the role. Drafts keep what was typed.
    Effect::new(move || {
        if drawn_for.is_some_and(|role| role != data.read().role) {
            reload_once_idle();
        }
    });
    Socket::new(&format!("/api/v1/user/me/live?tablos={tablos}")).listen(Callback::new(move |text: String| {
        // A heartbeat lacks their fields.
        let Ok(new) = crate::server::parse::<Surroundings>(&text) else { return };
        if data.with_untracked(|old| *old != new) {
            data.set(new);
            // An open tablo has a socket of its own. Other pages, such as the inbox, may show what has changed.
            if !untrack(|| place.path()).starts_with("/tablo/") {
                screen.refresh_if_watched();
            }
        }
    }));
}

#[component]
pub fn TabloCards(tablos: RwSignal<Page<Tablo>>) -> impl IntoView {
    let t = words();
    let card = move |tablo: Tablo| {
        let initial = tablo_model::text::initial(&tablo.name).to_owned();
        // The portal has the agency's colour alone.
        let own_color = (!boot().is_portal).then(|| tint(tablo.color));
        view! {
            <li>
                <a class="tablo-card" href=Tab::Overview.path(tablo.id) style=own_color>
                    <span class="tile" data-initial=initial aria-hidden="true"></span>
                    <span class="strong grow">{tablo.name}</span>
                    {tablo.archived.then(|| view! { <span class="badge">{t.archived()}</span> })}
                    {unread_badge(tablo.unread)}
                    <ProgressBar progress=tablo.progress />
                </a>
            </li>
        }
    };
    view! {
        <ul class="tablo-cards">{each(move || tablos.get().items, |tablo| tablo.id, card)}</ul>
        <Pager next=move || tablos.read().next.clone() />
    }
}
