//! One task. Staff get it as a panel beside the board, and clients as a dialog.

use tablo_model::item::ItemKind;
use tablo_model::task::{Status, Task, TaskDetail};

use super::Editor;
use super::description::Description;
use super::edit_dialog::EditTask;
use super::files::TaskFiles;
use super::history::{TaskHistory, history_dialog};
use super::properties::Panel;
use super::title::TitleField;
use super::to_dos::to_do_buttons;
use crate::prelude::*;
use crate::tablo::approvals::ApprovalsOf;
use crate::tablo::comments::Comments;
use crate::tablo::remind::Remind;
use crate::tablo::repeats;
use crate::tablo::task_facts::label_chips;
use crate::tablo::trash::DeleteButton;

#[server(endpoint = "ui/tasks/get", input = Json)]
async fn get_task(tablo: Uuid, id: Uuid, cursor: Option<String>) -> Result<TaskDetail, Failure> {
    Ok(tablo_server::details::of_task(&actor()?, tablo, id, cursor).await?)
}

pub fn task_dialogs() -> Option<AnyView> {
    use_context().map(|editor| view! { <TaskDialogs editor /> }.into_any())
}

#[component]
fn TaskDialogs(editor: Editor) -> impl IntoView {
    let (place, tablo) = (place(), editor.open.id);
    let call = move |id| GetTask { tablo, id, cursor: place.parameter("comments") };
    let edit = move |detail: RwSignal<TaskDetail>| {
        view! { <EditTask tablo task=detail.get().task choices=editor.data.get().choices /> }
    };
    (
        item_dialog("task", call, move |detail| view! { <Detail editor detail /> }),
        editor.open.may_edit().then(|| (item_dialog("edit-task", call, edit), history_dialog(tablo))),
    )
}

#[component]
fn Detail(editor: Editor, detail: RwSignal<TaskDetail>) -> impl IntoView {
    let (t, open, id, panel) = (words(), editor.open, detail.read().task.id, Panel { editor, detail });
    let feedback = Memo::new(move |_| detail.read().feedback.clone());
    let is_hidden = Memo::new(move |_| detail.read().task.internal);
    let shared_version = Memo::new(move |_| (!is_hidden.get()).then(|| detail.read().task.version));
    let (title, html) = (
        Signal::derive(move || detail.read().task.title.clone()),
        Memo::new(move |_| detail.read().description_html.clone()),
    );

    let is_hydrated = is_hydrated();
    let is_editable = move || open.may_edit() && is_hydrated.get();
    let fields = move |is_editable: bool| {
        if open.may_edit() && is_editable {
            panel.fields()
        } else {
            (move || values(&detail.read().task, open.may_edit())).into_any()
        }
    };
    let heading = open.may_edit().then(|| {
        let plain = move || {
            view! {
                <p class="title-field" aria-hidden="true">
                    {title}
                </p>
            }
            .into_any()
        };
        keyed(
            is_editable,
            move |is_editable| if is_editable { view! { <TitleField panel /> }.into_any() } else { plain() },
        )
    });
    let origin = move || {
        let TaskDetail { request_id, pin_path, .. } = &*detail.read();
        let request = request_id.map(|request| (ItemKind::Request.path(open.id, request), t.client_request()));
        let origin = request.or(pin_path.clone().map(|path| (path, t.pinned_comment())));
        property(t.origin(), origin.map(|(href, name)| view! { <a href=href>{name}</a> }))
    };
    let description = move || match open.may_edit() {
        true => view! { <Description panel html /> }.into_any(),
        false => view! { <div class="prose" inner_html=html></div> }.into_any(),
    };
    let buttons = move || open.may_edit().then(|| view! { <StaffButtons tablo=open.id detail /> });
    let history = move || open.may_edit().then(|| view! { <TaskHistory detail /> });
    let menu = open.may_edit().then(|| {
        view! {
            <MoreMenu>
                <DeleteButton tablo=open.id kind=ItemKind::Task id class="option destructive" />
            </MoreMenu>
        }
        .into_any()
    });
    view! {
        <Dialog title wide=true side=open.may_edit() nostrip:heading=heading nostrip:tools=menu>
            <dl class="properties">{keyed(is_editable, fields)} {origin}</dl>
            {description()}
            <TaskFiles open detail />
            {move || to_do_buttons(open, &detail.read().task)}
            {buttons()}
            <ApprovalsOf open kind=ItemKind::Task id feedback shared_version />
            <Comments open on=("task_id", id) feedback is_hidden />
            {history()}
        </Dialog>
    }
}

fn values(task: &Task, may_edit: bool) -> AnyView {
    let t = words();
    let status = view! {
        <span class=format!("status {}", task.status) aria-hidden="true">
            <Icon of=Glyph::Check />
        </span>
        {t.status_name(task.status)}
    };
    let assignee = task.assignee.clone().map(|person| {
        let name = t.name_of(Some(&person));
        (view! { <Avatar person=Some(person) /> }, name)
    });
    let rule = task.recurrence.as_deref().filter(|_| crate::HAS_STAFF_VIEWS && may_edit);
    (
        property(t.status(), Some(status)),
        property(t.assignee(), assignee),
        property(t.etape(), task.etape_title.clone()),
        property(t.start_date(), task.start_date.map(|date| t.date(date))),
        property(t.due_date(), task.due_date.map(|date| t.date(date))),
        property(t.repeats(), rule.map(|rule| repeats::describe(t, rule))),
        property(t.labels(), (!task.labels.is_empty()).then(|| label_chips(task))),
        property(t.visibility(), internal_badge(task.internal)),
    )
        .into_any()
}

#[component]
fn StaffButtons(tablo: Uuid, detail: RwSignal<TaskDetail>) -> impl IntoView {
    let id = detail.read().task.id;
    let is_open_to_do = move || {
        let task = &detail.read().task;
        task.status != Status::Done && !task.internal && task.assignee.as_ref().is_some_and(|person| person.is_client)
    };
    let remind = when(is_open_to_do, move || view! { <Remind tablo id /> });
    // With a script, everything is edited in place.
    let edit =
        view! { <Opens name="edit-task" id class="button until-hydrated" icon=Glyph::Pencil label=words().edit() /> };
    view! { <div class="choices staff-buttons">{edit} {remind}</div> }
}
