//! Writing messages. They wait in an outbox until the server has them, and their keys make retrying safe.

use std::time::Duration;

use leptos::ev::{Event, KeyboardEvent};
use leptos::task::spawn_local;
use tablo_model::message::{Message, NewMessage};
use web_sys::{HtmlFormElement, HtmlTextAreaElement};

use super::OpenTablo;
use crate::prelude::*;

const RETRY_PAUSE: Duration = Duration::from_secs(2);

#[server(endpoint = "ui/messages/post")]
async fn post_message(
    tablo: Uuid,
    body: String,
    key: Uuid,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    tablo_server::messages::send(&actor()?, tablo, NewMessage { body, internal, key: Some(key) }).await?;
    Ok(Done::go(tablo_model::tablo::Tab::Discussion.path(tablo)))
}

#[server(endpoint = "ui/messages/send", input = Json)]
async fn send_message(tablo: Uuid, message: NewMessage) -> Result<Message, Failure> {
    Ok(tablo_server::messages::send(&actor()?, tablo, message).await?)
}

#[derive(Clone)]
pub struct Outbox {
    open: OpenTablo,
    screen: Screen,
    /// Counted by reference, so that sending goes on after the viewer has left the tab.
    waiting: ArcRwSignal<Vec<NewMessage>>,
}

impl Outbox {
    pub fn new(open: OpenTablo) -> Self {
        Self { open, screen: screen(), waiting: ArcRwSignal::default() }
    }

    pub fn rows(&self) -> AnyView {
        let (t, waiting, me) = (words(), self.waiting.clone(), boot().viewer.as_ref().map(|viewer| viewer.person()));
        let delivered = self.open.live.delivered;
        let row = move |message: NewMessage| {
            view! {
                <li class="message sending" class:internal=message.internal>
                    <Avatar person=me.clone() />
                    <div class="grow">
                        <p class="byline"><span class="strong">{t.name_of(me.as_ref())}</span><small>{t.sending()}</small></p>
                        <p class="lines">{message.body}</p>
                    </div>
                </li>
            }
        };
        // The socket can bring a message before the answer to its sending arrives.
        let is_undelivered =
            move |message: &NewMessage| !delivered.read().iter().any(|other| Some(other.key) == message.key);
        each(move || waiting.get().into_iter().filter(is_undelivered).collect(), |message| message.key, row)
    }

    fn push(&self, message: NewMessage, form: HtmlFormElement) {
        self.waiting.write().push(message);
        if self.waiting.read_untracked().len() == 1 {
            self.clone().send_first(form);
        }
    }

    /// One at a time, so that they arrive in the order typed.
    fn send_first(self, form: HtmlFormElement) {
        let Some(message) = self.waiting.read_untracked().first().cloned() else { return };
        spawn_local(async move {
            match send_message(self.open.id, message.clone()).await {
                Ok(saved) => self.open.live.deliver(saved),
                Err(Failure(Refusal::Unavailable)) => return set_timeout(move || self.send_first(form), RETRY_PAUSE),
                Err(Failure(refusal)) => {
                    give_back(&form, "body", &message.body);
                    self.screen.complain(&refusal);
                }
            }
            self.waiting.write().remove(0);
            self.send_first(form);
        });
    }
}

#[component]
pub fn Composer(open: OpenTablo, outbox: Outbox, first_key: Uuid) -> impl IntoView {
    let (t, place) = (words(), place());
    let is_internal = |form: &HtmlFormElement| field_value(form, "internal") == "true";
    let send = move |form: HtmlFormElement| {
        let body = field_value(&form, "body");
        if body.trim().is_empty() {
            return;
        }
        set_field(&form, "body", "");
        outbox.push(NewMessage { body, internal: is_internal(&form), key: Some(random_id()) }, form);
        if untrack(|| place.parameter("cursor")).is_some() {
            place.go(untrack(|| place.with("cursor", None)));
        }
        if let Ok(Some(log)) = document().query_selector(".log") {
            log.set_scroll_top(0);
        }
    };
    let form_of =
        |event: &Event| Some(event_target::<HtmlTextAreaElement>(event)).filter(|field| field.name() == "body")?.form();
    let on_input = move |event: Event| {
        if let Some(form) = form_of(&event) {
            open.live.announce_typing(is_internal(&form));
        }
    };
    // Enter sends, except on a touch keyboard, which has no Shift+Enter for a new line.
    let on_key = move |event: KeyboardEvent| {
        let has_keyboard =
            || window().match_media("(hover: hover)").ok().flatten().is_some_and(|query| query.matches());
        if let Some(form) = form_of(&event)
            .filter(|_| event.key() == "Enter" && !event.shift_key() && !event.is_composing() && has_keyboard())
        {
            event.prevent_default();
            let _ = form.request_submit();
        }
    };
    view! {
        <div on:input=on_input on:keydown=on_key>
            <Form to=PostMessage::PATH with=hidden![tablo = open.id] class="composer" instead=send>
                <input type="hidden" name="key" value=first_key.to_string() />
                <TextArea name="body" label=t.write_a_message() rows=2 compact=true required=true />
                <div class="composer-foot">
                    {open.may.edit.then(|| view! { <Checkbox name="internal" label=t.internal() /> })}
                    <Submit label=t.send() />
                </div>
            </Form>
        </div>
    }
}
