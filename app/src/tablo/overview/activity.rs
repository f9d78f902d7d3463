//! Who did what, and when.

use tablo_model::item::ItemKind;
use tablo_model::overview::{Activity, Deed};

use crate::prelude::*;

#[server(endpoint = "ui/activity", input = Json)]
async fn list_activity(tablo: Uuid, cursor: Option<String>) -> Result<Page<Activity>, Failure> {
    Ok(tablo_server::overview::activity(&actor()?, tablo, cursor).await?)
}

pub fn activity_dialog(tablo: Uuid) -> AnyView {
    let (t, place) = (words(), place());
    let list = move |page: RwSignal<Page<Activity>>| {
        let row = move |entry| activity_row(tablo, entry);
        view! {
            <Dialog title=t.activity().to_owned() wide=true>
                {rows_or(move || page.get().items, |entry| entry.id, row, t.no_activity())}
                <Pager name="more" next=move || page.read().next.clone() />
            </Dialog>
        }
    };
    item_dialog("activity", move |_| ListActivity { tablo, cursor: place.parameter("more") }, list)
}

fn activity_row(tablo: Uuid, entry: Activity) -> impl IntoView {
    let (t, id) = (words(), entry.subject_id);
    let name = t.name_of(entry.person.as_ref());
    let (sentence, href) = match entry.deed {
        Deed::AddedTask => (t.deed_added_task(name), ItemKind::Task.path(tablo, id)),
        Deed::CompletedTask => (t.deed_completed_task(name), ItemKind::Task.path(tablo, id)),
        Deed::AddedEtape => (t.deed_added_etape(name), ItemKind::Etape.path(tablo, id)),
        Deed::AddedEvent => (t.deed_added_event(name), ItemKind::Event.path(tablo, id)),
        Deed::UploadedFile => (t.deed_uploaded_file(name), ItemKind::File.path(tablo, id)),
    };
    view! {
        <li class="row activity">
            <Avatar person=entry.person />
            <span class="grow">
                <span>{sentence} " " <a href=href>{entry.subject}</a> " " {internal_badge(entry.internal)}</span>
                <small>{t.moment(entry.at)}</small>
            </span>
        </li>
    }
}
