//! Dialogs are opened by the URL (`?open=NAME&id=ID`), so they work without JavaScript and can be linked to.

use leptos::context::Provider;
use leptos::ev::{Event, MouseEvent};
use leptos::html;

use crate::page::form::has_unsaved_form;
use crate::page::load::{Part, load_into};
use crate::prelude::*;

#[derive(Clone)]
pub(crate) struct OpenDialog {
    /// Where closing it leads.
    pub back: LocalPath,
}

/// Shows `view` while the URL names this dialog. It gets the URL's `id`.
pub fn dialog<V: IntoView + 'static>(
    name: &'static str,
    view: impl Fn(Option<Uuid>) -> V + Send + Sync + 'static,
) -> AnyView {
    while_open(name, Box::new(move |id| view(id).into_any()))
}

fn while_open(name: &'static str, view: Box<dyn Fn(Option<Uuid>) -> AnyView + Send + Sync>) -> AnyView {
    let place = place();
    let opened = move || (place.parameter("open").as_deref() == Some(name)).then(|| place.parsed("id"));
    keyed(opened, move |opened| opened.map(&view))
}

/// A dialog about one item, which is loaded when the dialog opens.
pub fn item_dialog<F: Question, V: IntoView + 'static>(
    name: &'static str,
    call: impl Fn(Uuid) -> F + Copy + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Copy + Send + Sync + 'static,
) -> AnyView {
    dialog(name, move |id| loaded_dialog(move || call(id.unwrap_or_default()), view))
}

/// A dialog whose content is loaded. It stays open while `call` changes.
pub fn loaded_dialog<F: Question, V: IntoView + 'static>(
    call: impl Fn() -> F + Send + Sync + 'static,
    view: impl Fn(RwSignal<F::Output>) -> V + Send + Sync + 'static,
) -> AnyView {
    dialog_slot(load_into(Part::Dialog, Topic::ALL.into(), call, view, Box::new(refused_dialog)))
}

fn refused_dialog(refusal: Refusal) -> AnyView {
    view! { <Dialog title=words().refusal(&refusal)>{way_back_in(&refusal)} {whom_to_ask(&refusal)}</Dialog> }
        .into_any()
}

/// Shows nothing while what is in it is loading.
pub fn dialog_slot(dialog: AnyView) -> AnyView {
    view! { <div class="dialog-slot">{dialog}</div> }.into_any()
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
    /// Stands at the side. Where there is room, the page beside it can still be used.
    #[prop(optional)]
    side: bool,
    /// Makes it a menu under the element that this selector finds.
    #[prop(optional)]
    under: Option<String>,
    /// Shown in place of the title, which screen readers still get.
    #[prop(optional)]
    heading: Option<AnyView>,
    /// Stands before the button that closes it.
    #[prop(optional)]
    tools: Option<AnyView>,
    children: Children,
) -> impl IntoView {
    let (t, place) = (words(), place());
    let back = StoredValue::new(back.unwrap_or_else(|| place.page()));
    let element = NodeRef::<html::Dialog>::new();
    let (side, is_menu) = (crate::HAS_STAFF_VIEWS && side, under.is_some());
    // Or its first tool would, and Enter would press that.
    let holds_focus = side || tools.is_some();
    Effect::new(move |_| {
        let Some(dialog) = element.get() else { return };
        take_focus(&dialog, !(side && has_room_beside_a_panel()));
        if let Some(anchor) = under.as_deref().filter(|_| crate::HAS_STAFF_VIEWS).and_then(find) {
            place_under(&dialog, &anchor);
        }
    });

    let (screen, was_warned) = (screen(), StoredValue::new(false));
    let close = move || back.try_get_value().into_iter().for_each(|back| place.leave_dialog(back));
    let on_link = move |event: MouseEvent| place.follow_from_dialog(&event);
    let escape = move || {
        if has_unsaved_form("dialog") && !was_warned.get_value() {
            was_warned.set_value(true);
            screen.say(t.escape_again().to_owned());
        } else {
            close();
        }
    };
    // Only a modal dialog is told of Escape.
    if side {
        listen_for_keys(move |event| {
            if event.key() == "Escape" && !event.default_prevented() && find("dialog:modal").is_none() {
                escape();
            }
        });
        close_on_a_press_beside(close);
    }
    let on_escape = move |event: Event| {
        // A file picker that is dismissed sends a `cancel` of its own, which bubbles.
        if event.target() == event.current_target() {
            event.prevent_default();
            escape();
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
    let (open_dialog, has_heading) = (OpenDialog { back: back.get_value() }, heading.is_some());
    view! {
        <dialog
            open
            node_ref=element
            class="dialog"
            class:wide=wide
            class:full=full
            class:side=side
            class:menu=is_menu
            tabindex=holds_focus.then_some("-1")
            aria-labelledby="dialog-title"
            on:cancel=on_escape
            on:mousedown=on_backdrop
            on:click=on_link
            on:close=move |_| close()
            on:input=move |_| was_warned.set_value(false)
        >
            <div class="dialog-body">
                <div class="dialog-head">
                    <h2 id="dialog-title" class:visually-hidden=has_heading>
                        {title}
                    </h2>
                    {heading}
                    {tools}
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

/// On the page's background. What can be used there leaves the panel open.
fn close_on_a_press_beside(close: impl Fn() + Copy + 'static) {
    const USABLE: &str = "dialog, a, button, input, select, label, summary, li, .board, form";
    Effect::new(move || {
        let listener = window_event_listener(leptos::ev::mousedown, move |event| {
            let pressed = event_target::<web_sys::Element>(&event);
            // The page's scroll bar belongs to its root.
            let is_background =
                pressed.tag_name() != "HTML" && pressed.closest(USABLE).is_ok_and(|near| near.is_none());
            if is_background && !has_unsaved_form("dialog") {
                // So that a field which is being edited is saved.
                find("dialog").iter().for_each(focus);
                close();
            }
        });
        on_cleanup(move || listener.remove());
    });
}

fn has_room_beside_a_panel() -> bool {
    window().match_media("(min-width: 64rem)").ok().flatten().is_some_and(|query| query.matches())
}

/// Above it instead, if there is no room below. Styles apply this only on a wide screen.
fn place_under(menu: &web_sys::Element, anchor: &web_sys::Element) {
    let (own, anchor) = (menu.get_bounding_client_rect(), anchor.get_bounding_client_rect());
    let height = window().inner_height().ok().and_then(|height| height.as_f64()).unwrap_or_default();
    let fits_below = anchor.bottom() + own.height() < height;
    let top = if fits_below { anchor.bottom() } else { (anchor.top() - own.height()).max(0.0) };
    let _ = menu.set_attribute("style", &format!("--top:{top:.0}px;--left:{:.0}px", anchor.left()));
}

/// Hands the focus back afterwards. A modal dialog traps it meanwhile.
fn take_focus(dialog: &web_sys::HtmlDialogElement, is_modal: bool) {
    let focused = document().active_element();
    if is_modal {
        let _ = dialog.remove_attribute("open");
        let _ = dialog.show_modal();
    }
    if dialog.has_attribute("tabindex") {
        focus(dialog);
    }
    match focused {
        Some(field) if dialog.contains(Some(&field)) => focus(&field),
        Some(opener) => {
            let opener = StoredValue::new_local(opener);
            on_cleanup(move || {
                if let Some(opener) = opener.try_get_value() {
                    request_animation_frame(move || {
                        // It may have gone on to another dialog, or to the page beside a panel.
                        if document().active_element().is_none_or(|now| now.tag_name() == "BODY") {
                            focus(&opener);
                        }
                    });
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
            crate::page::drafts::discard_draft(&form);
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
                <PasswordIfAsked />
                <Buttons submit=submit.unwrap_or(words().delete()) danger=true />
            </Form>
        </Dialog>
    }
}
