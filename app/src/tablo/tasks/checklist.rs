//! A description whose boxes can be ticked. The server draws each as a button of this form.

use leptos::ev::MouseEvent;
use tablo_model::task::TaskGroups;

use super::Editor;
use crate::prelude::*;

#[server(endpoint = "ui/tasks/tick")]
async fn tick_item(tablo: Uuid, id: Uuid, tick: Option<usize>, untick: Option<usize>) -> Result<Done, Failure> {
    use tablo_model::task::{TaskChange, Tick};
    let (t, tick) = (words(), tick.or(untick).map(|item| Tick { item, done: tick.is_some() }));
    let change = TaskChange { tick, ..Default::default() };
    Ok(Done::undoable(t.saved(), tablo_server::tasks::update_undoably(&staff()?, tablo, id, change).await?.1))
}

#[component]
pub fn TickableDescription(editor: Editor, id: Uuid, html: Memo<String>) -> impl IntoView {
    let (tablo, last_ticked) = (editor.open.id, StoredValue::new(None::<usize>));
    let mark =
        |button: &web_sys::Element, is_done: bool| _ = button.set_attribute("aria-checked", &is_done.to_string());
    let on_click = move |event: MouseEvent| {
        let button = event_target::<web_sys::Element>(&event);
        let Some(item) = button.get_attribute("value").and_then(|item| item.parse().ok()) else { return };
        event.prevent_default();
        let is_done = button.get_attribute("aria-checked").as_deref() != Some("true");
        mark(&button, is_done);
        last_ticked.set_value(Some(item));
        let with = if is_done { hidden![tablo, id, tick = item] } else { hidden![tablo, id, untick = item] };
        let sending = editor.screen.send(TickItem::PATH, with);
        let request = async move { sending.await.inspect_err(|_| mark(&button, !is_done)) };
        let count = |data: &mut TaskGroups| {
            let tasks = data.groups.iter_mut().flat_map(|group| &mut group.tasks.items);
            tasks.filter(|task| task.id == id).for_each(|task| task.checklist.done += if is_done { 1 } else { -1 });
        };
        editor.screen.optimistically(editor.data, count, request);
    };
    // The server's answer replaces the buttons, the focused one too.
    Effect::new(move || {
        html.track();
        request_animation_frame(move || {
            let is_lost = document().active_element().is_none_or(|element| element.tag_name() == "BODY");
            let item = last_ticked.try_get_value().flatten().filter(|_| is_lost);
            item.and_then(|item| find(&format!(".prose button[value='{item}']"))).iter().for_each(focus);
        });
    });
    view! {
        <Form to=TickItem::PATH with=hidden![tablo, id] class="description" bare=true stay=true>
            <div class="prose" inner_html=html on:click=on_click></div>
        </Form>
    }
}
