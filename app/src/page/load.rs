//! Reading from the server.
//!
//! A `Resource` under `Suspense` rebuilds its view whenever it refetches, which would wipe what someone is typing
//! each time a colleague changes something. Here the view is built once, over a signal that later answers update.

use serde::Serialize;
use serde::de::DeserializeOwned;

#[cfg(not(feature = "ssr"))]
use super::asking::{Source, show_answers};
use crate::prelude::*;
use crate::server::parse;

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
    load_about(Topic::ALL, call, view)
}

/// [`load()`], for an answer that of all the topics only these can change.
pub fn load_about<F: Question, V: IntoView + 'static>(
    topics: &'static [Topic],
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
) -> AnyView {
    load_into(Part::Page, topics.into(), call, view, Box::new(refused_page))
}

/// [`load_about`], for a long list. After [`Screen::refresh_items`] it asks `update` about those items, and `merge`
/// makes the new answer from the one that is shown. Where either gives `None`, it asks `call` after all.
pub fn load_with_updates<F: Question, U: Question, V: IntoView + 'static>(
    topics: &'static [Topic],
    call: impl Fn() -> F + Send + Sync + 'static,
    update: impl Fn(Vec<Uuid>) -> Option<U> + 'static,
    merge: fn(U::Output, &F::Output) -> Option<F::Output>,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
) -> AnyView {
    let shown = StoredValue::new(None::<RwSignal<F::Output>>);
    let updater = Updater {
        url: screen().url_of(U::PATH),
        arguments: Box::new(move |ids| Some(arguments(&update(ids)?))),
        merge: Box::new(move |json| {
            let merged = merge(parse(json).ok()?, &*shown.try_get_value()??.try_read_untracked()?)?;
            serde_json::to_string(&merged).ok()
        }),
    };
    let view = move |data| {
        shown.set_value(Some(data));
        view(data)
    };
    load_into(Part::Page, Refresh { topics, updater: Some(updater) }, call, view, Box::new(refused_page))
}

/// When an answer is asked for again, and how.
#[cfg_attr(feature = "ssr", expect(dead_code))]
pub(crate) struct Refresh {
    pub topics: &'static [Topic],
    pub updater: Option<Updater>,
}

impl From<&'static [Topic]> for Refresh {
    fn from(topics: &'static [Topic]) -> Self {
        Self { topics, updater: None }
    }
}

/// What [`load_with_updates`] was given, over JSON.
#[cfg_attr(feature = "ssr", expect(dead_code))]
pub(crate) struct Updater {
    pub url: LocalPath,
    pub arguments: Box<dyn Fn(Vec<Uuid>) -> Option<String>>,
    pub merge: Merge,
}

type Merge = Box<dyn Fn(&str) -> Option<String>>;

fn refused_page(refusal: Refusal) -> AnyView {
    view! { <Refused refusal /> }.into_any()
}

/// [`load()`], with a view of its own for a refusal.
pub fn load_or<F: Question, V: IntoView + 'static>(
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
    refused: impl Fn(Refusal) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    load_into(Part::Page, Topic::ALL.into(), call, view, Box::new(refused))
}

/// [`load_about`] and [`load_or`] in one.
pub fn load_about_or<F: Question, V: IntoView + 'static>(
    topics: &'static [Topic],
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
    refused: fn(Refusal) -> AnyView,
) -> AnyView {
    load_into(Part::Page, topics.into(), call, view, Box::new(refused))
}

/// Where an answer is shown.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Page,
    Dialog,
}

pub(crate) type RefusedView = Box<dyn Fn(Refusal) -> AnyView + Send + Sync>;

pub(crate) fn load_into<F: Question, V: IntoView + 'static>(
    #[cfg_attr(feature = "ssr", expect(unused))] part: Part,
    #[cfg_attr(feature = "ssr", expect(unused))] refresh: Refresh,
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
    refused: RefusedView,
) -> AnyView {
    let view = move |data| view(data).into_any();
    #[cfg(feature = "ssr")]
    return render_answer(untrack(call), view, refused);
    #[cfg(not(feature = "ssr"))]
    show_answers(Source { path: F::PATH, part, refresh }, Box::new(move || arguments(&call())), Box::new(view), refused)
}

#[cfg(feature = "ssr")]
fn render_answer<F: Question>(
    question: F,
    view: impl Fn(RwSignal<F::Output>) -> AnyView + Send + Sync + 'static,
    refused: RefusedView,
) -> AnyView {
    let (handover, owner) = (crate::boot::Handover::current(), Owner::current().unwrap_or_default());
    let key = key_of(F::PATH, &arguments(&question));
    Suspend::new(async move {
        // Leptos polls each of these once, and then finishes them in order. One that started now could be next in
        // line for the page's transaction while nothing polls it, and so block those before it for good.
        tokio::task::yield_now().await;
        let answer = question.run_body().await.map_err(|Failure(refusal)| refusal);
        if let Err(refusal) = &answer {
            set_status(refusal);
        }
        let json = match &answer {
            Ok(data) => Ok(serde_json::to_string(data).unwrap_or_default()),
            Err(refusal) => Err(refusal.clone()),
        };
        handover.first_render().answers.push((key, json));
        let answer = answer.map(RwSignal::new);
        let shown = move || untrack(|| answer.clone().map_or_else(&refused, &view));
        // The rest of the page is rendered later, outside this future, and still needs its contexts.
        leptos::tachys::reactive_graph::OwnedView::new_with_owner(shown, owner)
    })
    .into_any()
}

pub(crate) fn arguments(call: &impl Serialize) -> String {
    serde_json::to_string(call).unwrap_or_default()
}

/// Names a question, as the page's handover writes it.
pub(crate) fn key_of(path: &str, arguments: &str) -> String {
    format!("{path}{arguments}").replace('<', "\\u003c")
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

/// For a page or a dialog that is not there for this person, so that a link to it is no dead end.
pub fn whom_to_ask(refusal: &Refusal) -> Option<AnyView> {
    let (t, boot) = (words(), boot());
    let organization = boot.portal.as_ref().map(|portal| &portal.brand.name);
    let contact = organization.map_or_else(|| t.ask_the_sender().to_owned(), |name| t.ask_your_contact(name));
    let cause = match refusal {
        Refusal::NotFound => t.why_it_is_gone(),
        Refusal::Forbidden => t.why_it_is_closed(),
        Refusal::TokenInvalid => t.why_link_is_dead(),
        _ => return None,
    };
    Some(view! { <p>{format!("{cause} {contact}")}</p> }.into_any())
}

#[component]
pub fn Refused(refusal: Refusal) -> impl IntoView {
    let (t, here) = (words(), place().here());
    set_status(&refusal);
    let (href, label) = match refusal {
        Refusal::Unauthenticated => (crate::auth::sign_in_path().resuming_at(&here), t.sign_in()),
        Refusal::Unavailable | Refusal::Internal => (here, t.try_again()),
        Refusal::AccountChanged => (here, t.load_again()),
        Refusal::EnrolmentNeeded => (here, t.set_up()),
        _ => (crate::auth::in_this_portal("/"), t.back_to_start()),
    };
    view! {
        <div class="empty refused">
            <PageTitle text=t.refusal(&refusal) />
            <Icon of=Glyph::Alert />
            <h1>{t.refusal(&refusal)}</h1>
            {whom_to_ask(&refusal)}
            <a class="button" rel="external" href=href.to_string()>
                {label}
            </a>
        </div>
    }
}
