//! A task's description in its panel: read, ticked and edited in one place.

use leptos::html;

use super::checklist::TickableDescription;
use super::properties::Panel;
use crate::prelude::*;
use crate::tablo::mentions::Mentioning;

#[server(endpoint = "ui/tasks/describe")]
async fn describe_task(tablo: Uuid, id: Uuid, description: String, version: i32) -> Result<Done, Failure> {
    let Some(description) = edited("description", description) else {
        tablo_server::tasks::get(&actor()?, tablo, id).await?;
        return Ok(Done::default());
    };
    let change =
        tablo_model::task::TaskChange { description: Some(description), version: Some(version), ..Default::default() };
    let t = words();
    Ok(Done::undoable(t.saved(), tablo_server::tasks::update_undoably(&staff()?, tablo, id, change).await?.1))
}

#[component]
pub fn Description(panel: Panel, html: Memo<String>) -> impl IntoView {
    let (t, Panel { editor, detail }) = (words(), panel);
    let (tablo, id, folded) = (editor.open.id, detail.read().task.id, NodeRef::<html::Details>::new());
    let saved = Memo::new(move |_| detail.read().task.description.clone());
    // The form starts afresh each time that it closes. While it is open, a colleague's new text leaves it alone.
    let times_closed = RwSignal::new(0);
    let is_open = move || folded.get_untracked().is_some_and(|details| details.open());
    let start = Memo::new(move |last: Option<&(u32, String)>| {
        let now = (times_closed.get(), saved.get());
        last.filter(|_| is_open()).cloned().unwrap_or(now)
    });
    let close = move || {
        let Some(details) = folded.try_get_untracked().flatten() else { return };
        details.set_open(false);
        details.first_element_child().iter().for_each(focus);
    };
    let on_toggle = move |_| match is_open() {
        true => find(".description-editor textarea").iter().for_each(focus),
        false => *times_closed.write() += 1,
    };
    let discard = move |event: leptos::ev::MouseEvent| {
        event_target::<web_sys::HtmlButtonElement>(&event).form().iter().for_each(mark_saved);
        close();
    };
    let people = Signal::derive(move || detail.read().feedback.people.clone());
    let is_hidden = Signal::derive(move || detail.read().task.internal);
    let form = move |(_, text): (u32, String)| {
        // A new title raises the version too, and is no conflict.
        let first = text.clone();
        let version = Memo::new(move |last: Option<&i32>| {
            last.copied().filter(|_| *saved.read() != first).unwrap_or(detail.read().task.version)
        });
        let then = Callback::new(move |()| close());
        view! {
            <Form to=DescribeTask::PATH with=hidden![tablo, id] edits=true stay=true then>
                <input type="hidden" name="version" value=version />
                <Mentioning people is_hidden>
                    <TextArea name="description" label=t.description() value=text hint=t.markdown_hint() compact=true />
                </Mentioning>
                <div class="buttons">
                    <button type="button" class="button" on:click=discard>
                        {t.cancel()}
                    </button>
                    <Submit label=t.save() />
                </div>
            </Form>
        }
    };
    let label = move || if saved.read().is_empty() { t.add_description() } else { t.edit_description() };
    view! {
        <div class="described">
            <TickableDescription editor id html />
            <details class="disclosure description-editor once-hydrated" node_ref=folded on:toggle=on_toggle>
                <summary class="button quiet">
                    <Icon of=Glyph::Pencil />
                    {label}
                </summary>
                {keyed(move || start.get(), form)}
            </details>
        </div>
    }
}
