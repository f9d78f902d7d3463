//! The stages of a tablo, in order, each with its progress and its first tasks.

use tablo_model::etape::{Etape, EtapeDetail, EtapeWithTasks, Step};
use tablo_model::item::ItemKind;
use tablo_model::tablo::Tab;

use super::approvals::ApprovalsOf;
use super::mentions::ProseField;
use super::trash::{DeleteButton, TrashDialog, trash_option};
use super::{OpenTablo, TaskRow};
use crate::chunks::Chunk;
use crate::prelude::*;

#[server(endpoint = "ui/etapes/list", input = Json)]
async fn list_etapes(tablo: Uuid, cursor: Option<String>) -> Result<Page<EtapeWithTasks>, Failure> {
    Ok(tablo_server::etapes::with_tasks(&actor()?, tablo, cursor).await?)
}

#[server(endpoint = "ui/etapes/get", input = Json)]
async fn get_etape(tablo: Uuid, id: Uuid) -> Result<EtapeDetail, Failure> {
    Ok(tablo_server::details::of_etape(&actor()?, tablo, id).await?)
}

#[server(endpoint = "ui/etapes/save")]
async fn save_etape(
    tablo: Uuid,
    id: Option<Uuid>,
    version: i32,
    title: String,
    description: String,
    start_date: Option<NaiveDate>,
    due_date: Option<NaiveDate>,
    #[server(default)] internal: bool,
    #[server(default)] move_tasks: bool,
    #[server(default)] push_later: bool,
    #[server(default)] confirmed: i64,
) -> Result<Done, Failure> {
    use tablo_server::etapes;
    let change = tablo_model::etape::EtapeChange {
        title: edited("title", title),
        description: edited("description", description),
        start_date: edited("start_date", start_date),
        due_date: edited("due_date", due_date),
        internal: edited("internal", internal),
        version: version_if_edited(&["title", "description"], version),
        move_tasks,
        push_later,
        ..Default::default()
    };
    let (t, staff) = (words(), staff()?);
    let Some(id) = id else {
        etapes::create(&staff, tablo, change).await?;
        return Ok(Done::default());
    };
    if change.internal == Some(false) {
        confirm_showing(etapes::count_hidden(&staff, tablo, id).await?, confirmed)?;
    }
    // An étape's undo takes back its dates, and nothing else.
    let changes_more = change.title.is_some() || change.description.is_some() || change.internal.is_some();
    if changes_more || (change.start_date.is_none() && change.due_date.is_none()) {
        etapes::update(&staff, tablo, id, change).await?;
        return Ok(Done::default());
    }
    Ok(Done::undoable(t.dates_changed(), etapes::update_undoably(&staff, tablo, id, change).await?.1))
}

#[server(endpoint = "ui/etapes/move")]
async fn move_etape(tablo: Uuid, id: Uuid, step: Step) -> Result<Done, Failure> {
    let change = tablo_model::etape::EtapeChange { step: Some(step), ..Default::default() };
    tablo_server::etapes::update(&staff()?, tablo, id, change).await?;
    Ok(Done::default())
}

pub fn prefetch(open: OpenTablo) {
    open.recent.prefetch(ListEtapes { tablo: open.id, cursor: None });
}

pub fn etapes(open: OpenTablo) -> AnyView {
    let (t, place, tablo) = (words(), place(), open.id);
    let view = move |page: RwSignal<Page<EtapeWithTasks>>| {
        let find =
            move |id| page.read().items.iter().map(|entry| &entry.etape).find(|etape| Some(etape.id) == id).cloned();
        let advice = if open.may_edit() { t.no_etapes_advice() } else { t.team_will_add() };
        view! {
            {open
                .may_edit()
                .then(|| {
                    view! {
                        <div class="toolbar">
                            <span class="grow"></span>
                            <MoreMenu>{trash_option()}</MoreMenu>
                            <Opens name="new-etape" class="button primary" icon=Glyph::Plus label=t.new_etape() />
                        </div>
                        <TrashDialog tablo />
                        {dialog("new-etape", move |_| view! { <EtapeForm tablo etape=None /> })}
                        {dialog(
                            "edit-etape",
                            move |id| find(id).map(|etape| view! { <EtapeForm tablo etape=Some(etape) /> }),
                        )}
                    }
                })}
            {when(
                move || page.read().items.is_empty(),
                move || view! { <Empty icon=Glyph::Flag title=t.no_etapes() advice /> },
            )}
            <ol class="etapes">
                {each(
                    move || page.get().items,
                    |entry| entry.etape.id,
                    move |entry| view! { <EtapeCard open entry /> },
                )}
            </ol>
            <Pager next=move || page.read().next.clone() />
            {Chunk::EtapeDialog.preload_soon().dialogs(&["etape"])}
        }
    };
    load_about(&[Topic::Tasks], move || ListEtapes { tablo, cursor: place.parameter("cursor") }, view)
}

#[component]
fn EtapeCard(open: OpenTablo, entry: EtapeWithTasks) -> impl IntoView {
    let (t, tablo, EtapeWithTasks { etape, description_html, tasks }) = (words(), open.id, entry);
    let (id, has_more) = (etape.id, etape.progress.total > tasks.len() as i64);
    let in_tasks_tab = format!("{}?view=list&etape={id}", Tab::Tasks.path(tablo));
    let footer = if has_more {
        Some(t.all_n_tasks(etape.progress.total))
    } else {
        open.may_edit().then(|| t.add_tasks().to_owned())
    };
    let rows = tasks.into_iter().map(|task| {
        let href = ItemKind::Task.path(tablo, task.id);
        view! { <TaskRow tablo task href may_edit=open.may_edit() /> }
    });
    let controls = open.may_edit().then(|| {
        view! {
            <Action
                to=MoveEtape::PATH
                with=hidden![tablo, id, step = Step::Up]
                label=t.move_up()
                class="icon-button"
                icon=Glyph::Up
            />
            <Action
                to=MoveEtape::PATH
                with=hidden![tablo, id, step = Step::Down]
                label=t.move_down()
                class="icon-button"
                icon=Glyph::Down
            />
            <Opens name="edit-etape" id class="icon-button" icon=Glyph::Pencil label=t.edit_named(&etape.title) />
        }
    });
    view! {
        <li class="panel etape" class:complete=etape.progress.is_complete()>
            <div class="etape-head">
                <div class="grow">
                    <h2>
                        <Opens name="etape" id class="title" label=etape.title />
                        " "
                        {internal_badge(etape.internal)}
                    </h2>
                    <small>{t.date_range(etape.start_date, etape.due_date)}</small>
                </div>
                <ProgressBar progress=etape.progress />
                <div class="controls">{controls}</div>
            </div>
            {prose(description_html)}
            <ul class="rows">{rows.collect_view()}</ul>
            {footer
                .map(|label| {
                    view! {
                        <p>
                            <a href=in_tasks_tab>{label}</a>
                        </p>
                    }
                })}
        </li>
    }
}

pub fn etape_dialog(open: OpenTablo) -> AnyView {
    item_dialog("etape", move |id| GetEtape { tablo: open.id, id }, move |detail| view! { <Detail open detail /> })
}

#[component]
fn Detail(open: OpenTablo, detail: RwSignal<EtapeDetail>) -> impl IntoView {
    let (t, id) = (words(), detail.read().etape.id);
    let feedback = Memo::new(move |_| detail.read().feedback.clone());
    let shared_version =
        Memo::new(move |_| detail.with(|detail| (!detail.etape.internal).then_some(detail.etape.version)));
    let body = move || {
        let EtapeDetail { etape, description_html, .. } = detail.get();
        view! {
            <dl class="properties">
                {property(t.progress(), Some(view! { <ProgressBar progress=etape.progress /> }))}
                {property(t.when(), t.date_range(etape.start_date, etape.due_date))}
                {property(t.visibility(), internal_badge(etape.internal))}
            </dl>
            {prose(description_html)}
        }
    };
    view! {
        <Dialog title=move || detail.read().etape.title.clone() wide=true>
            {body}
            <ApprovalsOf open kind=ItemKind::Etape id feedback shared_version />
        </Dialog>
    }
}

/// For each form that changes an étape's dates.
#[component]
pub(super) fn WhatMovesAlong(pushes: bool) -> impl IntoView {
    let t = words();
    view! {
        <Checkbox name="move_tasks" label=t.move_its_tasks() hint=t.move_its_tasks_hint() checked=true />
        <Checkbox name="push_later" label=t.push_later_etapes() checked=pushes />
    }
}

#[component]
fn EtapeForm(tablo: Uuid, etape: Option<Etape>) -> impl IntoView {
    let (t, id) = (words(), etape.as_ref().map(|etape| etape.id));
    let etape = etape.unwrap_or_default();
    let delete = move |id| {
        view! {
            <div class="dialog-foot">
                <DeleteButton tablo kind=ItemKind::Etape id />
                <small class="grow">{t.delete_etape_consequence()}</small>
            </div>
        }
    };
    view! {
        <Dialog title=if id.is_some() { t.edit_etape() } else { t.new_etape() }.to_owned()>
            <Form to=SaveEtape::PATH edits=id.is_some() with=hidden![tablo, id = text_of(id)]>
                <Version of=etape.version />
                <Field name="title" label=t.title() value=etape.title autofocus=true />
                <div class="field-row">
                    <DateField name="start_date" label=t.start_date() value=etape.start_date />
                    <DateField name="due_date" label=t.due_date() value=etape.due_date />
                </div>
                {id.map(|_| view! { <WhatMovesAlong pushes=false /> })}
                <ProseField tablo name="description" label=t.description() value=etape.description />
                <InternalChoice checked=etape.internal />
                <Buttons submit=t.save() />
                <Confirmation name="confirmed" answer=t.share_them() />
            </Form>
            {id.map(delete)}
        </Dialog>
    }
}
