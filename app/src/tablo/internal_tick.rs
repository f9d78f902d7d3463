//! The Internal box of a form that adds things. It stays ticked until someone clears it.

use tablo_model::sticky_ticks;

use crate::prelude::*;

/// Each of these has its own tick in each tablo.
#[derive(Clone, Copy)]
pub enum Adding {
    Messages,
    Comments,
    Files,
    Tasks,
}

#[component]
pub fn InternalTick(tablo: Uuid, of: Adding) -> impl IntoView {
    // The end of an id is its random part.
    let key = StoredValue::new(format!("{}{:08x}", of as u8, tablo.as_u128() as u32));
    let ticked = || if cfg!(feature = "ssr") { boot().sticky_ticks.clone() } else { cookie(sticky_ticks::COOKIE) };
    let remember =
        move |is_ticked| set_cookie(sticky_ticks::COOKIE, &sticky_ticks::with(&ticked(), &key.read_value(), is_ticked));
    let (checked, around) =
        (sticky_ticks::is_ticked(&ticked(), &key.read_value()), NodeRef::<leptos::html::Span>::new());
    // It may have been ticked before the page came alive.
    Effect::new(move || {
        if around.get().is_some_and(|around| around.query_selector(":checked").is_ok_and(|it| it.is_some())) {
            remember(true);
        }
    });
    // A board has one in each column.
    let on_change = move |event| {
        let is_ticked = event_target_checked(&event);
        remember(is_ticked);
        for tick in find_all(&format!(".sticky-tick:has([value='{}']) [type=checkbox]", key.read_value())) {
            wasm_bindgen::JsCast::unchecked_into::<web_sys::HtmlInputElement>(tick).set_checked(is_ticked);
        }
    };
    view! {
        <span class="sticky-tick" node_ref=around on:change=on_change>
            <input type="hidden" name=sticky_ticks::FIELD value=key.get_value() />
            <Checkbox name="internal" label=words().internal() checked />
        </span>
    }
}
