//! A menu under its button. It is a `<details>`, so it opens without JavaScript.

use leptos::ev::{Event, FocusEvent, KeyboardEvent, MouseEvent};
use leptos::html;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement};

use crate::prelude::*;

/// What is being chosen from: an open dropdown, or a dialog that is a menu.
const OPEN_MENU: &str = ":is(.dropdown[open], .dialog.menu)";

/// Its children are links and buttons of the class `option`. Choosing one closes it.
#[component]
pub fn Dropdown(
    /// What its button shows.
    summary: AnyView,
    /// For a button that shows no words, or not all of them.
    #[prop(optional, into)]
    label: Option<Signal<String>>,
    #[prop(default = "button")] class: &'static str,
    /// For a choice of several.
    #[prop(optional)]
    stays_open: bool,
    children: Children,
) -> impl IntoView {
    let element = NodeRef::<html::Details>::new();
    let close = move || {
        let Some(details) = element.try_get_untracked().flatten() else { return };
        details.set_open(false);
        details.first_element_child().iter().for_each(focus);
    };
    let on_click = move |event: MouseEvent| {
        if !stays_open && event_target::<Element>(&event).closest(".option").is_ok_and(|option| option.is_some()) {
            close();
        }
    };
    let on_key = move |event: KeyboardEvent| match element.get_untracked().filter(|details| details.open()) {
        Some(_) if event.key() == "Escape" => {
            event.prevent_default();
            event.stop_propagation();
            close();
        }
        Some(_) => steer_menu(&event),
        None => {}
    };
    let on_focus_out = move |event: FocusEvent| {
        let next = event.related_target().map(JsCast::unchecked_into::<Element>);
        if let Some((details, next)) = element.try_get_untracked().flatten().zip(next) {
            details.set_open(details.open() && (details.contains(Some(&next)) || next.contains(Some(&details))));
        }
    };
    let label = move || label.map(|label| label.get());
    view! {
        <details class="dropdown" node_ref=element on:keydown=on_key on:focusout=on_focus_out on:toggle=start_afresh>
            <summary class=class aria-label=label>
                {summary}
            </summary>
            <div class="options" on:click=on_click>
                {children()}
            </div>
        </details>
    }
}

/// The menu for what is rarely needed.
#[component]
pub fn MoreMenu(#[prop(optional)] label: Option<String>, children: Children) -> impl IntoView {
    let label = label.unwrap_or_else(|| words().more_actions().to_owned());
    let summary = view! { <Icon of=Glyph::More /> }.into_any();
    view! { <Dropdown summary label class="icon-button" children /> }
}

/// An option that downloads something.
pub fn download_option(href: String, label: &'static str) -> AnyView {
    view! {
        <a class="option" href=href rel="external">
            <Icon of=Glyph::Download />
            {label}
        </a>
    }
    .into_any()
}

/// A field at the top of a menu. Only the options that hold what is typed into it remain. The portal has none.
#[component]
pub fn Narrowing() -> impl IntoView {
    let label = words().type_to_find();
    view! {
        <input
            class="narrowing once-hydrated"
            placeholder=label
            aria-label=label
            autocomplete="off"
            on:input=|event| narrow(&event_target_value(&event))
        />
    }
}

fn narrow(typed: &str) {
    let typed = plain(typed.trim());
    for option in find_all(&format!("{OPEN_MENU} .option")) {
        let fits = plain(&option.text_content().unwrap_or_default()).contains(&typed);
        let _ = option.toggle_attribute_with_force("hidden", !fits);
    }
}

fn start_afresh(event: Event) {
    let details = event_target::<web_sys::HtmlDetailsElement>(&event);
    let field =
        details.query_selector(".narrowing").ok().flatten().filter(|_| crate::HAS_STAFF_VIEWS && details.open());
    let Some(field) = field.map(JsCast::unchecked_into::<HtmlInputElement>) else { return };
    field.set_value("");
    narrow("");
    // A phone's keyboard would cover the options.
    if has_keyboard() {
        focus(&field);
    }
}

/// The arrows move through the open menu, letters go to its [`Narrowing`], and Enter there takes the first option.
pub fn steer_menu(event: &KeyboardEvent) {
    let target = event_target::<Element>(event);
    let is_on = |part: &str| target.matches(part).unwrap_or(false);
    let stops = format!("{OPEN_MENU} :is(.narrowing, .option:not([hidden]))");
    match event.key().as_str() {
        _ if !is_on(".option, .narrowing, summary") => return,
        "ArrowDown" => step_focus(&stops, ".option, .narrowing", 1),
        "ArrowUp" => step_focus(&stops, ".option, .narrowing", -1),
        _ if !crate::HAS_STAFF_VIEWS => return,
        "Enter" if is_on(".narrowing") => find(&format!("{OPEN_MENU} .option:not([hidden])")).iter().for_each(click),
        letter if letter.chars().count() == 1 && letter != " " && shortcut(event).is_some() => {
            event.stop_propagation();
            return find(&format!("{OPEN_MENU} .narrowing")).iter().for_each(focus);
        }
        _ => return,
    }
    event.prevent_default();
}
