//! Where staff say that the tablo stands.

use tablo_model::status_update::{Health, StatusUpdate};
use tablo_model::text::Rendered;

use super::OpenTablo;
use super::mentions::ProseField;
use crate::prelude::*;

#[server(endpoint = "ui/status-updates/list", input = Json)]
async fn list_updates(tablo: Uuid, cursor: Option<String>) -> Result<Page<Rendered<StatusUpdate>>, Failure> {
    let paging = tablo_model::page::Paging::new(20, cursor);
    Ok(tablo_server::status_updates::list_rendered(&actor()?, tablo, &paging).await?)
}

#[server(endpoint = "ui/status-updates/post")]
async fn post_update(tablo: Uuid, health: Health, body: String) -> Result<Done, Failure> {
    let (t, input) = (words(), tablo_model::status_update::NewStatusUpdate { health, body });
    tablo_server::status_updates::post(&staff()?, tablo, input).await?;
    Ok(Done::notice(t.update_posted()))
}

#[server(endpoint = "ui/status-updates/delete")]
async fn delete_update(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::status_updates::delete(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.deleted()))
}

pub fn health_badge(health: Health) -> AnyView {
    let class = match health {
        Health::OnTrack => "badge good",
        Health::AtRisk => "badge warning",
        Health::OffTrack => "badge bad",
    };
    view! { <span class=class>{words().health_name(health)}</span> }.into_any()
}

pub fn update_view(Rendered { item: update, html }: Rendered<StatusUpdate>, end: AnyView) -> AnyView {
    let t = words();
    let about = format!("{} · {}", t.name_of(update.author.as_ref()), t.moment(update.created_at));
    view! {
        <div class="byline">{health_badge(update.health)} <small class="grow">{about}</small> {end}</div>
        {prose(html)}
    }
    .into_any()
}

#[component]
pub fn StatusUpdateDialogs(open: OpenTablo) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let row = move |update: Rendered<StatusUpdate>| {
        let id = update.item.id;
        let delete = open.may_edit().then(
            || view! { <Opens name="delete-update" id class="icon-button" icon=Glyph::Trash label=t.delete() /> },
        );
        view! { <li class="row status-update">{update_view(update, delete.into_any())}</li> }
    };
    let list = move |page: RwSignal<Page<Rendered<StatusUpdate>>>| {
        view! {
            <Dialog title=t.all_updates().to_owned() wide=true>
                <ul class="rows">{each(move || page.get().items, |update| update.item.id, row)}</ul>
                <Pager name="more" next=move || page.read().next.clone() />
            </Dialog>
        }
    };
    let post = move |_| {
        let healths = options(Health::ALL.iter().map(|&health| (health, t.health_name(health))));
        view! {
            <Dialog title=t.post_update().to_owned()>
                <Form to=PostUpdate::PATH with=hidden![tablo]>
                    <Select name="health" label=t.where_it_stands() options=healths />
                    <ProseField tablo name="body" label=t.a_few_lines() autofocus=true />
                    <p class="muted">{t.update_hint()}</p>
                    <Buttons submit=t.post() />
                </Form>
            </Dialog>
        }
    };
    let delete = move |id: Option<Uuid>| {
        let (title, with) = (t.delete_update().to_owned(), hidden![tablo, id = text_of(id)]);
        view! { <Confirm title consequence=t.cannot_be_undone() to=DeleteUpdate::PATH with /> }
    };
    (
        item_dialog("status_update", move |_| ListUpdates { tablo, cursor: place.parameter("more") }, list),
        open.may_edit().then(|| (dialog("post-update", post), dialog("delete-update", delete))),
    )
}
