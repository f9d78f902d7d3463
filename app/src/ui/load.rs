//! Reading from the server.
//!
//! A `Resource` under `Suspense` rebuilds its view whenever it refetches, which would wipe what someone is typing
//! each time a colleague changes something. Here the view is built once, over a signal that later answers update.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::boot::Handover;
use crate::prelude::*;

/// A server function that reads.
pub trait Question: ServerFn<Error = Failure, Output: Data> + Serialize + 'static {}
impl<F: ServerFn<Error = Failure, Output: Data> + Serialize + 'static> Question for F {}

pub trait Data: Serialize + DeserializeOwned + PartialEq + Send + Sync + 'static {}
impl<T: Serialize + DeserializeOwned + PartialEq + Send + Sync + 'static> Data for T {}

/// Shows what a server function answers. It asks again when `call` changes, and on [`Screen::refresh`].
#[doc(alias("Resource", "Suspense"))]
pub fn load<F: Question, V: IntoView + 'static>(
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
) -> AnyView {
    load_or(call, view, |refusal| view! { <Refused refusal /> }.into_any())
}

/// [`load`], with a view of its own for a refusal.
pub fn load_or<F: Question, V: IntoView + 'static>(
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
    refused: impl Fn(Refusal) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    load_into("body", call, view, refused)
}

/// `part` selects the part of the page in which unsaved text is a reason to keep showing what has gone.
pub(super) fn load_into<F: Question, V: IntoView + 'static>(
    #[cfg_attr(feature = "ssr", expect(unused))] part: &'static str,
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
    refused: impl Fn(Refusal) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let handover = Handover::current();
    let state = RwSignal::new(State::Loading);
    let shown = move || {
        let state = state.get();
        untrack(|| match state {
            State::Loading => view! { <div class="loading" aria-busy="true"></div> }.into_any(),
            State::Refused(refusal) => refused(refusal),
            State::Ready(data) => view(data).into_any(),
        })
    };
    let first = untrack(&call);
    let key = format!("{}{}", F::PATH, arguments(&first)).replace('<', "\\u003c");
    let owner = Owner::current().unwrap_or_default();

    #[cfg(feature = "ssr")]
    return Suspend::new(async move {
        // Leptos polls each of these once, and then finishes them in order. One that started now could be next in
        // line for the page's transaction while nothing polls it, and so block those before it for good.
        tokio::task::yield_now().await;
        let answer = first.run_body().await.map_err(|Failure(refusal)| refusal);
        if let Err(refusal) = &answer {
            set_status(refusal);
        }
        handover.first_render().answers.push((key, serde_json::to_string(&answer).unwrap_or_default()));
        state.set(State::from(answer));
        // The rest of the page is rendered later, outside this future, and still needs its contexts.
        leptos::tachys::reactive_graph::OwnedView::new_with_owner(shown, owner)
    })
    .into_any();

    #[cfg(not(feature = "ssr"))]
    {
        let handed_over = handover.first_render().answers.iter().find(|(question, _)| *question == key).cloned();
        let handed_over = handed_over.and_then(|(_, json)| crate::server::parse::<Result<_, _>>(&json).ok());
        let is_fresh = handed_over.is_some();
        if let Some(answer) = handed_over {
            state.set(State::from(answer));
        }
        let screen = screen();
        let receive = move |answer: Result<String, Refusal>, is_new_question: bool| {
            let answer = answer.and_then(|json| crate::server::parse(&json));
            match (state.get_untracked(), answer) {
                (State::Ready(data), Ok(new)) if data.with_untracked(|old| *old != new) => {
                    keeping_focus(|| data.set(new))
                }
                (State::Ready(_), Ok(_)) => {}
                (State::Ready(_), Err(passing @ (Refusal::Unavailable | Refusal::Internal))) if is_new_question => {
                    screen.complain(&passing)
                }
                (State::Ready(_), Err(Refusal::Unavailable | Refusal::Internal)) => {}
                // The item is gone or the sign-in has ended, but what was typed stays in sight.
                (State::Ready(_), Err(refusal)) if !is_new_question && super::form::has_unsaved_form(part) => {
                    screen.complain(&refusal)
                }
                (_, answer) => state.set(owner.with(|| State::from(answer))),
            }
        };
        keep_asking(F::PATH, Memo::new(move |_| arguments(&call())), is_fresh, Box::new(receive));
        super::lists::following(Box::new(move || Some(shown())))
    }
}

enum State<T> {
    Loading,
    Refused(Refusal),
    Ready(RwSignal<T>),
}

impl<T> Clone for State<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Loading => Self::Loading,
            Self::Refused(refusal) => Self::Refused(refusal.clone()),
            Self::Ready(data) => Self::Ready(*data),
        }
    }
}

impl<T: Data> From<Result<T, Refusal>> for State<T> {
    fn from(answer: Result<T, Refusal>) -> Self {
        answer.map_or_else(Self::Refused, |data| Self::Ready(RwSignal::new(data)))
    }
}

fn arguments(call: &impl Serialize) -> String {
    serde_json::to_string(call).unwrap_or_default()
}

#[cfg(not(feature = "ssr"))]
type Receiver = Box<dyn Fn(Result<String, Refusal>, bool)>;

/// One request at a time; however many reasons to ask arrive meanwhile, one more follows it.
#[cfg(not(feature = "ssr"))]
fn keep_asking(path: &str, arguments: Memo<String>, is_fresh: bool, receive: Receiver) {
    use std::cell::Cell;
    use std::rc::Rc;

    let (url, screen) = (crate::server::url_of(path), screen());
    let shared = Rc::new((url, receive, Cell::new(false), Cell::new(false)));
    // The browser prints as soon as its listeners have returned, so the rest of a paged list cannot be awaited.
    let for_paper = shared.clone();
    let before_print = window_event_listener(leptos::ev::beforeprint, move |_| {
        let (url, receive, ..) = &*for_paper;
        if let Some(asked) = arguments.try_get_untracked() {
            receive(crate::server::post_and_block(url.with("print", Some("1")).as_str(), &asked), false);
        }
    });
    on_cleanup(move || before_print.remove());
    Effect::new(move |previous: Option<String>| {
        screen.track_refreshes();
        let current = arguments.get();
        if previous.is_none() && is_fresh {
            return current;
        }
        let (shared, is_new_question) = (shared.clone(), previous.as_ref() != Some(&current));
        leptos::task::spawn_local(async move {
            let (url, receive, is_running, is_wanted) = &*shared;
            is_wanted.set(true);
            if is_running.replace(true) {
                return;
            }
            while let Some(asked) = arguments.try_get_untracked().filter(|_| is_wanted.take()) {
                let changes = screen.settled_changes();
                let answer = crate::server::post(url.as_str(), asked.as_str().into(), None).await;
                let is_current = changes.is_some() && changes == screen.settled_changes();
                if is_current && arguments.try_get_untracked() == Some(asked) {
                    receive(answer, is_new_question);
                }
            }
            is_running.set(false);
        });
        current
    });
}

/// A browser takes the focus from a row that moves.
#[cfg(not(feature = "ssr"))]
fn keeping_focus(change: impl FnOnce()) {
    let focused = document().active_element();
    change();
    request_animation_frame(move || {
        let is_lost = document().active_element().is_none_or(|element| element.tag_name() == "BODY");
        focused.iter().filter(|element| is_lost && element.is_connected()).for_each(focus);
    });
}

fn set_status(#[cfg_attr(not(feature = "ssr"), expect(unused))] refusal: &Refusal) {
    #[cfg(feature = "ssr")]
    if let (Some(response), Ok(status)) = (use_context::<leptos_axum::ResponseOptions>(), refusal.status().try_into()) {
        response.set_status(status);
    }
}

/// For after a refusal's words. If the sign-in has ended, it is a link that signs in and comes back here.
pub fn way_back_in(refusal: &Refusal) -> Option<AnyView> {
    (*refusal == Refusal::Unauthenticated).then(|| {
        let href = crate::auth::sign_in_path().resuming_at(&untrack(|| place().here()));
        view! {
            " "
            <a rel="external" href=href.to_string()>
                {words().sign_in_to_go_on()}
            </a>
        }
        .into_any()
    })
}

#[component]
pub fn Refused(refusal: Refusal) -> impl IntoView {
    let (t, here) = (words(), place().here());
    set_status(&refusal);
    let (href, label) = match refusal {
        Refusal::Unauthenticated => (crate::auth::sign_in_path().resuming_at(&here), t.sign_in()),
        Refusal::Unavailable | Refusal::Internal => (here, t.try_again()),
        Refusal::EnrolmentNeeded => (here, t.set_up()),
        _ => (LocalPath::default(), t.back_to_start()),
    };
    view! {
        <div class="empty refused">
            <PageTitle text=t.refusal(&refusal) />
            <Icon of=Glyph::Alert />
            <h1>{t.refusal(&refusal)}</h1>
            <a class="button" rel="external" href=href.to_string()>
                {label}
            </a>
        </div>
    }
}
