//! A task's fields in its panel, each saved as it is changed. They are made in the browser only.

use leptos::ev::{Event, KeyboardEvent};
use tablo_model::task::{Task, TaskChoices, TaskDetail, TaskField};
use tablo_model::validate::is_usual_date;
use web_sys::HtmlInputElement;

use super::Editor;
use super::editor::change_of;
use super::filters::{etape_options, people_options, status_options};
use super::menu::{NewLabel, Options};
use crate::prelude::*;
use crate::tablo::repeats::repeat_options;
use crate::tablo::task_facts::label_chips;

type Pairs = Vec<(String, String)>;

#[derive(Clone, Copy)]
pub struct Panel {
    pub editor: Editor,
    pub detail: RwSignal<TaskDetail>,
}

impl Panel {
    fn set(self, edit: String) {
        let change = change_of(std::slice::from_ref(&edit)).unwrap_or_default();
        self.detail.update(|detail| detail.task.preview(&change, &self.editor.data.read_untracked().choices));
        self.editor.set(vec![self.detail.read_untracked().task.id], edit);
    }

    /// It changes only with its own field, so a colleague's change of another wipes nothing that is being typed.
    fn value(self, of: fn(&Task) -> String) -> Memo<String> {
        Memo::new(move |_| of(&self.detail.read().task))
    }

    pub fn fields(self) -> AnyView {
        let t = words();
        let people = move |task: &Task, choices: &TaskChoices| {
            // Someone who has since lost access stays the assignee until that is changed on purpose.
            let gone = task.assignee.iter().filter(|person| choices.people.iter().all(|other| other.id != person.id));
            [people_options(t, choices), options(gone.map(|person| (person.id, t.name_of(Some(person)))))].concat()
        };
        let repeats = move |task: &Task, _: &TaskChoices| repeat_options(t, task.recurrence.as_deref());
        let hidden_by_etape = move || self.detail.with(|detail| detail.task.internal && !detail.task.marked_internal);
        let visibility = move |_: &Task, _: &TaskChoices| {
            let unmarked = if hidden_by_etape() { t.internal_by_etape() } else { t.shown_to_clients() };
            options([("false", unmarked), ("true", t.internal())])
        };
        (
            self.select("status", t.status(), None, |task| task.status.to_string(), move |_, _| status_options(t)),
            self.select("assignee_id", t.assignee(), Some(t.nobody()), |task| text_of(task.assignee_id), people),
            self.select(
                "etape_id",
                t.etape(),
                Some(t.no_etape()),
                |task| text_of(task.etape_id),
                |_, all| etape_options(all),
            ),
            self.date("start_date", t.start_date(), |task| text_of(task.start_date)),
            self.date("due_date", t.due_date(), |task| text_of(task.due_date)),
            self.select("recurrence", t.repeats(), Some(t.never()), |task| text_of(task.recurrence.as_ref()), repeats),
            self.labels(),
            self.select("internal", t.visibility(), None, |task| task.marked_internal.to_string(), visibility),
        )
            .into_any()
    }

    fn select(
        self,
        field: &'static str,
        label: &'static str,
        none: Option<&'static str>,
        value: fn(&Task) -> String,
        pairs: impl Fn(&Task, &TaskChoices) -> Pairs + Send + Sync + 'static,
    ) -> Option<AnyView> {
        let (t, value) = (words(), self.value(value));
        let pairs = Memo::new(move |_| {
            let known = pairs(&self.detail.read().task, &self.editor.data.read().choices);
            [known, options(none.map(|none| ("", none)))].concat()
        });
        let shown = move || text_of(pairs.read().iter().find(|(own, _)| *own == value.get()).map(|(_, text)| text));
        let option = move |(own, text): (String, String)| {
            let edit = format!("{field}={own}");
            let is_chosen = Signal::derive(move || value.get() == own);
            let choose = move |_| {
                if !is_chosen.get_untracked() {
                    self.set(edit.clone());
                }
            };
            view! {
                <button type="button" class="option" aria-pressed=move || is_chosen.get().to_string() on:click=choose>
                    <span class="truncate">{text}</span>
                </button>
            }
        };
        let summary = view! {
            <span class="truncate" class:muted=move || value.read().is_empty()>
                {shown}
            </span>
        };
        let picker = view! {
            <Dropdown summary=summary.into_any() label=move || t.field_is(label, shown()) class="in-place">
                {["assignee_id", "etape_id"].contains(&field).then(Narrowing)}
                {each(move || pairs.get(), |(own, _)| own.clone(), option)}
            </Dropdown>
        };
        property(label, Some(picker))
    }

    /// A date that is picked is saved at once. One that is typed passes through others, so it waits for Enter or blur.
    fn date(self, field: &'static str, label: &'static str, value: fn(&Task) -> String) -> Option<AnyView> {
        let (saved, is_typed) = (self.value(value), StoredValue::new(false));
        let save = move |event: &Event| {
            let input = event_target::<HtmlInputElement>(event);
            let Some(saved) = saved.try_get_untracked().filter(|saved| *saved != input.value()) else { return };
            let is_whole = !input.matches(":invalid").unwrap_or(true);
            if is_whole && (input.value().is_empty() || input.value().parse().is_ok_and(is_usual_date)) {
                self.set(format!("{field}={}", input.value()));
            } else {
                input.set_value(&saved);
            }
        };
        let on_key =
            move |event: KeyboardEvent| if event.key() == "Enter" { save(&event) } else { is_typed.set_value(true) };
        let on_change = move |event: Event| {
            if !is_typed.get_value() {
                save(&event);
            }
        };
        let input = view! {
            <input
                type="date"
                class="in-place"
                aria-label=label
                max="9999-12-31"
                prop:value=saved
                on:keydown=on_key
                on:pointerdown=move |_| is_typed.set_value(false)
                on:change=on_change
                on:blur=move |event| save(&event)
            />
        };
        property(label, Some(input))
    }

    fn labels(self) -> Option<AnyView> {
        let (t, editor, task) = (words(), self.editor, Signal::derive(move || self.detail.read().task.clone()));
        let summary = move || {
            task.with(|task| {
                if task.labels.is_empty() {
                    view! { <span class="muted">{t.add_labels()}</span> }.into_any()
                } else {
                    label_chips(task)
                }
            })
        };
        let choose = Callback::new(move |edit| self.set(edit));
        let picker = view! {
            <Dropdown summary=summary.into_any() class="in-place" stays_open=true>
                <Narrowing />
                <Options editor task field=TaskField::Labels choose />
                <NewLabel editor id=task.read_untracked().id />
            </Dropdown>
        };
        property(t.labels(), Some(picker))
    }
}
