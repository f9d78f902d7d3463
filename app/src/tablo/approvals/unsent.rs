//! On a phone the field for comments is the one above an approval's answers, so an objection is often typed there.
//! It goes along with the answer.

use leptos::ev::MouseEvent;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlFormElement};

use crate::prelude::*;

/// On the answer's button, while the comment is on its way.
const WAITING: &str = "data-waits-for-comment";

/// For a click on an answer. Text alone becomes the answer's own comment. With a file or a pin, it is sent as a comment
/// first, and the answer follows. Returns whether anything was written.
pub fn take_along(click: &MouseEvent) -> bool {
    let form = |selector| find(selector).map(JsCast::unchecked_into::<HtmlFormElement>);
    let button = event_target::<Element>(click).closest("button").ok().flatten();
    let Some((decision, button)) = form(".decision").zip(button) else { return false };
    for reply in find_all(".viewer .replying form").into_iter().map(JsCast::unchecked_into::<HtmlFormElement>) {
        if !field_value(&reply, "body").trim().is_empty() {
            move_text((&reply, "body"), (&decision, "comment"));
        }
    }
    let has_text = |form: &HtmlFormElement, name| !field_value(form, name).trim().is_empty();
    let Some(composer) = form(".viewer .comments > .composer") else { return has_text(&decision, "comment") };

    // A stray tap on the work places a pin, so one without any words counts for nothing.
    let has_words = has_text(&composer, "body") || has_text(&decision, "comment");
    if !(has_chosen_files(&composer) || has_words && find(".viewer .pinning").is_some()) {
        move_text((&composer, "body"), (&decision, "comment"));
        return has_words;
    }
    // Approve only brings out the question.
    if button.get_attribute("value").as_deref() != Some("approved") {
        click.prevent_default();
        if !has_text(&composer, "body") {
            move_text((&decision, "comment"), (&composer, "body"));
        }
        forget_the_answer();
        let _ = button.set_attribute(WAITING, "");
        let _ = composer.request_submit();
    }
    true
}

/// For when the comment has arrived.
pub fn send_the_answer() {
    let button = find(&format!("[{WAITING}]"));
    forget_the_answer();
    // By then the comment's form has been emptied.
    request_animation_frame(move || button.iter().for_each(click));
}

/// For when the person sends the comment themselves, as after a refusal. No answer may follow that by surprise.
pub fn forget_the_answer() {
    find_all(&format!("[{WAITING}]")).iter().for_each(|button| _ = button.remove_attribute(WAITING));
}

fn move_text((source, from): (&HtmlFormElement, &str), (target, to): (&HtmlFormElement, &str)) {
    give_back(target, to, &field_value(source, from));
    set_field(source, from, "");
    keep_draft(source);
}
