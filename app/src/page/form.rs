//! Writing to the server. A form is plain HTML that posts to a server function; once hydrated, it posts in the
//! background and stays on the page.
//!
//! Without JavaScript, a refused `<ActionForm>` loses what was typed, and has its error put into the URL.

use std::hash::{DefaultHasher, Hash, Hasher};

use leptos::context::Provider;
use leptos::ev::SubmitEvent;
use leptos::task::spawn_local;
use tablo_model::form::Leftover;
use tablo_model::refusal::Conflict;
use web_sys::HtmlFormElement;

use super::dom::content;
use super::drafts::discard_draft;
use super::edits::STARTING_VALUES;
use crate::boot::Handover;
use crate::prelude::*;
use crate::server::{parse, post};
use crate::ui::dialog::OpenDialog;
use crate::ui::picker::{has_chosen_files, post_files};

/// The attribute that marks a form in which something was typed and not yet saved.
const UNSAVED: &str = "data-unsaved";

pub fn has_unsaved_form(within: &str) -> bool {
    document().query_selector(&format!("{within} [{UNSAVED}]")).is_ok_and(|form| form.is_some())
}

/// What a form's fields need to know of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct FormState {
    pub id: u32,
    pub refusal: RwSignal<Option<Refusal>>,
    pub pending: RwSignal<bool>,
    pub secret: RwSignal<Option<String>>,
    /// What was typed before a failed submit without JavaScript.
    pub draft: StoredValue<Option<Vec<(String, String)>>>,
    /// The fields that show their own error.
    pub fields: StoredValue<Vec<&'static str>>,
    pub starting_values: StoredValue<Vec<String>>,
}

/// Disables the forms within. It is a courtesy: the server refuses them anyway.
#[derive(Clone, Copy)]
pub struct ReadOnly(pub bool);

pub fn is_read_only() -> bool {
    use_context::<ReadOnly>().is_some_and(|read_only| read_only.0)
}

/// How a form that was refused without JavaScript tells the disclosure around it to be open.
#[derive(Clone, Copy, Default)]
pub(crate) struct Unfolding(pub StoredValue<bool>);

/// The values that a form sends unseen, as in `with=hidden![tablo, id = task.id]`.
macro_rules! hidden {
    ($($name:ident $(= $value:expr)?),* $(,)?) => {
        vec![$((stringify!($name), hidden!(@value $name $(, $value)?).to_string())),*]
    };
    (@value $name:ident) => { $name };
    (@value $name:ident, $value:expr) => { $value };
}
pub(crate) use hidden;

pub type Hidden = Vec<(&'static str, String)>;

#[component]
pub fn Form(
    /// The `PATH` of a server function that answers [`Done`].
    #[prop(into)]
    to: String,
    #[prop(optional)] with: Hidden,
    /// For a form with a [`FilePicker`] or a [`FileField`]. It goes to an upload route, which answers in the same way.
    #[prop(optional)]
    files: bool,
    #[prop(default = "form")] class: &'static str,
    #[prop(optional)] element_id: Option<&'static str>,
    /// For a form that changes something which exists. Its server function can then ask what was `edited`.
    #[prop(optional)]
    edits: bool,
    /// Keeps the dialog around the form open after a success.
    #[prop(optional)]
    stay: bool,
    /// Shows a refusal as a toast, for a form that is only a button.
    #[prop(optional)]
    bare: bool,
    /// Takes the place of the request once hydrated, for a change that is shown before it is confirmed. Files wait.
    #[prop(optional, into)]
    instead: Option<Callback<HtmlFormElement>>,
    /// Runs after a success.
    #[prop(optional)]
    then: Option<Callback<()>>,
    children: Children,
) -> impl IntoView {
    let (t, screen, place) = (words(), screen(), place());
    let id = identity(&to, &with);
    let flash = Handover::current().first_render().flash.clone().filter(|flash| flash.form == id.to_string());
    let secret = RwSignal::new(flash.as_ref().and_then(|flash| flash.secret.clone()));
    let (refusal, draft) = flash.and_then(|flash| flash.leftover).map(|left| (left.refusal, left.draft)).unzip();
    if let Some(Unfolding(is_open)) = refusal.as_ref().and_then(|_| use_context()) {
        is_open.set_value(true);
    }
    let state = FormState {
        id,
        secret,
        refusal: RwSignal::new(refusal),
        draft: StoredValue::new(draft),
        ..FormState::default()
    };
    let next = use_context::<OpenDialog>().filter(|_| !stay).map(|dialog| dialog.back);
    let action = screen
        .url_of(&to)
        .with("form", (!bare).then(|| id.to_string()).as_deref())
        .with("next", next.as_ref().map(LocalPath::as_str));

    // It stays until a success, so that trying again after a lost answer changes nothing twice.
    let (url, key) = (action.clone(), StoredValue::new(None::<Uuid>));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let form = event_target::<HtmlFormElement>(&event);
        let has_files = files && has_chosen_files(&form);
        if let Some(instead) = instead.filter(|_| !has_files) {
            state.refusal.set(None);
            mark_saved(&form);
            return instead.run(form);
        }
        if state.pending.get_untracked() {
            return;
        }
        state.pending.set(true);
        if has_files {
            // It would stand beside this upload for minutes.
            state.refusal.set(None);
        }
        let url = once(&url, *key.write_value().get_or_insert_with(random_id)).to_string();
        let (next, body) = (next.clone(), content(&form, event.submitter(), files).unwrap_or_default());
        spawn_local(async move {
            let outcome =
                if has_files { post_files(&url, body, &form, screen).await } else { post(&url, body, None).await };
            let outcome = outcome.and_then(|json| parse::<Done>(&json));
            state.pending.try_set(outcome.as_ref().is_ok_and(|done| done.reload));
            match outcome {
                Ok(done) => {
                    key.try_set_value(None);
                    succeed(done, &form, state, next, screen, place);
                    then.iter().for_each(|then| _ = then.try_run(()));
                }
                Err(refusal) if bare || state.refusal.is_disposed() => {
                    screen.complain(&refusal);
                    screen.refresh();
                }
                Err(refusal) => fail(refusal, &form, state),
            }
        });
    };

    let fields = view! { <Provider value=state>{children()}</Provider> }.into_any();
    let fields = if is_read_only() {
        view! {
            <fieldset class="read-only" disabled>
                {fields}
            </fieldset>
        }
        .into_any()
    } else {
        fields
    };
    // A draft keeps the values that it was started from, whatever has been saved since.
    let drafted = state
        .draft
        .read_value()
        .iter()
        .flatten()
        .find(|(name, _)| name == STARTING_VALUES)
        .map(|(_, value)| value.clone());
    let starting_values = edits.then(|| drafted.unwrap_or_else(|| state.starting_values.read_value().join(" ")));
    let element = NodeRef::<leptos::html::Form>::new();
    if let Some(draft) = Draft::of(&to, &with).filter(|_| !bare && !is_read_only()) {
        Effect::new(move || {
            let Some(form) = element.get().filter(|form| draft.restore(form)) else { return };
            let _ = form.closest("details").map(|around| around.map(|details| details.set_attribute("open", "")));
            if edits {
                screen.say(t.draft_restored().to_owned());
            }
        });
    }
    let on_input = move |_| {
        let Some(form) = element.get_untracked() else { return };
        let _ = form.set_attribute(UNSAVED, "");
        keep_draft(&form);
    };
    view! {
        <form
            node_ref=element
            id=element_id
            method="post"
            enctype=files.then_some("multipart/form-data")
            action=once(&action, boot().form_key).to_string()
            class=class
            on:submit=submit
            on:input=on_input
        >
            {starting_values.map(|value| view! { <input type="hidden" name=STARTING_VALUES value=value /> })}
            {with
                .into_iter()
                .map(|(name, value)| view! { <input type="hidden" name=name value=value /> })
                .collect_view()}
            {(!bare).then_some(move || general_error(t, state))}
            {fields}
        </form>
    }
}

/// What is sent to this URL twice, with the same content, happens once.
pub fn once(url: &LocalPath, key: Uuid) -> LocalPath {
    url.with("once", Some(&key.to_string()))
}

/// Tells this form from the others on the page, and is the same on both sides of hydration.
pub(crate) fn identity(to: &str, with: &Hidden) -> u32 {
    let mut hasher = DefaultHasher::new();
    to.hash(&mut hasher);
    with.iter().for_each(|(_, value)| value.hash(&mut hasher));
    hasher.finish() as u32
}

pub fn mark_saved(form: &HtmlFormElement) {
    let _ = form.remove_attribute(UNSAVED);
    discard_draft(form);
}

fn succeed(
    done: Done,
    form: &HtmlFormElement,
    state: FormState,
    next: Option<LocalPath>,
    screen: Screen,
    place: Place,
) {
    mark_saved(form);
    if done.reload {
        let _ = window().location().assign(done.destination.as_deref().unwrap_or("/"));
        return;
    }
    screen.report(&done);
    // After the dialog has closed, so that it does not ask again for what it has just deleted.
    place.history.when_settled(Box::new(move || screen.refresh()));
    if let Some(Leftover { refusal, draft }) = done.leftover {
        draft.iter().for_each(|(name, value)| set_field(form, name, value));
        keep_draft(form);
        return fail(refusal, form, state);
    }
    state.refusal.try_set(None);
    state.secret.try_set(done.secret);
    match (done.destination, next) {
        // The viewer has moved on meanwhile, and is left where they went.
        _ if !form.is_connected() => {}
        (destination, Some(next)) => place.leave_dialog(destination.map_or(next, LocalPath::from)),
        (destination, None) => {
            for field in form.query_selector_all("[data-once]").iter().flat_map(|fields| js_sys::Array::from(fields)) {
                let is_menu = js_sys::Reflect::has(&field, &"selectedIndex".into()).unwrap_or(false);
                let (property, blank) = if is_menu { ("selectedIndex", 0.into()) } else { ("value", "".into()) };
                let _ = js_sys::Reflect::set(&field, &property.into(), &blank);
            }
            destination.into_iter().for_each(|destination| place.go(destination));
        }
    }
}

fn fail(refusal: Refusal, form: &HtmlFormElement, state: FormState) {
    // Having seen the other person's text, a second save is a deliberate one.
    if let Refusal::Conflict(Conflict::Edited { version, .. }) = &refusal {
        set_field(form, "version", &version.to_string());
    }
    let field = refusal.field().and_then(|name| form.query_selector(&format!("[name='{name}']")).ok()?);
    state.refusal.try_set(Some(refusal));
    match field {
        // That is a `Confirmation`, which brings itself into sight.
        Some(field) if field.tag_name() == "BUTTON" => {}
        Some(field) => focus(&field),
        None => form.scroll_into_view(),
    }
}

/// A refusal that belongs to no field.
fn general_error(t: Words, state: FormState) -> Option<impl IntoView> {
    let is_beside_a_field =
        |refusal: &Refusal| refusal.field().is_some_and(|name| state.fields.read_value().contains(&name));
    let refusal = state.refusal.get().filter(|refusal| !is_beside_a_field(refusal))?;
    let theirs = match &refusal {
        Refusal::Conflict(Conflict::Edited { their_text, .. }) => {
            Some(view! { <blockquote>{their_text.clone()}</blockquote> })
        }
        _ => None,
    };
    Some(view! {
        <div class="alert" role="alert">
            <p>{t.refusal(&refusal)} {way_back_in(&refusal)}</p>
            {theirs}
        </div>
    })
}
