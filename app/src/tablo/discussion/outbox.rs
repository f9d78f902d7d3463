//! Messages wait here until the server has them. Their keys make retrying safe.

use crate::prelude::*;
use crate::server::{parse, post};
use crate::tablo::live::Live;
use leptos::task::spawn_local;
use tablo_model::message::{Message, NewMessage};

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
        Self { waiting: RwSignal::default(), tablo, live, screen: screen() }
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
            match post(self.screen.url_of(SendMessage::PATH).as_str(), call.unwrap_or_default().into(), None)
                .await
                .and_then(|json| parse(&json))
            {
                Ok(saved) => self.live.deliver(saved),
                Err(Refusal::Unavailable) => {
                    pause().await;
                    continue;
                }
                Err(refusal) => {
                    draft.iter().for_each(|draft| {
                        draft.give_back("body", &message.body, message.internal.then_some("internal"))
                    });
                    self.screen.complain(&refusal);
                }
            }
            waiting.write().remove(0);
        }
    }
}

async fn pause() {
    let _ = js_sys::Promise::new(&mut |wake, _| {
        drop(window().set_timeout_with_callback_and_timeout_and_arguments_0(&wake, RETRY_MILLIS))
    })
    .await;
}
