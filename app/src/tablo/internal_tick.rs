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

/// For a comment. On something hidden it is internal in any case, and what was typed there stays internal if that is
/// shared meanwhile.
#[component]
pub fn InternalComment(tablo: Uuid, #[prop(into)] is_hidden: Signal<bool>) -> impl IntoView {
    let around = NodeRef::<leptos::html::Span>::new();
    let keep_internal = move || {
        let tick = around.try_get_untracked()??.query_selector("[type=checkbox]").ok()??;
        let tick = wasm_bindgen::JsCast::unchecked_into::<web_sys::HtmlInputElement>(tick);
        let form = tick.form()?;
        (has_chosen_files(&form) || !field_value(&form, "body").trim().is_empty()).then(|| tick.set_checked(true))
    };
    Effect::new(move |was_hidden: Option<bool>| {
        let is_hidden = is_hidden.get();
        if was_hidden == Some(true) && !is_hidden {
            request_animation_frame(move || _ = keep_internal());
        }
        is_hidden
    });
    let field = move |is_hidden: bool| match is_hidden {
        true => view! { <input type="hidden" name="internal" value="true" /> }.into_any(),
        false => view! { <InternalTick tablo of=Adding::Comments /> }.into_any(),
    };
    view! {
        <span class="internal-comment" node_ref=around>
            {keyed(move || is_hidden.get(), field)}
        </span>
    }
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
