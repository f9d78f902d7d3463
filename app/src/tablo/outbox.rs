//! Messages wait here until the server has them, over a reload too. Their keys make retrying safe.

use leptos::task::spawn_local;
use tablo_model::message::{Message, NewMessage};

use super::live::Live;
use crate::prelude::*;
use crate::server::{parse, post};

const RETRY_MILLIS: i32 = 2000;

#[server(endpoint = "ui/messages/send", input = Json)]
async fn send_message(tablo: Uuid, message: NewMessage) -> Result<Message, Failure> {
    Ok(tablo_server::messages::send(&actor()?, tablo, message).await?)
}

#[derive(Clone, Copy)]
pub struct Outbox {
    waiting: RwSignal<Vec<NewMessage>>,
    tablo: Uuid,
    live: Live,
    screen: Screen,
}

impl Outbox {
    pub fn new(tablo: Uuid, live: Live) -> Self {
        let (outbox, draft) = (Self { waiting: RwSignal::default(), tablo, live, screen: screen() }, draft_of(tablo));
        Effect::new(move || {
            untrack(|| stored(draft.as_ref()).into_iter().for_each(|message| outbox.enqueue(message, draft.clone())))
        });
        outbox
    }

    pub fn rows(self) -> AnyView {
        let (t, me) = (words(), boot().viewer.as_ref().map(|viewer| viewer.person()));
        let row = move |message: NewMessage| {
            view! {
                <li class="message sending" class:internal=message.internal>
                    <Avatar person=me.clone() />
                    <div class="grow">
                        <p class="byline">
                            <span class="strong">{t.name_of(me.as_ref())}</span>
                            <small>{t.sending()}</small>
                        </p>
                        <p class="lines">{message.body}</p>
                    </div>
                </li>
            }
        };
        // The socket can bring a message before the answer to its sending arrives.
        let is_undelivered =
            move |message: &NewMessage| !self.live.delivered.read().iter().any(|other| Some(other.key) == message.key);
        each(move || self.waiting.get().into_iter().filter(is_undelivered).collect(), |message| message.key, row)
    }

    /// If it is refused, it goes back into `draft`.
    pub fn push(self, message: NewMessage, draft: Option<Draft>) {
        change_stored(draft.as_ref(), |stored| stored.push(message.clone()));
        self.enqueue(message, draft);
    }

    fn enqueue(self, message: NewMessage, draft: Option<Draft>) {
        self.waiting.write().push(message);
        if self.waiting.read_untracked().len() == 1 {
            // Counted by reference, so that sending goes on after the viewer has left the tablo.
            spawn_local(self.send_all(self.waiting.into(), draft));
        }
    }

    /// One at a time, so that they arrive in the order typed.
    async fn send_all(self, waiting: ArcRwSignal<Vec<NewMessage>>, draft: Option<Draft>) {
        let _hold = self.screen.hold_page();
        while let Some(message) = waiting.with_untracked(|waiting| waiting.first().cloned()) {
            // Calling `send_message` would bring Leptos's own HTTP client into the portal's WASM.
            let call = serde_json::to_string(&SendMessage { tablo: self.tablo, message: message.clone() });
            let url = self.screen.url_of(SendMessage::PATH);
            let outcome = post(url.as_str(), call.unwrap_or_default().into(), None).await.and_then(|json| parse(&json));
            let settled = match outcome {
                Ok(saved) => {
                    self.live.deliver(saved);
                    vec![waiting.write().remove(0)]
                }
                Err(Refusal::Unavailable) => {
                    pause().await;
                    continue;
                }
                // Those behind it go back too, so that none overtakes it.
                Err(refusal) => {
                    let refused = std::mem::take(&mut *waiting.write());
                    for (message, draft) in refused.iter().rev().filter_map(|message| Some((message, draft.as_ref()?)))
                    {
                        draft.give_back("body", &message.body, message.internal.then_some("internal"));
                    }
                    self.screen.complain(&refusal);
                    refused
                }
            };
            change_stored(draft.as_ref(), |stored| stored.retain(|message| !settled.contains(message)));
        }
    }
}

/// Where the discussion's form posts.
pub fn form_path(tablo: Uuid) -> String {
    format!("/api/v1/tablo-data/{tablo}/messages/upload")
}

pub fn draft_of(tablo: Uuid) -> Option<Draft> {
    Draft::of(&form_path(tablo), &Hidden::new())
}

fn stored(draft: Option<&Draft>) -> Vec<NewMessage> {
    draft.and_then(Draft::outgoing).and_then(|json| parse(&json).ok()).unwrap_or_default()
}

/// It reads them again first, because another tab may have added some.
fn change_stored(draft: Option<&Draft>, change: impl FnOnce(&mut Vec<NewMessage>)) {
    let mut messages = stored(draft);
    change(&mut messages);
    let json = serde_json::to_string(&messages).ok().filter(|_| !messages.is_empty());
    draft.iter().for_each(|draft| draft.set_outgoing(json.as_deref()));
}

async fn pause() {
    let _ = js_sys::Promise::new(&mut |wake, _| {
        drop(window().set_timeout_with_callback_and_timeout_and_arguments_0(&wake, RETRY_MILLIS))
    })
    .await;
}
