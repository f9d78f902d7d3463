//! What the open tablo's WebSocket says. After any gap the page loads again.

use std::time::Duration;

use serde::Deserialize;
use tablo_model::account::Person;
use tablo_model::live::ClientFrame;
use tablo_model::message::Message;

use crate::prelude::*;

const TYPING_MILLIS: f64 = 4000.0;
const MESSAGES_KEPT: usize = 100;

/// Any `ServerFrame`. Serde reads a tagged enum through a copy, with code of its own for each type within.
#[derive(Deserialize)]
struct Frame {
    r#type: String,
    topics: Option<Vec<Topic>>,
    task_ids: Option<Vec<Uuid>>,
    message: Option<Message>,
    people: Option<Vec<Person>>,
    person: Option<Person>,
}

#[derive(Clone, Copy)]
pub struct Live {
    /// The latest message frames, which are shown before the page has loaded again.
    pub delivered: RwSignal<Vec<Message>>,
    pub present: RwSignal<Vec<Person>>,
    /// Who is typing, and when that was last heard.
    pub typing: RwSignal<Vec<(Person, f64)>>,
    pub socket: Socket,
    last_typed: StoredValue<f64>,
    screen: Screen,
}

impl Live {
    pub fn connect(tablo: Uuid) -> Self {
        let live = Self {
            delivered: RwSignal::default(),
            present: RwSignal::default(),
            typing: RwSignal::default(),
            socket: Socket::new(&format!("/api/v1/tablos/{tablo}/chat")),
            last_typed: StoredValue::default(),
            screen: screen(),
        };
        live.socket.listen(Callback::new(move |text: String| {
            crate::server::parse(&text).into_iter().for_each(|frame| live.receive(frame));
        }));
        live
    }

    pub fn announce_typing(self, internal: bool) {
        let now = js_sys::Date::now();
        if now - self.last_typed.get_value() >= TYPING_MILLIS / 2.0 {
            self.last_typed.set_value(now);
            self.socket.send(&serde_json::to_string(&ClientFrame::Typing { internal }).unwrap_or_default());
        }
    }

    fn show_typing(self, person: Person) {
        let heard = js_sys::Date::now();
        self.typing.update(|typing| {
            typing.retain(|(other, _)| other.id != person.id);
            typing.push((person, heard));
        });
        let forget = move || _ = self.typing.try_update(|typing| typing.retain(|(_, last)| *last > heard));
        set_timeout(forget, Duration::from_millis(TYPING_MILLIS as u64));
    }

    fn receive(self, frame: Frame) {
        match (frame.r#type.as_str(), frame.topics, frame.message) {
            ("changed", Some(topics), _) => {
                // A delivered message may have lost an attachment.
                if topics.contains(&Topic::Files) {
                    self.delivered.set(Vec::new());
                }
                for topic in topics {
                    match (topic, &frame.task_ids) {
                        (Topic::Tasks, Some(ids)) => self.screen.refresh_items(topic, ids.clone()),
                        _ => self.screen.refresh_about(topic),
                    }
                }
            }
            ("ready" | "changed", ..) => self.forget_and_refresh(),
            ("message", _, Some(message)) => {
                self.typing.update(|typing| typing.retain(|(person, _)| Some(person) != message.author.as_ref()));
                self.deliver(message);
            }
            ("presence", ..) => self.present.set(frame.people.unwrap_or_default()),
            ("typing", ..) => frame.person.into_iter().for_each(|person| self.show_typing(person)),
            _ => {}
        }
    }

    pub fn deliver(self, message: Message) {
        self.delivered.try_update(|delivered| {
            delivered.push(message);
            delivered.drain(..delivered.len().saturating_sub(MESSAGES_KEPT));
        });
        self.screen.refresh_about(Topic::Messages);
    }

    /// A delivered message may have been withdrawn since, and only the server knows.
    fn forget_and_refresh(self) {
        self.delivered.set(Vec::new());
        self.screen.refresh_if_watched();
    }
}
