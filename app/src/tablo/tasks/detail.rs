//! One task: its detail view, which can be linked to, and the dialogs that edit and delete it.

use tablo_model::item::ItemKind;
use tablo_model::task::{Status, Task, TaskChoices, TaskDetail, TaskGroups};

use super::OpenTablo;
use super::filters::{etape_options, people_options, status_options};
use super::to_dos::to_do_buttons;
use crate::prelude::*;
use crate::tablo::approvals::ApprovalsOf;
use crate::tablo::comments::Comments;
use crate::tablo::remind::Remind;

#[server(endpoint = "ui/tasks/get", input = Json)]
async fn get_task(tablo: Uuid, id: Uuid, cursor: Option<String>) -> Result<TaskDetail, Failure> {
    Ok(tablo_server::tasks::get(&actor()?, tablo, id, cursor).await?)
}

#[server(endpoint = "ui/tasks/save")]
async fn save_task(
    tablo: Uuid,
    id: Uuid,
    version: i32,
    title: String,
    description: String,
    status: Status,
    etape_id: Option<Uuid>,
    assignee_id: Option<Uuid>,
    start_date: Option<NaiveDate>,
    due_date: Option<NaiveDate>,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    let change = tablo_model::task::TaskChange {
        title: edited("title", title),
        description: edited("description", description),
        status: edited("status", status),
        etape_id: edited("etape_id", etape_id),
        assignee_id: edited("assignee_id", assignee_id),
        start_date: edited("start_date", start_date),
        due_date: edited("due_date", due_date),
        internal: edited("internal", internal),
        file_ids: None,
        before_id: None,
        version: version_if_edited(&["title", "description"], version),
    };
    tablo_server::tasks::update(&staff()?, tablo, id, change).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/tasks/delete")]
async fn delete_task(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::tasks::delete(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.deleted()))
}

#[component]
pub fn TaskDialogs(open: OpenTablo, data: RwSignal<TaskGroups>) -> impl IntoView {
    let (t, place, tablo) = (words(), place(), open.id);
    let call = move |id| GetTask { tablo, id, cursor: place.parameter("comments") };
    let edit = move |detail: RwSignal<TaskDetail>| {
        view! { <EditTask tablo task=detail.get().task choices=data.get().choices /> }
    };
    let delete = move |detail: RwSignal<TaskDetail>| {
        let Task { id, title, .. } = detail.get().task;
        view! {
            <Confirm
                title=t.delete_question(title)
                consequence=t.cannot_be_undone()
                to=DeleteTask::PATH
                with=hidden![tablo, id]
            />
        }
    };
    view! {
        {item_dialog("task", call, move |detail| view! { <Detail open detail /> })}
        {open.may_edit().then(|| (item_dialog("edit-task", call, edit), item_dialog("delete-task", call, delete)))}
    }
}

#[component]
fn Detail(open: OpenTablo, detail: RwSignal<TaskDetail>) -> impl IntoView {
    let (t, id) = (words(), detail.read().task.id);
    let feedback = Memo::new(move |_| detail.read().feedback.clone());
    let is_hidden = Memo::new(move |_| detail.read().task.internal);
    let shared_version = Memo::new(move |_| (!is_hidden.get()).then(|| detail.read().task.version));
    let is_open_to_do = move || {
        let task = &detail.read().task;
        task.status != Status::Done && !task.internal && task.assignee.as_ref().is_some_and(|person| person.is_client)
    };
    let remind = move || view! { <Remind tablo=open.id id /> };
    let body = move || {
        let TaskDetail { task, description_html, request_id, pin_path, .. } = detail.get();
        let status = view! {
            <span class=format!("status {}", task.status) aria-hidden="true">
                <Icon of=Glyph::Check />
            </span>
            {t.status_name(task.status)}
        };
        let assignee = task.assignee.map(|person| {
            view! {
                <Avatar person=Some(person.clone()) />
                {t.name_of(Some(&person))}
            }
        });
        let request = request_id.map(|request| (ItemKind::Request.path(open.id, request), t.client_request()));
        let origin = request.or(pin_path.map(|path| (path, t.pinned_comment())));
        let origin = origin.map(|(href, name)| view! { <a href=href>{name}</a> });
        let properties = (
            property(t.status(), Some(status)),
            property(t.etape(), task.etape_title),
            property(t.assignee(), assignee),
            property(t.start_date(), task.start_date.map(|date| t.date(date))),
            property(t.due_date(), task.due_date.map(|date| t.date(date))),
            property(t.origin(), origin),
            property(t.visibility(), internal_badge(task.internal)),
        );
        view! {
            <dl class="properties">{properties}</dl>
            <div class="prose" inner_html=description_html></div>
        }
    };
    view! {
        <Dialog title=move || detail.read().task.title.clone() wide=true>
            {body}
            <super::files::TaskFiles open detail />
            {move || to_do_buttons(open, &detail.read().task)}
            {open
                .may_edit()
                .then(|| {
                    view! {
                        <EditOrDelete id edit="edit-task" delete="delete-task">
                            {when(is_open_to_do, remind)}
                        </EditOrDelete>
                    }
                })}
            <ApprovalsOf open kind=ItemKind::Task id feedback shared_version />
            <Comments open on=("task_id", id) feedback is_hidden />
        </Dialog>
    }
}

#[component]
fn EditTask(tablo: Uuid, task: Task, choices: TaskChoices) -> impl IntoView {
    let t = words();
    // Someone who has since lost access stays the assignee until that is changed on purpose.
    let mut people = people_options(t, &choices);
    if let Some(person) = task.assignee.filter(|person| !people.iter().any(|(id, _)| *id == person.id.to_string())) {
        people.push((person.id.to_string(), t.name_of(Some(&person))));
    }
    view! {
        <Dialog title=t.edit_task().to_owned() back=place().opening("task", Some(task.id)) wide=true>
            <Form to=SaveTask::PATH edits=true with=hidden![tablo, id = task.id]>
                <Version of=task.version />
                <Field name="title" label=t.title() value=task.title autofocus=true />
                <div class="field-row">
                    <Select name="status" label=t.status() options=status_options(t) value=task.status.as_str() />
                    <Select
                        name="etape_id"
                        label=t.etape()
                        none=t.no_etape()
                        options=etape_options(&choices)
                        value=text_of(task.etape_id)
                    />
                    <Select
                        name="assignee_id"
                        label=t.assignee()
                        none=t.nobody()
                        options=people
                        value=text_of(task.assignee_id)
                    />
                </div>
                <div class="field-row">
                    <DateField name="start_date" label=t.start_date() value=task.start_date />
                    <DateField name="due_date" label=t.due_date() value=task.due_date />
                </div>
                <TextArea
                    name="description"
                    label=t.description()
                    value=task.description
                    hint=t.markdown_hint()
                    rows=6
                />
                <InternalChoice checked=task.marked_internal inherited=task.internal && !task.marked_internal />
                <Buttons submit=t.save() />
            </Form>
        </Dialog>
    }
}
