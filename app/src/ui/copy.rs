use leptos::html;
use wasm_bindgen::{JsCast, JsValue};

use crate::prelude::*;

/// A value with a button that copies it. Where a script cannot, it can be selected by hand.
#[component]
pub fn Copyable(
    value: String,
    name: &'static str,
    button: &'static str,
    #[prop(optional)] button_id: Option<&'static str>,
) -> impl IntoView {
    let (t, screen, field) = (words(), screen(), NodeRef::<html::Input>::new());
    let copy = move |_| {
        let Some(field) = field.get_untracked() else { return };
        field.select();
        leptos::task::spawn_local(async move {
            let outcome = write_to_clipboard(&field.value()).await;
            screen.say(if outcome.is_ok() { t.copied() } else { t.copy_by_hand() }.to_owned());
        });
    };
    view! {
        <div class="inline-form">
            <div class="field">
                <input readonly value=value aria-label=name node_ref=field />
            </div>
            <button type="button" id=button_id class="button once-hydrated" on:click=copy>
                {button}
            </button>
        </div>
    }
}

/// Looked up by name, because a page served over plain HTTP has no clipboard object at all.
async fn write_to_clipboard(text: &str) -> Result<JsValue, JsValue> {
    let clipboard = js_sys::Reflect::get(&js_sys::Reflect::get(&window(), &"navigator".into())?, &"clipboard".into())?;
    let write: js_sys::Function = js_sys::Reflect::get(&clipboard, &"writeText".into())?.dyn_into()?;
    write.call1(&clipboard, &text.into())?.dyn_into::<js_sys::Promise>()?.await
}
