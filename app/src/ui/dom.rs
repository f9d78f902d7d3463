//! Reading, filling and focusing fields in the browser.

use leptos::prelude::{Dispose, LocalStorage, StoredValue, document, request_animation_frame, window};
use wasm_bindgen::JsValue;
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
pub(super) fn cookie_name(name: &str) -> String {
    format!("{}tablo_{name}", if is_https() { "__Host-" } else { "" })
}

pub(super) fn set_cookie(name: &str, value: &str) {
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

pub fn focus(element: &web_sys::Element) {
    let _ = wasm_bindgen::JsCast::unchecked_ref::<web_sys::HtmlElement>(element).focus();
}

pub fn find(selector: &str) -> Option<web_sys::Element> {
    document().query_selector(selector).ok()?
}

/// On the server a value that is tied to one thread could be dropped on another, so there it is disposed of at once.
pub fn browser_only<T: Default + 'static>() -> StoredValue<T, LocalStorage> {
    let value = StoredValue::new_local(T::default());
    if cfg!(feature = "ssr") {
        value.dispose();
    }
    value
}
