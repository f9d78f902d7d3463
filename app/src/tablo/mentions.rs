use leptos::ev::{Event, KeyboardEvent};
use tablo_model::account::Person;
use web_sys::HtmlTextAreaElement;

use crate::prelude::*;

#[server(endpoint = "ui/mentionable", input = Json)]
async fn list_mentionable(tablo: Uuid) -> Result<Vec<Person>, Failure> {
    Ok(tablo_server::tablos::access::mentionable(&actor()?, tablo).await?)
}

/// A text area for Markdown, in a form that has no list of people. It fetches one once it has the focus.
#[component]
pub fn ProseField(
    tablo: Uuid,
    name: &'static str,
    label: &'static str,
    #[prop(optional)] value: String,
    #[prop(optional)] autofocus: bool,
) -> impl IntoView {
    let (people, is_wanted) = (RwSignal::new(Vec::new()), RwSignal::new(false));
    let keep = move |found: RwSignal<Vec<Person>>| _ = Effect::new(move || people.set(found.get()));
    let fetch = move || dialog_slot(load_or(move || ListMentionable { tablo }, keep, |_| ().into_any()));
    view! {
        <Mentioning people=people.into() is_hidden=false on:focusin=move |_| is_wanted.set(true)>
            <TextArea name label value autofocus hint=words().markdown_hint() />
            {when(move || is_wanted.get(), fetch)}
        </Mentioning>
    }
}

/// Offers names while an `@` is being typed in the text area inside it. The server reads the plain text.
#[component]
pub fn Mentioning(
    people: Signal<Vec<Person>>,
    #[prop(into)] is_hidden: Signal<bool>,
    children: Children,
) -> impl IntoView {
    let (t, offered) = (words(), RwSignal::new(Vec::<Person>::new()));
    let around = NodeRef::<leptos::html::Div>::new();
    let field = move || {
        Some(wasm_bindgen::JsCast::unchecked_into::<HtmlTextAreaElement>(
            around.get_untracked()?.query_selector("textarea").ok()??,
        ))
    };
    let on_input = move |_: Event| {
        let typed = field().and_then(|field| Some((plain(&name_being_typed(&field)?), field.form()?)));
        let mut people = typed.as_ref().map(|_| people.get_untracked()).unwrap_or_default();
        if let Some((typed, form)) = typed {
            let is_internal = is_hidden.get_untracked() || field_value(&form, "internal") == "true";
            let fits = |name: String| name.starts_with(&typed) || name.contains(&format!(" {typed}"));
            people.retain(|person| {
                let can_read = !(is_internal && person.is_client);
                can_read && !person.name.is_empty() && fits(plain(&person.name))
            });
        }
        people.truncate(6);
        offered.set(people);
    };
    let offer = move |person: Person| {
        let name = person.name.clone();
        let choose = move |_| {
            let Some(field) = field() else { return };
            let (Some(typed), Ok(Some(caret))) = (name_being_typed(&field), field.selection_start()) else { return };
            let (start, text) = (caret - typed.encode_utf16().count() as u32, format!("{name} "));
            let end = start + text.encode_utf16().count() as u32;
            let _ = field
                .set_range_text_with_start_and_end(&text, start, caret)
                .and_then(|()| field.set_selection_range(end, end));
            focus(&field);
            field.form().iter().for_each(keep_draft);
            offered.set(Vec::new());
        };
        view! {
            <button type="button" class="button small" on:click=choose>
                {person.name}
            </button>
        }
    };
    // Enter and Tab take the first name, unless it is typed out already. The arrow goes down to the others.
    let on_key = move |event: KeyboardEvent| {
        let first = around.get_untracked().and_then(|around| around.query_selector(".mentions button").ok()?);
        let (Some(first), true) = (first, is_typing(&event)) else { return };
        let is_typed_out = field().and_then(|field| name_being_typed(&field)) == first.text_content();
        match event.key().as_str() {
            "Enter" | "Tab" if !event.shift_key() && !is_typed_out => click(&first),
            "ArrowDown" => focus(&first),
            "Escape" => offered.set(Vec::new()),
            _ => return offered.maybe_update(|offered| event.key() == "Enter" && !std::mem::take(offered).is_empty()),
        }
        event.prevent_default();
        event.stop_propagation();
    };
    view! {
        <div node_ref=around on:input=on_input on:keydown=on_key>
            {children()}
            <div class="choices mentions" role="group" aria-label=t.mention() aria-live="polite">
                {move || offered.get().into_iter().map(offer).collect_view()}
            </div>
        </div>
    }
}

/// What stands between the last `@` and the caret.
fn name_being_typed(field: &HtmlTextAreaElement) -> Option<String> {
    let before = String::from(js_sys::JsString::from(field.value()).slice(0, field.selection_start().ok()??));
    let (earlier, typed) = before.rsplit_once('@')?;
    (!earlier.ends_with(char::is_alphanumeric)).then(|| typed.to_owned())
}
