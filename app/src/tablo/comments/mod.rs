//! The comments under a task or a file.

mod pin;
mod row;

pub use pin::player_of;
use row::CommentRow;
use tablo_model::comment::{Comment, Feedback};

use super::OpenTablo;
use super::mentions::Mentioning;
use crate::prelude::*;
use crate::tablo::internal_tick::{Adding, InternalTick};

#[component]
pub fn Comments(
    open: OpenTablo,
    /// The form field that names the item, and its id.
    on: (&'static str, Uuid),
    feedback: Memo<Feedback>,
    /// Whether what is shown is hidden from clients. A comment on it is then internal.
    is_hidden: Memo<bool>,
    /// Runs once a comment is sent.
    #[prop(optional)]
    then: Option<Callback<()>>,
    /// Further fields of the form.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let t = words();
    show_linked_row("comment-");
    let people = Signal::derive(move || feedback.read().people.clone());
    let oldest_first = move || feedback.read().comments.items.iter().rev().cloned().collect();
    let (to, with) = (format!("/api/v1/tablo-data/{}/comments/upload", open.id), vec![(on.0, on.1.to_string())]);
    let internal = move |is_hidden: bool| match is_hidden {
        true => view! { <input type="hidden" name="internal" value="true" /> }.into_any(),
        false => view! { <InternalTick tablo=open.id of=Adding::Comments /> }.into_any(),
    };
    let form = move || {
        view! {
            <Form to with files=true class="composer" stay=true nostrip:then=then>
                {children.map(|children| children())}
                <Mentioning people is_hidden>
                    <TextArea
                        name="body"
                        label=t.write_a_comment()
                        hint=t.mention_hint()
                        rows=2
                        compact=true
                        once=true
                    />
                </Mentioning>
                <div class="composer-foot">
                    <FilePicker label=t.attach() />
                    {open.may_edit().then(|| keyed(move || is_hidden.get(), internal))}
                    <Submit label=t.add_comment() class="button" />
                </div>
            </Form>
        }
    };
    view! {
        <section class="comments">
            <h3>{t.comments()}</h3>
            <Pager name="comments" next=move || feedback.read().comments.next.clone() />
            <ol>
                {each(
                    oldest_first,
                    |comment: &Comment| comment.id,
                    move |comment| view! { <CommentRow open comment /> },
                )}
            </ol>
            {open.may.contribute.then(form)}
        </section>
    }
}
