use chrono::NaiveTime;
use tablo_model::event::{Event, Scope};
use tablo_model::item::ItemKind;
use tablo_model::text::Rendered;

use super::{OpenTablo, at_occurrence};
use crate::prelude::*;
use crate::tablo::mentions::ProseField;
use crate::tablo::repeats::{self, repeat_options};
use crate::tablo::trash::DeleteButton;

#[server(endpoint = "ui/events/get", input = Json)]
async fn get_event(tablo: Uuid, id: Uuid, on: Option<NaiveDate>) -> Result<Rendered<Event>, Failure> {
    Ok(tablo_server::details::of_event(&actor()?, tablo, id, on).await?)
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
    #[server(default)] recurrence: String,
    until: Option<NaiveDate>,
    on: Option<NaiveDate>,
    scope: Option<Scope>,
    #[server(default)] internal: bool,
    #[server(default)] announce: bool,
) -> Result<Done, Failure> {
    use tablo_server::events;
    let (t, staff) = (words(), staff()?);
    let clock = ["start_date", "start_time", "end_date", "end_time"]
        .iter()
        .find_map(|name| edited(name, events::WallClock { start_date, start_time, end_date, end_time }));
    let recurrence =
        ["recurrence", "until"].iter().find_map(|name| edited(name, repeats::with_until(&recurrence, until)));
    let scope = scope.unwrap_or_default();
    let change = tablo_model::event::EventChange {
        recurrence,
        announce,
        title: edited("title", title),
        location: edited("location", location),
        description: edited("description", description),
        internal: edited("internal", internal),
        version: version_if_edited(&["title", "location", "description"], version),
        ..clock.map(|clock| clock.resolve(&staff)).transpose()?.unwrap_or_default()
    };
    match (id, on) {
        (Some(id), Some(day)) => events::occurrences::update(&staff, tablo, id, (day, scope), change).await?,
        (Some(id), None) => events::update(&staff, tablo, id, change).await?,
        (None, _) => events::create(&staff, tablo, change).await?,
    };
    Ok(Done::notice(t.event_saved(t.full_date(start_date))))
}

#[server(endpoint = "ui/events/skip")]
async fn skip_occurrences(tablo: Uuid, id: Uuid, on: NaiveDate, scope: Scope) -> Result<Done, Failure> {
    let t = words();
    Ok(Done::undoable(t.deleted(), tablo_server::events::occurrences::skip(&staff()?, tablo, id, (on, scope)).await?))
}

#[component]
pub fn EventDialogs(open: OpenTablo, date: Memo<NaiveDate>) -> impl IntoView {
    let (place, tablo) = (place(), open.id);
    let call = move |id| GetEvent { tablo, id, on: place.date("on") };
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
    let edit = move |event: RwSignal<Rendered<Event>>| {
        let event = event.get().item;
        view! { <EventForm tablo id=Some(event.id) event /> }
    };
    let delete = move |event: RwSignal<Rendered<Event>>| view! { <SkipDialog tablo event=event.get().item /> };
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
fn Detail(open: OpenTablo, event: RwSignal<Rendered<Event>>) -> impl IntoView {
    let (t, id) = (words(), event.read().item.id);
    let body = move || {
        let Rendered { item: event, html } = event.get();
        let rule = event.recurrence.clone().filter(|_| open.may_edit());
        view! {
            <dl class="properties">
                {property(t.when(), Some(t.schedule(&event)))}
                {property(t.repeats(), rule.map(|rule| repeats::describe(t, &rule)))}
                {property(t.location(), Some(event.location).filter(|location| !location.is_empty()))}
                {property(t.visibility(), internal_badge(event.internal))}
            </dl>
            {prose(html)}
        }
    };
    let title = move || event.read().item.title.clone();
    let buttons = move || {
        let (place, occurrence) = (place(), event.read().item.occurrence);
        let opening = |name: &str| at_occurrence(place.opening(name, Some(id)), occurrence);
        let delete = match occurrence {
            Some(_) => view! {
                <a class="button destructive" href=opening("delete-event") data-noscroll>
                    {t.delete()}
                </a>
            }
            .into_any(),
            None => view! { <DeleteButton tablo=open.id kind=ItemKind::Event id /> }.into_any(),
        };
        view! {
            <div class="buttons">
                <div class="aside">{delete}</div>
                <a class="button primary" href=opening("edit-event") data-noscroll>
                    <Icon of=Glyph::Pencil />
                    {t.edit()}
                </a>
            </div>
        }
    };
    view! { <Dialog title>{body} {open.may_edit().then(buttons)}</Dialog> }
}

fn scopes(t: Words) -> [(Scope, &'static str); 3] {
    [(Scope::One, t.only_this_one()), (Scope::Later, t.this_and_later()), (Scope::All, t.all_of_them())]
}

#[component]
fn SkipDialog(tablo: Uuid, event: Event) -> impl IntoView {
    let (t, id, on) = (words(), event.id, event.occurrence.unwrap_or(event.first_day()));
    let button = move |(scope, label): (Scope, &'static str)| {
        let with = hidden![tablo, id, on, scope];
        view! { <Action to=SkipOccurrences::PATH with label class="button" closes=true /> }
    };
    view! {
        <Dialog title=t.delete_question(event.title)>
            <div class="choices">{scopes(t).map(button).collect_view()}</div>
        </Dialog>
    }
}

#[component]
fn EventForm(tablo: Uuid, id: Option<Uuid>, event: Event) -> impl IntoView {
    let t = words();
    let first_day = event.first_day();
    let last_day = event.end_date.or(event.ends_at.map(|end| end.date_naive())).filter(|last| *last != first_day);
    let time = move |moment: Option<tablo_model::Moment>| text_of(moment.map(|moment| t.time(moment)));
    let (rule, until) = repeats::without_until(event.recurrence.as_deref().unwrap_or_default());
    let rules = repeat_options(t, Some(rule.as_str()).filter(|rule| !rule.is_empty()));
    let with = hidden![tablo, id = text_of(id), on = text_of(event.occurrence)];
    let announcing = move || match event.announced {
        true => view! { <p class="muted">{t.changes_are_mailed()}</p> }.into_any(),
        false => view! { <Checkbox name="announce" label=t.announce() hint=t.announce_hint() /> }.into_any(),
    };
    let scope = move || {
        event.occurrence.map(|_| view! { <Select name="scope" label=t.change_which() options=options(scopes(t)) /> })
    };
    view! {
        <Dialog title=if id.is_some() { t.edit_event() } else { t.new_event() }.to_owned()>
            <Form to=SaveEvent::PATH edits=id.is_some() with>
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
                <div class="field-row repeating">
                    <Select name="recurrence" label=t.repeats() none=t.never() options=rules value=rule />
                    <DateField name="until" label=t.last_day() value=until />
                </div>
                <Field name="location" label=t.location() value=event.location optional=true />
                <ProseField tablo name="description" label=t.description() value=event.description />
                <InternalChoice checked=event.internal />
                {announcing()}
                {scope()}
                <Buttons submit=t.save() />
            </Form>
        </Dialog>
    }
}
