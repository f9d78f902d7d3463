use tablo_model::organization::Member;

use super::members::{ActivationButton, PersonRow};
use crate::main_app::share::PortalLink;
use crate::prelude::*;

#[server(endpoint = "ui/clients/list", input = Json)]
async fn list_clients(cursor: Option<String>) -> Result<Page<Member>, Failure> {
    Ok(tablo_server::organizations::people::clients(&admin()?, &tablo_model::page::Paging::new(100, cursor)).await?)
}

#[server(endpoint = "ui/clients/erase")]
async fn erase_client(id: Uuid) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    tablo_server::organizations::membership::erase_client(&admin, id).await?;
    Ok(Done::notice(t.client_erased()))
}

#[component]
pub fn Clients() -> impl IntoView {
    let (t, place) = (words(), place());
    let row = move |member: Member| {
        let Member { id, is_active, is_pruned, .. } = member;
        view! {
            <PersonRow member>
                {(!is_pruned).then(|| view! { <ActivationButton id is_active /> })}
                <Opens name="erase" id class="button small destructive" label=t.erase() />
            </PersonRow>
        }
    };
    let list = move |clients: RwSignal<Page<Member>>| {
        let erase = move |id| {
            let Member { id, name, email, .. } =
                clients.get().items.into_iter().find(|client| Some(client.id) == id)?;
            let who = if email.is_empty() { name } else { email };
            Some(view! {
                <Confirm
                    title=t.erase_question(who)
                    consequence=t.erase_consequence()
                    to=EraseClient::PATH
                    with=hidden![id]
                    submit=t.erase()
                />
            })
        };
        view! {
            <PortalLink />
            {when(
                move || clients.read().items.is_empty(),
                move || view! { <Empty icon=Glyph::People title=t.no_clients() advice=t.no_clients_advice() /> },
            )}
            <ul class="rows boxed">{each(move || clients.get().items, |client| client.id, row)}</ul>
            <Pager next=move || clients.read().next.clone() />
            {dialog("erase", erase)}
        }
    };
    load(move || ListClients { cursor: place.parameter("cursor") }, list)
}
