//! Looking at a tablo as one of its clients.

use tablo_model::item::Named;

use crate::prelude::*;
use crate::tablo::OpenTablo;

#[server(endpoint = "ui/view-as/clients", input = Json)]
async fn list_viewable(tablo: Uuid) -> Result<Vec<Named>, Failure> {
    Ok(tablo_server::tablos::view_as::clients(&staff()?, tablo).await?)
}

#[server(endpoint = "ui/view-as/start")]
async fn start_viewing(tablo: Uuid, client: Uuid) -> Result<Done, Failure> {
    tablo_server::tablos::view_as::start(&visit()?, tablo, client).await?;
    Ok(Done::reload_at(tablo_model::tablo::Tab::Overview.path(tablo)))
}

#[server(endpoint = "ui/view-as/stop")]
async fn stop_viewing(tablo: Uuid) -> Result<Done, Failure> {
    staff()?;
    tablo_server::tablos::view_as::stop(&visit()?);
    Ok(Done::reload_at(tablo_model::tablo::Tab::Overview.path(tablo)))
}

#[component]
pub fn ViewAs(tablo: Uuid) -> impl IntoView {
    let t = words();
    let row = move |client: Named| {
        let with = hidden![tablo, client = client.id];
        view! {
            <li class="row">
                <span class="grow strong">{t.client_name(&client)}</span>
                <Action to=StartViewing::PATH with label=t.view() />
            </li>
        }
    };
    let choose = move |clients: RwSignal<Vec<Named>>| {
        view! {
            <Dialog title=t.view_as_client().to_owned()>
                <p class="muted">{t.view_as_intro()}</p>
                {rows_or(move || clients.get(), |client| client.id, row, t.no_client_here())}
            </Dialog>
        }
    };
    view! {
        <Opens name="view-as" class="icon-button" icon=Glyph::Eye label=t.view_as_client() />
        {item_dialog("view-as", move |_| ListViewable { tablo }, choose)}
    }
}

#[component]
pub fn ViewingBanner(open: OpenTablo) -> impl IntoView {
    let t = words();
    move || {
        let name = t.name_of(Some(open.tablo.read().viewed_as.as_ref()?));
        Some(view! {
            <div class="banner viewing" role="note">
                <Icon of=Glyph::Eye />
                <span class="grow">{t.viewing_as(name)}</span>
                <Action to=StopViewing::PATH with=hidden![tablo = open.id] label=t.stop_viewing() />
            </div>
        })
    }
}
