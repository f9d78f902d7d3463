//! The form with all of a task's fields, which is how a task is edited without JavaScript.

use tablo_model::task::{Status, Task, TaskChoices};

use super::filters::{etape_options, people_options, status_options};
use crate::prelude::*;
use crate::tablo::repeats::repeat_options;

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
    recurrence: Option<String>,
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
        recurrence: edited("recurrence", recurrence),
        version: version_if_edited(&["title", "description"], version),
        ..Default::default()
    };
    let (t, shares) = (words(), change.internal == Some(false));
    let task = tablo_server::tasks::update(&staff()?, tablo, id, change).await?;
    Ok(match (shares && task.internal, task.marked_internal && !internal) {
        (true, _) => Done::notice(t.still_hidden_by_etape(1)),
        (_, true) => Done::notice(t.task_stays_internal()),
        _ => Done::default(),
    })
}

#[component]
pub fn EditTask(tablo: Uuid, task: Task, choices: TaskChoices) -> impl IntoView {
    let t = words();
    // Someone who has since lost access stays the assignee until that is changed on purpose.
    let mut people = people_options(t, &choices);
    if let Some(person) = task.assignee.filter(|person| !people.iter().any(|(id, _)| *id == person.id.to_string())) {
        people.push((person.id.to_string(), t.name_of(Some(&person))));
    }
    let repeats = repeat_options(t, task.recurrence.as_deref());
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
                    <Select
                        name="recurrence"
                        label=t.repeats()
                        none=t.never()
                        options=repeats
                        value=text_of(task.recurrence)
                    />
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
