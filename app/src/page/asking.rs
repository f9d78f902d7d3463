//! The browser's half of `load`. Only [`Typed`] knows an answer's type, so the rest is in the WASM once.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use leptos::reactive::owner::WeakOwner;

use super::form::has_unsaved_form;
use super::load::{Part, Refresh, RefusedView, key_of};
use crate::boot::Handover;
use crate::prelude::*;
use crate::server::{parse, post, post_and_block};
use crate::ui::lists::following;

const RETRY_AFTER: Duration = Duration::from_secs(5);

type Arguments = Box<dyn Fn() -> String + Send + Sync>;
type ViewOf<T> = dyn Fn(RwSignal<T>) -> AnyView + Send + Sync;
/// Makes a first answer, from its JSON.
type Reader = Box<dyn Fn(&str) -> Result<Arc<dyn Answer>, Refusal> + Send + Sync>;

pub(super) struct Source {
    /// Of the server function.
    pub path: &'static str,
    pub part: Part,
    pub refresh: Refresh,
}

trait Answer: Send + Sync {
    fn view(&self) -> AnyView;
    fn update(&self, json: &str) -> Result<(), Refusal>;
}

struct Typed<T> {
    data: RwSignal<T>,
    view: Arc<ViewOf<T>>,
}

impl<T: Data> Answer for Typed<T> {
    fn view(&self) -> AnyView {
        (self.view)(self.data)
    }

    fn update(&self, json: &str) -> Result<(), Refusal> {
        let new = parse(json)?;
        if *self.data.read_untracked() != new {
            keep_focus();
            super::taps::rest_what_moves();
            self.data.set(new);
        }
        Ok(())
    }
}

pub(super) fn show_answers<T: Data>(
    source: Source,
    arguments: Arguments,
    view: Box<ViewOf<T>>,
    refused: RefusedView,
) -> AnyView {
    let view: Arc<ViewOf<T>> = view.into();
    let read: Reader =
        Box::new(move |json| Ok(Arc::new(Typed { data: RwSignal::new(parse(json)?), view: view.clone() })));
    start(source, arguments, read, refused)
}

#[derive(Clone)]
enum State {
    Loading,
    Refused(Refusal),
    Ready(Arc<dyn Answer>),
}

struct Asker {
    source: Source,
    url: LocalPath,
    arguments: Memo<String>,
    read: Reader,
    state: RwSignal<State>,
    /// Weak, because the owner holds the effect that holds this. A page that was left would otherwise keep asking.
    owner: WeakOwner,
    screen: Screen,
    recent: Option<RecentAnswers>,
    is_running: Cell<bool>,
    is_wanted: Cell<bool>,
    will_retry: Cell<bool>,
    /// All that has changed since the answer that is shown, if that is known.
    changed_items: RefCell<Option<Vec<Uuid>>>,
}

fn start(source: Source, arguments: Arguments, read: Reader, refused: RefusedView) -> AnyView {
    let (state, arguments) = (RwSignal::new(State::Loading), Memo::new(move |_| arguments()));
    let asker = Rc::new(Asker {
        url: screen().url_of(source.path),
        arguments,
        read,
        state,
        owner: Owner::current().unwrap_or_default().downgrade(),
        screen: screen(),
        recent: use_context().filter(|_| source.part == Part::Page),
        is_running: Cell::default(),
        is_wanted: Cell::default(),
        will_retry: Cell::default(),
        changed_items: RefCell::default(),
        source,
    });
    let (key, handover) = (asker.key(), Handover::current());
    let handed_over = handover.first_render().answers.iter().find(|(question, _)| *question == key).cloned();
    let is_fresh = handed_over.is_some();
    if let Some((_, answer)) = handed_over {
        asker.keep(&answer);
        asker.receive(answer, true);
    } else if !place().has_dialog() {
        // A dialog's form would start from what is shown, which may be out of date.
        asker.clone().show_recent(key);
    }
    asker.clone().ask_before_printing();
    asker.keep_asking(is_fresh);
    following(Box::new(move || {
        let state = state.get();
        Some(untrack(|| match state {
            State::Loading => view! { <div class="loading" aria-busy="true"></div> }.into_any(),
            State::Refused(refusal) => refused(refusal),
            State::Ready(answer) => answer.view(),
        }))
    }))
}

impl Asker {
    /// One that is there, or one that a prefetch brings before this has an answer of its own.
    fn show_recent(self: Rc<Self>, key: String) {
        let Some(recent) = self.recent else { return };
        let show = move || {
            if matches!(self.state.get_untracked(), State::Loading) && self.key() == key {
                recent.get(&key).into_iter().for_each(|json| untrack(|| self.receive(Ok(json), true)));
            }
        };
        untrack(&show);
        Effect::new(show);
    }

    fn key(&self) -> String {
        key_of(self.source.path, &self.arguments.read_untracked())
    }

    fn keep(&self, answer: &Result<String, Refusal>) {
        match (self.recent, answer) {
            (Some(recent), Ok(json)) => recent.keep(self.key(), json.clone()),
            (None, _) | (_, Err(Refusal::Unavailable | Refusal::Internal)) => {}
            // Access may have ended.
            (Some(recent), Err(_)) => recent.forget(),
        }
    }

    fn keep_asking(self: Rc<Self>, is_fresh: bool) {
        let asker = self.clone();
        Effect::new(move |previous: Option<()>| {
            if let Some(ids) = asker.screen.changed_items(asker.source.refresh.topics).filter(|_| previous.is_some()) {
                asker.changed_items.borrow_mut().iter_mut().for_each(|changed| changed.extend(&ids));
                leptos::task::spawn_local(asker.clone().ask(false));
            }
        });
        Effect::new(move |previous: Option<String>| {
            self.screen.track_refreshes(self.source.refresh.topics);
            let current = self.arguments.get();
            if previous.is_some() || !is_fresh {
                self.changed_items.take();
                leptos::task::spawn_local(self.clone().ask(previous.as_ref() != Some(&current)));
            }
            current
        });
    }

    /// One request at a time; however many reasons to ask arrive meanwhile, one more follows it.
    async fn ask(self: Rc<Self>, is_new_question: bool) {
        self.is_wanted.set(true);
        if self.is_running.replace(true) {
            return;
        }
        while let Some(asked) = self.arguments.try_get_untracked().filter(|_| self.is_wanted.take()) {
            let changes = self.screen.settled_changes();
            let changed_items = self.changed_items.replace(Some(Vec::new()));
            let answer = match self.updated(changed_items).await {
                Some(json) => Ok(json),
                None => post(self.url.as_str(), asked.as_str().into(), None).await,
            };
            let is_current = changes.is_some()
                && changes == self.screen.settled_changes()
                && self.arguments.try_get_untracked() == Some(asked);
            if !is_current || answer.is_err() {
                self.changed_items.take();
            }
            if is_current {
                if answer == Err(Refusal::Unavailable) {
                    self.clone().retry_later();
                }
                self.keep(&answer);
                self.receive(answer, is_new_question);
            }
        }
        self.is_running.set(false);
    }

    /// An old answer would otherwise stay on the screen until the next change.
    fn retry_later(self: Rc<Self>) {
        if matches!(self.state.get_untracked(), State::Ready(_)) && !self.will_retry.replace(true) {
            let retry = move || {
                self.will_retry.set(false);
                leptos::task::spawn_local(self.ask(false));
            };
            set_timeout(retry, RETRY_AFTER);
        }
    }

    /// The whole answer, made from the one that is shown and from what the server says of these items.
    async fn updated(&self, changed_items: Option<Vec<Uuid>>) -> Option<String> {
        let updater = self.source.refresh.updater.as_ref()?;
        let arguments = (updater.arguments)(changed_items?)?;
        (updater.merge)(&post(updater.url.as_str(), arguments.into(), None).await.ok()?)
    }

    /// The browser prints as soon as its listeners have returned, so the rest of a paged list cannot be awaited.
    fn ask_before_printing(self: Rc<Self>) {
        let listener = window_event_listener(leptos::ev::beforeprint, move |_| {
            if let Some(asked) = self.arguments.try_get_untracked() {
                self.receive(post_and_block(self.url.with("print", Some("1")).as_str(), &asked), false);
            }
        });
        on_cleanup(move || listener.remove());
    }

    fn receive(&self, answer: Result<String, Refusal>, is_new_question: bool) {
        let State::Ready(shown) = self.state.get_untracked() else {
            let Some(owner) = self.owner.upgrade() else { return };
            let first = answer.and_then(|json| owner.with(|| (self.read)(&json)));
            return self.state.set(first.map_or_else(State::Refused, State::Ready));
        };
        let around = if self.source.part == Part::Dialog { "dialog" } else { "body" };
        match answer.and_then(|json| shown.update(&json)) {
            Ok(()) => {}
            Err(passing @ (Refusal::Unavailable | Refusal::Internal)) if is_new_question => {
                self.screen.complain(&passing)
            }
            Err(Refusal::Unavailable | Refusal::Internal) => {}
            // The item is gone or the sign-in has ended, but what was typed stays in sight.
            Err(refusal) if !is_new_question && has_unsaved_form(around) => self.screen.complain(&refusal),
            Err(refusal) => self.state.set(State::Refused(refusal)),
        }
    }
}

/// A browser takes the focus from a row that moves.
fn keep_focus() {
    let focused = document().active_element();
    request_animation_frame(move || {
        let is_lost = document().active_element().is_none_or(|element| element.tag_name() == "BODY");
        focused.iter().filter(|element| is_lost && element.is_connected()).for_each(focus);
    });
}
