use leptos::ev::{Event, KeyboardEvent};
use tablo_model::account::Person;
use tablo_model::message::NewMessage;
use web_sys::{HtmlFormElement, HtmlTextAreaElement};

use super::OpenTablo;
use crate::prelude::*;
use crate::tablo::internal_tick::{Adding, InternalTick};
use crate::tablo::mentions::Mentioning;
use crate::tablo::outbox::{draft_of, form_path};

#[component]
pub fn Composer(open: OpenTablo, first_key: Uuid, people: Signal<Vec<Person>>) -> impl IntoView {
    let (t, place, outbox) = (words(), place(), open.outbox);
    let typed_in = |form: &HtmlFormElement| NewMessage {
        body: field_value(form, "body"),
        internal: field_value(form, "internal") == "true",
        ..NewMessage::default()
    };
    let (to, draft) = (form_path(open.id), draft_of(open.id));
    // A message with files is sent by the form itself. Its key stays until it has arrived.
    let key = RwSignal::new(first_key);
    // The first may come from an answer that was kept, and have been used.
    Effect::new(move || key.set(random_id()));
    let renew_key = Callback::new(move |()| {
        key.set(random_id());
        show_newest();
    });
    let send = move |form: HtmlFormElement| {
        let message = typed_in(&form);
        if message.body.trim().is_empty() {
            return;
        }
        set_field(&form, "body", "");
        keep_draft(&form);
        outbox.push(NewMessage { key: Some(random_id()), ..message }, draft.clone());
        if untrack(|| place.parameter("cursor")).is_some() {
            place.go(untrack(|| place.with("cursor", None)));
        }
        show_newest();
    };
    let field = |event: &Event| event_target::<HtmlTextAreaElement>(event);
    let on_input = move |event: Event| {
        if let Some(form) = field(&event).form().filter(|_| field(&event).name() == "body") {
            open.live.announce_typing(typed_in(&form).internal);
        }
    };
    // Enter sends, except on a touch keyboard, which has no Shift+Enter for a new line.
    let on_key = move |event: KeyboardEvent| {
        if event.key() == "Enter" && !event.shift_key() && field(&event).name() == "body" && has_keyboard() {
            event.prevent_default();
            let _ = field(&event).form().map(|form| form.request_submit());
        }
    };
    view! {
        <div on:input=on_input on:keydown=on_key>
            <Form to files=true class="composer" instead=send then=renew_key>
                <input type="hidden" name="key" value=move || key.get().to_string() />
                <Mentioning people is_hidden=false>
                    <TextArea name="body" label=t.write_a_message() rows=2 compact=true once=true />
                </Mentioning>
                <div class="composer-foot">
                    <FilePicker label=t.attach() />
                    {open.may_edit().then(|| view! { <InternalTick tablo=open.id of=Adding::Messages /> })}
                    <Submit label=t.send() />
                </div>
            </Form>
        </div>
    }
}

fn show_newest() {
    find(".log").iter().for_each(|log| log.set_scroll_top(0));
}
