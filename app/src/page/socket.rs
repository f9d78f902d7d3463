//! A WebSocket that reconnects by itself.

use std::time::Duration;

use tablo_model::live::ACCESS_ENDED;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::{CloseEvent, MessageEvent, WebSocket};

use crate::prelude::*;

/// A little over two of the server's heartbeats.
const SILENCE_MILLIS: f64 = 60_000.0;
const TICK: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub struct Socket {
    pub is_interrupted: RwSignal<bool>,
    link: StoredValue<Option<Link>, LocalStorage>,
    clock: StoredValue<Clock>,
    path: StoredValue<String>,
    screen: Screen,
}

struct Link {
    socket: WebSocket,
    _handlers: [Closure<dyn Fn(web_sys::Event)>; 2],
}

#[derive(Clone, Copy, Default)]
struct Clock {
    last_heard: f64,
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

impl Socket {
    pub fn new(path: &str) -> Self {
        Self {
            is_interrupted: RwSignal::default(),
            link: browser_only(),
            clock: StoredValue::default(),
            path: StoredValue::new(screen().url_of(path).to_string()),
            screen: screen(),
        }
    }

    /// Stays connected for as long as the calling view is shown.
    pub fn listen(self, receive: Callback<String>) {
        Effect::new(move || {
            untrack(|| self.tick(receive));
            if let Ok(timer) = set_interval_with_handle(move || self.tick(receive), TICK) {
                on_cleanup(move || timer.clear());
            }
        });
    }

    /// It is lost if the socket is not open.
    pub fn send(self, frame: &str) {
        if let Some(link) = self.link.read_value().as_ref().filter(|link| link.socket.ready_state() == WebSocket::OPEN)
        {
            let _ = link.socket.send_with_str(frame);
        }
    }

    fn tick(self, receive: Callback<String>) {
        let (now, Some(clock)) = (js_sys::Date::now(), self.clock.try_get_value()) else { return };
        match self.link.with_value(|link| link.as_ref().map(|link| link.socket.ready_state())) {
            Some(WebSocket::CONNECTING | WebSocket::OPEN) if now - clock.last_heard < SILENCE_MILLIS => {}
            _ if now >= clock.next_attempt => self.open(now, receive),
            _ => {}
        }
    }

    fn open(self, now: f64, receive: Callback<String>) {
        let origin = window().location().origin().unwrap_or_default().replacen("http", "ws", 1);
        let Ok(socket) = WebSocket::new(&(origin + &self.path.get_value())) else { return };
        let on_message = Closure::<dyn Fn(_)>::new(move |event: web_sys::Event| {
            self.clock.update_value(|clock| (clock.last_heard, clock.failures) = (js_sys::Date::now(), 0));
            self.is_interrupted.maybe_update(std::mem::take);
            receive.try_run(event.unchecked_into::<MessageEvent>().data().as_string().unwrap_or_default());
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
}
