//! The buttons that send a form.

use crate::page::form::FormState;
use crate::prelude::*;

#[component]
pub fn Submit(
    #[prop(into)] label: String,
    #[prop(default = "button primary")] class: &'static str,
    /// Shown in place of the label, which screen readers still get.
    #[prop(optional)]
    icon: Option<Glyph>,
    /// A field and its value, which tell this button from the form's others.
    #[prop(optional)]
    sends: Option<(&'static str, &'static str)>,
) -> impl IntoView {
    let (field, value) = sends.unzip();
    let pending = use_context::<FormState>().unwrap_or_default().pending;
    let name = icon.map(|_| label.clone());
    view! {
        <button
            class=class
            name=field
            value=value
            aria-label=name.clone()
            title=name
            aria-busy=move || pending.get().then_some("true")
        >
            {match icon {
                Some(glyph) => view! { <Icon of=glyph /> }.into_any(),
                None => label.into_any(),
            }}
        </button>
    }
}

/// Without a script, the browser's own menu prints.
#[component]
pub fn PrintButton() -> impl IntoView {
    view! {
        <button type="button" class="button once-hydrated" on:click=|_| _ = window().print()>
            {words().print()}
        </button>
    }
}

/// A form that is only a button.
#[component]
pub fn Action(
    to: &'static str,
    #[prop(optional)] with: Hidden,
    #[prop(into)] label: String,
    #[prop(default = "button small")] class: &'static str,
    #[prop(optional)] icon: Option<Glyph>,
    /// Closes the dialog around the button after a success.
    #[prop(optional)]
    closes: bool,
) -> impl IntoView {
    let button = move || Submit(SubmitProps { label, class, icon, sends: None });
    view! {
        <Form to with class="action" bare=true stay=!closes>
            {button()}
        </Form>
    }
}
