//! What was typed into a form and not sent. It is kept in the browser, for one account, until that signs out.

use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, HtmlFormElement, Storage, UrlSearchParams};

use super::dom::{field_value, set_cookie, set_field};
use crate::prelude::*;

const PREFIX: &str = "draft:";
/// Set with the first draft. Signing out clears it, with or without a script, and the next page then drops them all.
const COOKIE: &str = "drafts";
/// On a form, the key of its draft.
const KEY: &str = "data-draft";
const FIELDS: &str =
    "textarea, select, input:not([type=hidden], [type=file], [type=password], [name=code], [readonly], .sticky-tick *)";
/// It is remembered apart from any draft. A draft that was typed with it brings it back, and none clears it.
const STICKY_TICK: &str = ".sticky-tick [type=checkbox]";
/// It stands in for that tick while the form's item is hidden.
const ALWAYS_INTERNAL: &str = "[type=hidden][name=internal]";
/// Settings that stand open on a page are left out, because there a draft would look like what is saved.
const WORTH_KEEPING: &str = "dialog form, form:has(textarea, [data-once][type=text])";

#[derive(Clone)]
pub struct Draft(String);

impl Draft {
    /// That of the form which posts `with` to `to`. A visitor has none.
    pub fn of(to: &str, with: &Hidden) -> Option<Self> {
        let account = boot().viewer.as_ref()?.id;
        Some(Self(format!("{PREFIX}{account}:{}", super::form::identity(to, with))))
    }

    /// Ties the draft to its form, and fills in what it holds. Returns whether that was anything.
    pub(crate) fn restore(&self, form: &HtmlFormElement) -> bool {
        if !form.matches(WORTH_KEEPING).unwrap_or(false) {
            return false;
        }
        let _ = form.set_attribute(KEY, &self.0);
        let Some(stored) = self.read() else { return false };
        let mut is_restored = false;
        // What was typed before the page came alive is newer.
        for field in fields(form).filter(|field| change(field).is_none()) {
            if let Some(value) = stored.get(&name_of(&field)) {
                let (property, value) =
                    if is_tickable(&field) { ("checked", (value == "true").into()) } else { ("value", value.into()) };
                let _ = js_sys::Reflect::set(&field, &property.into(), &value);
                is_restored |= change(&field).is_some();
            }
        }
        if let Some(tick) = form.query_selector(STICKY_TICK).ok().flatten().filter(|_| stored.has("internal")) {
            let _ = js_sys::Reflect::set(&tick, &"checked".into(), &true.into());
        }
        // So that saving over a colleague's newer text is a conflict, as it would have been.
        if let Some(version) = stored.get("version").filter(|_| is_restored) {
            set_field(form, "version", &version);
        }
        keep_draft(form);
        is_restored
    }

    /// Puts refused text back ahead of whatever has been typed since, whether or not the form is still on the page.
    pub fn give_back(&self, name: &str, text: &str, tick: Option<&str>) {
        let Some(stored) = self.read() else { return };
        stored.set(name, format!("{text} {}", stored.get(name).unwrap_or_default()).trim_end());
        tick.into_iter().for_each(|checkbox| stored.set(checkbox, "true"));
        write(&self.0, &String::from(stored.to_string()));
        if let Ok(Some(form)) = document().query_selector(&format!("[{KEY}='{}']", self.0)) {
            let form: HtmlFormElement = form.unchecked_into();
            give_back(&form, name, text);
            self.restore(&form);
        }
    }

    /// What has left the form and waits to be sent, as JSON. It lasts as long as a draft does.
    pub fn outgoing(&self) -> Option<String> {
        storage()?.get_item(&format!("{}:outgoing", self.0)).ok()?
    }

    pub fn set_outgoing(&self, json: Option<&str>) {
        let key = format!("{}:outgoing", self.0);
        match json {
            Some(json) => write(&key, json),
            None => _ = storage().map(|storage| storage.remove_item(&key)),
        }
    }

    fn read(&self) -> Option<UrlSearchParams> {
        let stored = storage().and_then(|storage| storage.get_item(&self.0).ok()?);
        UrlSearchParams::new_with_str(&stored.unwrap_or_default()).ok()
    }
}

/// Stores the fields that differ from what the form was made with.
pub fn keep_draft(form: &HtmlFormElement) {
    let (Some(key), Ok(changes)) = (form.get_attribute(KEY), UrlSearchParams::new()) else { return };
    let mut is_changed = false;
    for (name, value) in fields(form).filter_map(|field| Some((name_of(&field), change(&field)?))) {
        changes.set(&name, &value);
        is_changed = true;
    }
    if !is_changed {
        return discard_draft(form);
    }
    if form.query_selector(&format!("{STICKY_TICK}:checked, {ALWAYS_INTERNAL}")).is_ok_and(|tick| tick.is_some()) {
        changes.set("internal", "true");
    }
    changes.set("version", &field_value(form, "version"));
    write(&key, &String::from(changes.to_string()));
}

pub(crate) fn discard_draft(form: &Element) {
    if let Some((storage, key)) = storage().zip(form.get_attribute(KEY)) {
        let _ = storage.remove_item(&key);
    }
}

#[cfg(feature = "hydrate")]
pub fn drop_drafts_after_sign_out() {
    let Some(storage) = storage().filter(|_| cookie(COOKIE).is_empty()) else { return };
    for index in (0..storage.length().unwrap_or(0)).rev() {
        if let Some(key) = storage.key(index).ok().flatten().filter(|key| key.starts_with(PREFIX)) {
            let _ = storage.remove_item(&key);
        }
    }
}

fn write(key: &str, content: &str) {
    set_cookie(COOKIE, "1");
    let _ = storage().map(|storage| storage.set_item(key, content));
}

/// Absent where the browser forbids it.
pub(super) fn storage() -> Option<Storage> {
    window().local_storage().ok()?
}

fn fields(form: &HtmlFormElement) -> impl Iterator<Item = Element> {
    form.query_selector_all(FIELDS)
        .into_iter()
        .flat_map(|found| js_sys::Array::from(&found))
        .map(JsCast::unchecked_into)
}

/// The buttons of one choice share a name, and differ by value.
fn name_of(field: &Element) -> String {
    let choice = field.get_attribute("value").filter(|_| field.matches("[type=radio]").unwrap_or(false));
    field.get_attribute("name").unwrap_or_default() + &choice.unwrap_or_default()
}

fn is_tickable(field: &Element) -> bool {
    field.matches("[type=checkbox], [type=radio]").unwrap_or(false)
}

/// What the field holds, unless that is what it was made with.
fn change(field: &Element) -> Option<String> {
    if is_tickable(field) {
        let is_checked = read_property(field, "checked").is_truthy();
        return (is_checked != field.has_attribute("checked")).then(|| is_checked.to_string());
    }
    let first = |selector| field.query_selector(selector).ok().flatten();
    let initial = match first("option[selected]").or_else(|| first("option")) {
        Some(option) => read_property(&option, "value"),
        None => read_property(field, "defaultValue"),
    };
    let value = read_property(field, "value");
    value.as_string().filter(|_| value != initial)
}

fn read_property(object: &JsValue, name: &str) -> JsValue {
    js_sys::Reflect::get(object, &name.into()).unwrap_or_default()
}
