//! The open tablo's WebSocket. It reconnects by itself, and after any gap the page loads again.

use std::time::Duration;

use tablo_model::account::Person;
use tablo_model::live::{ACCESS_ENDED, ClientFrame, ServerFrame};
use tablo_model::message::Message;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::{CloseEvent, MessageEvent, WebSocket};

use crate::prelude::*;

/// A little over two of the server's heartbeats.
const SILENCE_MILLIS: f64 = 60_000.0;
const TYPING_MILLIS: f64 = 4000.0;
const TICK: Duration = Duration::from_secs(1);
const MESSAGES_KEPT: usize = 100;

#[derive(Clone, Copy)]
pub struct Live {
    /// The latest message frames, which are shown before the page has loaded again.
    pub delivered: RwSignal<Vec<Message>>,
    pub present: RwSignal<Vec<Person>>,
    /// Who is typing, and when that was last heard.
    pub typing: RwSignal<Vec<(Person, f64)>>,
    pub is_interrupted: RwSignal<bool>,
    link: StoredValue<Option<Link>, LocalStorage>,
    clock: StoredValue<Clock>,
    tablo: Uuid,
    screen: Screen,
}

struct Link {
    socket: WebSocket,
    _handlers: [Closure<dyn Fn(web_sys::Event)>; 2],
}

#[derive(Clone, Copy, Default)]
struct Clock {
    last_heard: f64,
    last_typed: f64,
    next_attempt: f64,
    failures: u8,
}

impl Drop for Link {
    fn drop(&mut self) {
        self.socket.set_onmessage(None);
        self.socket.set_onclose(None);
        // Closing a socket that is still connecting logs an error, so that one closes as soon as it opens.
        if self.socket.ready_state() == WebSocket::CONNECTING {
            let close =
                js_sys::Reflect::get(&self.socket, &"close".into()).map(JsCast::unchecked_into::<js_sys::Function>);
            self.socket.set_onopen(
                close
                    .ok()
                    .map(|close| {
                        close.bind1(&self.socket, &1000.into()).bind1(&self.socket, &"".into()).unchecked_into()
                    })
                    .as_ref(),
            );
        } else {
            let _ = self.socket.close();
        }
    }
}

impl Live {
    pub fn connect(tablo: Uuid) -> Self {
        let live = Self {
            delivered: RwSignal::default(),
            present: RwSignal::default(),
            typing: RwSignal::default(),
            is_interrupted: RwSignal::default(),
            link: browser_only(),
            clock: StoredValue::default(),
            tablo,
            screen: screen(),
        };
        Effect::new(move || {
            untrack(|| live.tick());
            if let Ok(timer) = set_interval_with_handle(move || live.tick(), TICK) {
                on_cleanup(move || timer.clear());
            }
        });
        live
    }

    pub fn announce_typing(self, internal: bool) {
        let now = js_sys::Date::now();
        if now - self.clock.get_value().last_typed < TYPING_MILLIS / 2.0 {
            return;
        }
        self.clock.write_value().last_typed = now;
        let frame = serde_json::to_string(&ClientFrame::Typing { internal }).unwrap_or_default();
        if let Some(link) = self.link.read_value().as_ref().filter(|link| link.socket.ready_state() == WebSocket::OPEN)
        {
            let _ = link.socket.send_with_str(&frame);
        }
    }

    fn tick(self) {
        let (now, Some(clock)) = (js_sys::Date::now(), self.clock.try_get_value()) else { return };
        self.typing.maybe_update(|typing| typing.extract_if(.., |(_, heard)| now - *heard > TYPING_MILLIS).count() > 0);
        match self.link.with_value(|link| link.as_ref().map(|link| link.socket.ready_state())) {
            Some(WebSocket::CONNECTING | WebSocket::OPEN) if now - clock.last_heard < SILENCE_MILLIS => {}
            _ if now >= clock.next_attempt => self.open(now),
            _ => {}
        }
    }

    fn open(self, now: f64) {
        let origin = window().location().origin().unwrap_or_default().replacen("http", "ws", 1);
        let Ok(socket) = WebSocket::new(&format!("{origin}/api/v1/tablos/{}/chat", self.tablo)) else { return };
        let on_message = Closure::<dyn Fn(_)>::new(move |event: web_sys::Event| {
            let text = event.unchecked_into::<MessageEvent>().data().as_string().unwrap_or_default();
            if let Ok(frame) = crate::server::parse(&text) {
                self.receive(frame);
            }
        });
        let on_close = Closure::<dyn Fn(_)>::new(move |event: web_sys::Event| {
            self.closed(event.unchecked_into::<CloseEvent>().code())
        });
        socket.set_onmessage(Some(on_message.as_ref().unchecked_ref()));
        socket.set_onclose(Some(on_close.as_ref().unchecked_ref()));
        self.clock.write_value().last_heard = now;
        self.link.set_value(Some(Link { socket, _handlers: [on_message, on_close] }));
    }

    fn closed(self, code: u16) {
        let mut clock = self.clock.write_value();
        clock.failures = clock.failures.saturating_add(1);
        // Spread out, so that a restarted server is not met by everyone at once.
        let pause = f64::from(clock.failures.min(10)) * 1000.0 * js_sys::Math::random();
        clock.next_attempt = js_sys::Date::now() + if code == ACCESS_ENDED { SILENCE_MILLIS } else { pause };
        self.is_interrupted.set(true);
        // A browser does not say why a socket was refused. Loading again shows whether access has ended.
        if code == ACCESS_ENDED || clock.failures.is_multiple_of(3) {
            self.screen.refresh();
        }
    }

    fn receive(self, frame: ServerFrame) {
        let now = js_sys::Date::now();
        self.clock.update_value(|clock| (clock.last_heard, clock.failures) = (now, 0));
        match frame {
            ServerFrame::Ready { .. } => {
                self.is_interrupted.set(false);
                self.forget_and_refresh();
            }
            ServerFrame::Changed => self.forget_and_refresh(),
            ServerFrame::Message { message } => {
                self.typing.update(|typing| typing.retain(|(person, _)| Some(person) != message.author.as_ref()));
                self.deliver(message);
            }
            ServerFrame::Presence { people } => self.present.set(people),
            ServerFrame::Typing { person } => self.typing.update(|typing| {
                typing.retain(|(other, _)| other.id != person.id);
                typing.push((person, now));
            }),
            ServerFrame::Heartbeat | ServerFrame::Error { .. } => {}
        }
    }

    pub fn deliver(self, message: Message) {
        self.delivered.try_update(|delivered| {
            delivered.push(message);
            delivered.drain(..delivered.len().saturating_sub(MESSAGES_KEPT));
        });
        self.screen.refresh_if_watched();
    }

    /// A delivered message may have been withdrawn since, and only the server knows.
    fn forget_and_refresh(self) {
        self.delivered.set(Vec::new());
        self.screen.refresh_if_watched();
    }
}
