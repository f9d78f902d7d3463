//! Dialogs are opened by the URL (`?open=NAME&id=ID`), so they work without JavaScript and can be linked to.

use leptos::context::Provider;
use leptos::ev::{Event, MouseEvent};
use leptos::html;

use super::form::has_unsaved_form;
use crate::prelude::*;

#[derive(Clone)]
pub(super) struct OpenDialog {
    /// Where closing it leads.
    pub back: LocalPath,
}

/// Shows `view` while the URL names this dialog. It gets the URL's `id`.
pub fn dialog<V: IntoView + 'static>(
    name: &'static str,
    view: impl Fn(Option<Uuid>) -> V + Send + Sync + 'static,
) -> AnyView {
    let place = place();
    let opened = move || (place.parameter("open").as_deref() == Some(name)).then(|| place.parsed("id"));
    keyed(opened, move |opened| opened.map(|id| view(id).into_any()))
}

/// A dialog about one item, which is loaded when the dialog opens.
pub fn item_dialog<F: Question, V: IntoView + 'static>(
    name: &'static str,
    call: impl Fn(Uuid) -> F + Copy + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Copy + Send + Sync + 'static,
) -> AnyView {
    let refused = |refusal: Refusal| {
        view! { <Dialog title=words().refusal(&refusal)>{way_back_in(&refusal)}</Dialog> }.into_any()
    };
    dialog(name, move |id| {
        view! { <div class="dialog-slot">{load_or(move || call(id.unwrap_or_default()), view, refused)}</div> }
    })
}

/// A link that opens the dialog `name`.
#[component]
pub fn Opens(
    name: &'static str,
    #[prop(optional)] id: Option<Uuid>,
    #[prop(optional, into)] label: String,
    #[prop(default = "button")] class: &'static str,
    #[prop(optional)] icon: Option<Glyph>,
) -> impl IntoView {
    let place = place();
    let is_icon_only = class.contains("icon-button");
    let hidden_label = is_icon_only.then(|| label.clone());
    view! {
        <a
            class=class
            href=move || place.opening(name, id).to_string()
            aria-label=hidden_label.clone()
            title=hidden_label
            data-noscroll
        >
            {icon.map(|glyph| view! { <Icon of=glyph /> })}
            {(!is_icon_only).then_some(label)}
        </a>
    }
}

#[component]
pub fn Dialog(
    #[prop(into)] title: Signal<String>,
    /// Where closing leads, if not to the page beneath.
    #[prop(optional)]
    back: Option<LocalPath>,
    #[prop(optional)] wide: bool,
    /// Fills the window.
    #[prop(optional)]
    full: bool,
    children: Children,
) -> impl IntoView {
    let (t, place) = (words(), place());
    let back = StoredValue::new(back.unwrap_or_else(|| place.page()));
    let element = NodeRef::<html::Dialog>::new();
    Effect::new(move |_| element.get().map(|dialog| make_modal(&dialog)));

    let (screen, was_warned) = (screen(), StoredValue::new(false));
    let close = move || back.try_get_value().into_iter().for_each(|back| place.leave_dialog(back));
    // However many links are followed within it, a dialog has one entry in the history.
    let on_link = move |event: MouseEvent| {
        let link = event_target::<web_sys::Element>(&event).closest("a[href^='/']:not([rel=external])").ok().flatten();
        let to = link.and_then(|link| link.get_attribute("href")).map(LocalPath::from);
        let wants_new_tab = event.ctrl_key() || event.meta_key() || event.shift_key();
        if let Some(to) = to.filter(|to| place.stays_at(to) && !wants_new_tab) {
            event.prevent_default();
            place.leave_dialog(to);
        }
    };
    let on_escape = move |event: Event| {
        // A file picker that is dismissed sends a `cancel` of its own, which bubbles.
        if event.target() == event.current_target() {
            event.prevent_default();
            if has_unsaved_form("dialog") && !was_warned.get_value() {
                was_warned.set_value(true);
                screen.say(t.escape_again().to_owned());
            } else {
                close();
            }
        }
    };
    let on_backdrop = move |event: MouseEvent| {
        // The dialog is also the target of a press on its scroll bar.
        let bounds = event_target::<web_sys::Element>(&event).get_bounding_client_rect();
        let is_within = (bounds.left()..bounds.right()).contains(&event.client_x().into())
            && (bounds.top()..bounds.bottom()).contains(&event.client_y().into());
        if event.target() == event.current_target() && !is_within && !has_unsaved_form("dialog") {
            close();
        }
    };
    let open_dialog = OpenDialog { back: back.get_value() };
    view! {
        <dialog
            open
            node_ref=element
            class="dialog"
            class:wide=wide
            class:full=full
            aria-labelledby="dialog-title"
            on:cancel=on_escape
            on:mousedown=on_backdrop
            on:click=on_link
            on:close=move |_| close()
            on:input=move |_| was_warned.set_value(false)
        >
            <div class="dialog-body">
                <div class="dialog-head">
                    <h2 id="dialog-title">{title}</h2>
                    <a class="icon-button" href=back.get_value().to_string() aria-label=t.close() data-noscroll>
                        <Icon of=Glyph::Close />
                    </a>
                </div>
                <Provider value=open_dialog>{children()}</Provider>
                <Toasts />
            </div>
        </dialog>
    }
}

/// When a double click closes a dialog, its second half must not press what lay beneath. Call it before the router is
/// made, so that this hears of a click first.
pub fn ignore_clicks_through_dialogs() {
    let is_in_dialog = |event: &MouseEvent| {
        event_target::<web_sys::Element>(event).closest("dialog").is_ok_and(|dialog| dialog.is_some())
    };
    let began_in_dialog = StoredValue::new(false);
    window_event_listener(leptos::ev::mousedown, move |event| {
        if event.detail() == 1 {
            began_in_dialog.set_value(is_in_dialog(&event));
        }
    });
    window_event_listener(leptos::ev::click, move |event| {
        if event.detail() > 1 && began_in_dialog.get_value() && !is_in_dialog(&event) {
            event.prevent_default();
        }
    });
}

/// Traps the focus in the dialog, and hands it back afterwards.
fn make_modal(dialog: &web_sys::HtmlDialogElement) {
    let focused = document().active_element();
    let _ = dialog.remove_attribute("open");
    let _ = dialog.show_modal();
    match focused {
        Some(field) if dialog.contains(Some(&field)) => focus(&field),
        Some(opener) => {
            let opener = StoredValue::new_local(opener);
            on_cleanup(move || {
                if let Some(opener) = opener.try_get_value() {
                    request_animation_frame(move || focus(&opener));
                }
            });
        }
        None => {}
    }
}

/// The buttons at the foot of a dialog's form. Children go to the far side.
#[component]
pub fn Buttons(
    submit: &'static str,
    #[prop(optional)] danger: bool,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let back = use_context::<OpenDialog>().map(|dialog| dialog.back.to_string());
    let discard = |event: MouseEvent| {
        if let Ok(Some(form)) = event_target::<web_sys::Element>(&event).closest("form") {
            super::drafts::discard_draft(&form);
        }
    };
    let cancel = move |back| {
        view! {
            <a class="button" href=back data-noscroll on:click=discard>
                {words().cancel()}
            </a>
        }
    };
    view! {
        <div class="buttons">
            <div class="aside">{children.map(|children| children())}</div>
            {back.map(cancel)}
            <Submit label=submit class=if danger { "button danger" } else { "button primary" } />
        </div>
    }
}

/// The foot of an item's dialog. `edit` and `delete` name the dialogs that its buttons open. Children go between.
#[component]
pub fn EditOrDelete(
    id: Uuid,
    edit: &'static str,
    delete: &'static str,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let t = words();
    view! {
        <div class="buttons">
            <div class="aside">
                <Opens name=delete id class="button destructive" label=t.delete() />
            </div>
            {children.map(|children| children())}
            <Opens name=edit id class="button primary" icon=Glyph::Pencil label=t.edit() />
        </div>
    }
}

/// Asks before something is destroyed.
#[component]
pub fn Confirm(
    title: String,
    consequence: &'static str,
    to: &'static str,
    with: Hidden,
    #[prop(optional)] submit: Option<&'static str>,
    #[prop(optional)] back: Option<LocalPath>,
) -> impl IntoView {
    let back = back.unwrap_or_else(|| place().page());
    view! {
        <Dialog title back>
            <Form to with>
                <p>{consequence}</p>
                <Buttons submit=submit.unwrap_or(words().delete()) danger=true />
            </Form>
        </Dialog>
    }
}
