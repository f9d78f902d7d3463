use chrono::NaiveTime;
use tablo_model::event::Event;

use super::{OpenTablo, schedule};
use crate::prelude::*;

#[server(endpoint = "ui/events/get", input = Json)]
async fn get_event(tablo: Uuid, id: Uuid) -> Result<Event, Failure> {
    Ok(tablo_server::events::get(&actor()?, tablo, id).await?)
}

#[server(endpoint = "ui/events/save")]
async fn save_event(
    tablo: Uuid,
    id: Option<Uuid>,
    version: i32,
    title: String,
    location: String,
    description: String,
    start_date: NaiveDate,
    start_time: Option<NaiveTime>,
    end_date: Option<NaiveDate>,
    end_time: Option<NaiveTime>,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    use tablo_server::events;
    let (t, staff) = (words(), staff()?);
    let clock = ["start_date", "start_time", "end_date", "end_time"]
        .iter()
        .find_map(|name| edited(name, events::WallClock { start_date, start_time, end_date, end_time }));
    let change = tablo_model::event::EventChange {
        title: edited("title", title),
        location: edited("location", location),
        description: edited("description", description),
        internal: edited("internal", internal),
        version: version_if_edited(&["title", "location", "description"], version),
        ..clock.map(|clock| clock.resolve(&staff)).transpose()?.unwrap_or_default()
    };
    match id {
        Some(id) => events::update(&staff, tablo, id, change).await?,
        None => events::create(&staff, tablo, change).await?,
    };
    Ok(Done::notice(t.event_saved(t.full_date(start_date))))
}

#[server(endpoint = "ui/events/delete")]
async fn delete_event(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::events::delete(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.deleted()))
}

#[component]
pub fn EventDialogs(open: OpenTablo, date: Memo<NaiveDate>) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let call = move |id| GetEvent { tablo, id };
    let new = move |_| {
        view! {
            <EventForm
                tablo
                id=None
                event=Event {
                    start_date: Some(date.get()),
                    ..Event::default()
                }
            />
        }
    };
    let edit = move |event: RwSignal<Event>| view! { <EventForm tablo id=Some(event.get().id) event=event.get() /> };
    let delete = move |event: RwSignal<Event>| {
        let Event { id, title, .. } = event.get();
        view! {
            <Confirm
                title=t.delete_question(title)
                consequence=t.cannot_be_undone()
                to=DeleteEvent::PATH
                with=hidden![tablo, id]
            />
        }
    };
    view! {
        {item_dialog("event", call, move |event| view! { <Detail open event /> })}
        {open
            .may_edit()
            .then(|| (
                dialog("new-event", new),
                item_dialog("edit-event", call, edit),
                item_dialog("delete-event", call, delete),
            ))}
    }
}

#[component]
fn Detail(open: OpenTablo, event: RwSignal<Event>) -> impl IntoView {
    let (t, id) = (words(), event.read().id);
    let body = move || {
        let event = event.get();
        view! {
            <dl class="properties">
                {property(t.when(), Some(schedule(t, &event)))}
                {property(t.location(), Some(event.location).filter(|location| !location.is_empty()))}
                {property(t.visibility(), internal_badge(event.internal))}
            </dl>
            <p class="lines">{event.description}</p>
        }
    };
    let title = move || event.read().title.clone();
    view! {
        <Dialog title>
            {body} {open.may_edit().then(|| view! { <EditOrDelete id edit="edit-event" delete="delete-event" /> })}
        </Dialog>
    }
}

#[component]
fn EventForm(tablo: Uuid, id: Option<Uuid>, event: Event) -> impl IntoView {
    let t = words();
    let first_day = event.first_day();
    let last_day = event.end_date.or(event.ends_at.map(|end| end.date_naive())).filter(|last| *last != first_day);
    let time = move |moment: Option<tablo_model::Moment>| text_of(moment.map(|moment| t.time(moment)));
    view! {
        <Dialog title=if id.is_some() { t.edit_event() } else { t.new_event() }.to_owned()>
            <Form to=SaveEvent::PATH edits=id.is_some() with=hidden![tablo, id = text_of(id)]>
                <Version of=event.version />
                <Field name="title" label=t.title() value=event.title autofocus=true />
                <div class="field-row">
                    <DateField name="start_date" label=t.start_date() value=Some(first_day) required=true />
                    <Field
                        name="start_time"
                        kind="time"
                        label=t.start_time()
                        value=time(event.starts_at)
                        hint=t.all_day_hint()
                        optional=true
                    />
                </div>
                <div class="field-row">
                    <DateField name="end_date" label=t.end_date() value=last_day />
                    <Field name="end_time" kind="time" label=t.end_time() value=time(event.ends_at) optional=true />
                </div>
                <Field name="location" label=t.location() value=event.location optional=true />
                <TextArea name="description" label=t.description() value=event.description rows=3 />
                <InternalChoice checked=event.internal />
                <Buttons submit=t.save() />
            </Form>
        </Dialog>
    }
}
