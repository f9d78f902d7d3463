//! Where staff say that the tablo stands.

use tablo_model::status_update::{Health, StatusUpdate};

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/status-updates/list", input = Json)]
async fn list_updates(tablo: Uuid, cursor: Option<String>) -> Result<Page<StatusUpdate>, Failure> {
    Ok(tablo_server::status_updates::list(&actor()?, tablo, &tablo_model::page::Paging::new(20, cursor)).await?)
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

fn update_view(update: StatusUpdate, end: AnyView) -> AnyView {
    let t = words();
    let about = format!("{} · {}", t.name_of(update.author.as_ref()), t.moment(update.created_at));
    view! {
        <div class="byline">{health_badge(update.health)} <small class="grow">{about}</small> {end}</div>
        <p class="lines">{update.body}</p>
    }
    .into_any()
}

#[component]
pub fn LatestUpdate(latest: Memo<Option<StatusUpdate>>) -> impl IntoView {
    let t = words();
    let show = move |_| {
        let earlier = view! { <Opens name="status_update" class="link" label=t.all_updates() /> }.into_any();
        latest.get().map(|update| {
            view! {
                <section class="panel status-update" aria-label=t.status_update()>
                    {update_view(update, earlier)}
                </section>
            }
        })
    };
    keyed(move || latest.read().as_ref().map(|update| update.id), show)
}

#[component]
pub fn StatusUpdateDialogs(open: OpenTablo) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let row = move |update: StatusUpdate| {
        let id = update.id;
        let delete = open.may_edit().then(
            || view! { <Opens name="delete-update" id class="icon-button" icon=Glyph::Trash label=t.delete() /> },
        );
        view! { <li class="row status-update">{update_view(update, delete.into_any())}</li> }
    };
    let list = move |page: RwSignal<Page<StatusUpdate>>| {
        view! {
            <Dialog title=t.all_updates().to_owned() wide=true>
                <ul class="rows">{each(move || page.get().items, |update| update.id, row)}</ul>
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
                    <TextArea name="body" label=t.a_few_lines() hint=t.update_hint() autofocus=true />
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
