//! What the whole page shares: the signal to load again, and toasts.

use std::sync::Arc;
use std::time::Duration;

use leptos::ev;
use leptos::task::spawn_local;
use tablo_model::form::Undo;

use crate::boot::Handover;
use crate::prelude::*;
use crate::server::{parse, post};

/// Sockets follow the open tablo, the inbox count and the sidebar. This keeps the lists across tablos from going stale.
const LIST_REFRESH: Duration = Duration::from_secs(30);
const TOAST_TIME: Duration = Duration::from_secs(7);
const UNDO_TIME: Duration = Duration::from_secs(20);

#[derive(Clone, Copy)]
pub struct Screen {
    stale: Trigger,
    /// One for each topic.
    changed: [Trigger; Topic::ALL.len()],
    /// The last few items that were said to have changed, with nothing else of their topic.
    changed_items: RwSignal<Option<(Topic, Vec<Uuid>)>>,
    /// Of the changes that are shown before the server has them: how many were sent, and how many answered.
    changes: StoredValue<(u32, u32)>,
    unsent: StoredValue<Arc<()>>,
    toast: RwSignal<Option<Toast>>,
    /// The last thing that was sent, if its answer was lost. Sent again, it has the same key.
    unanswered: StoredValue<Option<(Hidden, Uuid)>>,
    /// The account that the page was drawn for, and for staff its organization.
    drawn_for: Option<(Uuid, Option<Uuid>)>,
    pub(crate) words: Words,
}

#[derive(Clone, PartialEq)]
struct Toast {
    text: String,
    refusal: Option<Refusal>,
    undo: Option<Undo>,
}

impl Screen {
    fn new() -> Self {
        let t = words();
        let flash = Handover::current().first_render().flash.clone().unwrap_or_default();
        // A refusal with no form of its own to stand in.
        let error = flash.leftover.filter(|_| flash.form.is_empty()).map(|left| Toast {
            text: t.refusal(&left.refusal),
            refusal: Some(left.refusal),
            undo: None,
        });
        let toast = error.or(flash.notice.map(|text| Toast { text, refusal: None, undo: flash.undo }));
        Self {
            stale: Trigger::new(),
            changed: std::array::from_fn(|_| Trigger::new()),
            changed_items: RwSignal::default(),
            changes: StoredValue::default(),
            unsent: StoredValue::default(),
            toast: RwSignal::new(toast),
            unanswered: StoredValue::default(),
            drawn_for: boot().viewer.as_ref().map(|me| (me.id, (!me.is_client).then_some(me.organization_id))),
            words: t,
        }
    }

    /// A path on the server, tied to whom this page was drawn for, whatever another tab signs in as or switches to.
    pub fn url_of(self, path: &str) -> LocalPath {
        let (account, organization) = self.drawn_for.unzip();
        let text = |id: Option<Uuid>| id.map(|id| id.to_string());
        LocalPath::parse(path)
            .with("account", text(account).as_deref())
            .with("organization", text(organization.flatten()).as_deref())
    }

    /// Posts to a server function what a form with these values would.
    pub fn send(self, to: &str, with: Hidden) -> impl Future<Output = Result<Done, Refusal>> + use<> {
        let earlier = self.unanswered.write_value().take().filter(|(sent, _)| *sent == with);
        let key = earlier.map_or_else(random_id, |(_, key)| key);
        let url = once(&self.url_of(to), key);
        async move {
            let body = web_sys::UrlSearchParams::new().map_err(|_| Refusal::Unavailable)?;
            with.iter().for_each(|(name, value)| body.append(name, value));
            let outcome = post(url.as_str(), body.into(), None).await;
            if outcome == Err(Refusal::Unavailable) {
                self.unanswered.set_value(Some((with, key)));
            }
            parse(&outcome?)
        }
    }

    /// Makes everything on the page load again, in place.
    pub fn refresh(self) {
        self.stale.notify();
    }

    /// Loading the discussion marks it read, which a hidden tab must not do. It catches up when it is shown.
    pub fn refresh_if_watched(self) {
        if !document().hidden() {
            self.refresh();
        }
    }

    /// Likewise, for only what [`load_about`] says depends on `topic`, or says nothing.
    pub fn refresh_about(self, topic: Topic) {
        if !document().hidden() {
            self.changed[topic as usize].notify();
        }
    }

    /// Likewise, where only these items have changed. A [`load_with_updates`] then asks only about them.
    pub fn refresh_items(self, topic: Topic, ids: Vec<Uuid>) {
        if !document().hidden() {
            self.changed_items.set(Some((topic, ids)));
        }
    }

    /// While this is held, the browser asks before it leaves the page.
    pub fn hold_page(self) -> Arc<()> {
        self.unsent.get_value()
    }

    #[cfg(not(feature = "ssr"))]
    pub(crate) fn track_refreshes(self, topics: &[Topic]) {
        self.stale.track();
        topics.iter().for_each(|&topic| self.changed[topic as usize].track());
    }

    #[cfg(not(feature = "ssr"))]
    pub(crate) fn changed_items(self, topics: &[Topic]) -> Option<Vec<Uuid>> {
        self.changed_items.get().filter(|(topic, _)| topics.contains(topic)).map(|(_, ids)| ids)
    }

    /// An answer is at least as new as the screen only if this is `Some`, and the same before and after asking.
    #[cfg(not(feature = "ssr"))]
    pub(crate) fn settled_changes(self) -> Option<u32> {
        let (sent, answered) = self.changes.get_value();
        (sent == answered).then_some(sent)
    }

    /// Shows `change` at once, and takes it back with a message if `request` is refused.
    pub fn optimistically<T: Clone + Send + Sync + 'static>(
        self,
        data: RwSignal<T>,
        change: impl FnOnce(&mut T),
        request: impl Future<Output = Result<Done, Refusal>> + 'static,
    ) {
        let before = data.get_untracked();
        data.update(change);
        self.changes.update_value(|(sent, _)| *sent += 1);
        let number = self.changes.get_value().0;
        self.withdraw_undo();
        spawn_local(async move {
            match request.await {
                Ok(done) if number == self.changes.get_value().0 => self.report(&done),
                // Its Undo would seem to be that of the change which followed it.
                Ok(_) => {}
                Err(refusal) => {
                    data.try_set(before);
                    self.show(self.words.not_saved(self.words.refusal(&refusal)), Some(refusal));
                }
            }
            self.changes.update_value(|(_, answered)| *answered += 1);
            self.refresh();
        });
    }

    /// Shows its notice, if it has one.
    pub fn report(self, done: &Done) {
        match done.notice.clone() {
            Some(text) => self.toast.set(Some(Toast { text, refusal: None, undo: done.undo })),
            None => self.withdraw_undo(),
        }
    }

    /// An Undo is offered only for the very last change.
    fn withdraw_undo(self) {
        self.toast.maybe_update(|toast| toast.take_if(|toast| toast.undo.is_some()).is_some());
    }

    pub fn say(self, text: String) {
        self.show(text, None);
    }

    pub fn complain(self, refusal: &Refusal) {
        self.show(self.words.refusal(refusal), Some(refusal.clone()));
    }

    fn show(self, text: String, refusal: Option<Refusal>) {
        self.toast.set(Some(Toast { text, refusal, undo: None }));
    }
}

/// Asks the server again every two seconds, for as long as `is_unsettled`.
pub fn refresh_while(is_unsettled: impl Fn() -> bool + 'static) {
    let screen = screen();
    Effect::new(move || {
        if let Some(Ok(timer)) =
            is_unsettled().then(|| set_interval_with_handle(move || screen.refresh(), Duration::from_secs(2)))
        {
            on_cleanup(move || timer.clear());
        }
    });
}

/// Names something that the browser has made or sent, and the server has not confirmed.
pub fn random_id() -> Uuid {
    let mut bytes = [0; 16];
    let _ = window().crypto().and_then(|crypto| crypto.get_random_values_with_u8_array(&mut bytes));
    Uuid::from_bytes(bytes)
}

pub fn screen() -> Screen {
    use_context().unwrap_or_else(Screen::new)
}

#[component]
pub fn Runtime(children: Children) -> impl IntoView {
    let (screen, handover) = (Screen::new(), Handover::current());
    let is_signed_in = boot().viewer.is_some();
    let answers_a_form = handover.first_render().flash.is_some();
    provide_context(screen);
    let place = Place::new();
    place.history.follow(place);
    provide_context(place);
    Effect::new(move || {
        handover.finish_hydration();
        report_time_zone();
        crate::ui::picker::accept_drops_and_pastes(screen);
        // Styles and browser tests look for this.
        let _ = document().document_element().map(|root| root.set_attribute("data-hydrated", ""));
        window_event_listener(ev::visibilitychange, move |_| screen.refresh_if_watched());
        window_event_listener(ev::afterprint, move |_| screen.refresh());
        window_event_listener(ev::beforeunload, move |event| {
            if Arc::strong_count(&screen.unsent.read_value()) > 1 {
                event.prevent_default();
            }
        });
        if is_signed_in {
            set_interval(move || screen.refresh_if_watched(), LIST_REFRESH);
        }
    });
    Effect::new(move |timer: Option<Option<TimeoutHandle>>| {
        if let Some(timer) = timer.flatten() {
            timer.clear();
        }
        let time = if screen.toast.get()?.undo.is_some() { UNDO_TIME } else { TOAST_TIME };
        set_timeout_with_handle(move || screen.toast.set(None), time).ok()
    });
    view! {
        {answers_a_form.then(|| view! { <div class="after-form" hidden></div> })}
        {children()}
        <Toasts />
    }
}

/// The server shows times in this zone to someone who has not chosen one.
fn report_time_zone() {
    let options = js_sys::Intl::DateTimeFormat::default().resolved_options();
    let zone = js_sys::Reflect::get(&options, &"timeZone".into()).ok().and_then(|zone| zone.as_string());
    super::dom::set_cookie("zone", &text_of(zone));
}

/// An open dialog has its own, because a modal one hides everything else from sight and from screen readers.
#[component]
pub fn Toasts() -> impl IntoView {
    let toast = screen().toast;
    let show = |Toast { text, refusal, undo }| {
        let undo = undo.filter(|_| crate::HAS_STAFF_VIEWS).map(|undo| crate::undo::undo_button(undo, "undo"));
        view! {
            <div class="toast" class:error=refusal.is_some()>
                <p>{text} {refusal.as_ref().and_then(way_back_in)}</p>
                {undo}
            </div>
        }
    };
    // Each has a form of its own, which must not be patched into the next.
    let shown = keyed(
        move || toast.get().map(|toast| (toast.text, toast.undo.map(|undo| undo.id))),
        move |_| toast.get().map(show),
    );
    view! {
        <div class="toasts" role="status">
            {shown}
        </div>
    }
}
