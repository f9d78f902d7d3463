//! Reading, filling and focusing fields in the browser.

use leptos::ev::{self, KeyboardEvent};
use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{FormData, HtmlFormElement, UrlSearchParams};

pub fn encoded(form: &HtmlFormElement) -> Result<String, JsValue> {
    Ok(UrlSearchParams::new_with_str_sequence_sequence(FormData::new_with_form(form)?.as_ref())?.to_string().into())
}

/// What the browser would have sent by itself, the pressed button included.
pub(super) fn content(
    form: &HtmlFormElement,
    pressed: Option<web_sys::HtmlElement>,
    with_files: bool,
) -> Result<JsValue, JsValue> {
    let data = FormData::new_with_form(form)?;
    if let Some((name, value)) =
        pressed.and_then(|button| button.get_attribute("name").zip(button.get_attribute("value")))
    {
        data.append_with_str(&name, &value)?;
    }
    Ok(if with_files { data.into() } else { UrlSearchParams::new_with_str_sequence_sequence(&data)?.into() })
}

pub fn field_value(form: &HtmlFormElement, name: &str) -> String {
    FormData::new_with_form(form).ok().and_then(|data| data.get(name).as_string()).unwrap_or_default()
}

pub fn set_field(form: &HtmlFormElement, name: &str, value: &str) {
    if let Ok(Some(field)) = form.query_selector(&format!("[name='{name}']")) {
        let _ = js_sys::Reflect::set(&field, &"value".into(), &value.into());
    }
}

/// Puts refused text back into its field, ahead of whatever has been typed since.
pub fn give_back(form: &HtmlFormElement, name: &str, text: &str) {
    set_field(form, name, format!("{text} {}", field_value(form, name)).trim_end());
    super::drafts::keep_draft(form);
}

/// As the server names it.
fn cookie_name(name: &str) -> String {
    format!("{}tablo_{name}", if is_https() { "__Host-" } else { "" })
}

/// Empty if there is none.
pub fn cookie(name: &str) -> String {
    let all =
        js_sys::Reflect::get(&document(), &"cookie".into()).ok().and_then(|all| all.as_string()).unwrap_or_default();
    let start = format!("{}=", cookie_name(name));
    all.split("; ").find_map(|cookie| cookie.strip_prefix(&start)).unwrap_or_default().to_owned()
}

pub fn set_cookie(name: &str, value: &str) {
    let secure = if is_https() { "; Secure" } else { "" };
    let cookie = format!("{}={value}; Path=/; Max-Age=31536000; SameSite=Lax{secure}", cookie_name(name));
    let _ = js_sys::Reflect::set(&document(), &"cookie".into(), &cookie.into());
}

fn is_https() -> bool {
    window().location().protocol().is_ok_and(|protocol| protocol == "https:")
}

/// Focuses an element that the next render makes.
pub fn focus_soon(selector: String) {
    request_animation_frame(move || {
        if let Some(element) = find(&selector) {
            focus(&element);
        }
    });
}

/// Brings the row that the URL's fragment names into sight. The browser does that only for what comes with the page.
pub fn show_linked_row(prefix: &'static str) {
    let fragment = leptos_router::hooks::use_location().hash;
    Effect::new(move || {
        let Some(id) = fragment.read().trim_start_matches('#').strip_prefix(prefix).map(|id| format!("{prefix}{id}"))
        else {
            return;
        };
        request_animation_frame(move || {
            if let Some(row) = document().get_element_by_id(&id) {
                row.scroll_into_view_with_bool(false);
                focus(&row);
            }
        });
    });
}

pub fn focus(element: &web_sys::Element) {
    let _ = element.unchecked_ref::<web_sys::HtmlElement>().focus();
}

pub fn find(selector: &str) -> Option<web_sys::Element> {
    document().query_selector(selector).ok()?
}

pub fn find_all(selector: &str) -> Vec<web_sys::Element> {
    let found = document().query_selector_all(selector).map(|found| js_sys::Array::from(&found)).unwrap_or_default();
    found.iter().map(JsCast::unchecked_into).collect()
}

pub fn click(element: &web_sys::Element) {
    element.unchecked_ref::<web_sys::HtmlElement>().click();
}

/// Moves the focus among what the selector finds, from the one that has it or is nearest around it.
pub fn step_focus(selector: &str, around: &str, step: isize) {
    let (all, focused) = (find_all(selector), document().active_element());
    let has_focus = |element: &web_sys::Element| {
        let around = element.closest(around).ok().flatten();
        around.is_some_and(|around| around.contains(focused.as_deref()))
    };
    let next = all.iter().position(has_focus).map_or(Some(0), |index| index.checked_add_signed(step));
    next.and_then(|index| all.get(index)).into_iter().for_each(focus);
}

/// Anywhere on the page, for as long as the calling view is shown.
pub fn listen_for_keys(on_key: impl Fn(&KeyboardEvent) + Copy + 'static) {
    Effect::new(move || {
        let listener = window_event_listener(ev::keydown, move |event| on_key(&event));
        on_cleanup(move || listener.remove());
    });
}

/// As far as a page can tell: where there is a mouse, there is one.
pub fn has_keyboard() -> bool {
    window().match_media("(hover: hover)").ok().flatten().is_some_and(|query| query.matches())
}

/// False on the server and while the page hydrates, for what only a script can offer.
pub fn is_hydrated() -> Signal<bool> {
    let is_hydrated = RwSignal::new(false);
    Effect::new(move || is_hydrated.set(true));
    is_hydrated.into()
}

pub fn is_typing(event: &KeyboardEvent) -> bool {
    event_target::<web_sys::Element>(event).matches("input:not([type=checkbox]), textarea, select").unwrap_or(false)
}

/// The key, if it was pressed by itself and not into a field.
pub fn shortcut(event: &KeyboardEvent) -> Option<String> {
    let is_chord = event.ctrl_key() || event.meta_key() || event.alt_key();
    (!is_chord && !is_typing(event)).then(|| event.key())
}

/// On the server a value that is tied to one thread could be dropped on another, so there it is disposed of at once.
pub fn browser_only<T: Default + 'static>() -> StoredValue<T, LocalStorage> {
    let value = StoredValue::new_local(T::default());
    if cfg!(feature = "ssr") {
        value.dispose();
    }
    value
}

/// Enough to find "Étapes" by typing "etapes". Only the browser can call it.
pub fn plain(text: &str) -> String {
    let letters =
        js_sys::JsString::from(tablo_model::text::with_plain_punctuation(text)).to_lower_case().normalize("NFD");
    String::from(letters).chars().filter(|letter| !('\u{300}'..='\u{36f}').contains(letter)).collect()
}

/// The keys that choose a word in an input method reach no field. Safari sends the last of them after `compositionend`,
/// and only its code tells it from a real Enter.
#[cfg(feature = "hydrate")]
pub fn ignore_keys_of_compositions() {
    use wasm_bindgen::JsCast;
    let on_key = wasm_bindgen::closure::Closure::<dyn Fn(KeyboardEvent)>::new(|event: KeyboardEvent| {
        if event.is_composing() || event.key_code() == 229 {
            event.stop_immediate_propagation();
            if event.key() == "Enter" && !event.is_composing() {
                event.prevent_default();
            }
        }
    });
    let _ = window().add_event_listener_with_callback_and_bool("keydown", on_key.into_js_value().unchecked_ref(), true);
}
