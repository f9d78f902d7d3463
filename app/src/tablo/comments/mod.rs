//! The comments under a task or a file.

mod pin;
mod row;
mod thread;

pub use pin::{player_of, state_badge};
use tablo_model::comment::{Comment, Feedback};
use tablo_model::file::is_draft;
use thread::Thread;
pub use thread::{first_comments, replies_to};

use super::OpenTablo;
use super::mentions::Mentioning;
use crate::prelude::*;
use crate::tablo::internal_tick::InternalComment;

#[component]
pub fn Comments(
    open: OpenTablo,
    /// The form field that names the item, and its id.
    on: (&'static str, Uuid),
    feedback: Memo<Feedback>,
    /// Whether what is shown is hidden from clients. A comment on it is then internal.
    is_hidden: Memo<bool>,
    /// Of a file. The pins of earlier ones stand apart.
    #[prop(optional)]
    version: Option<Signal<i32>>,
    /// Stands above the list.
    #[prop(optional)]
    tools: Option<AnyView>,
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
    let is_earlier = move |comment: &Comment| {
        let versions = comment.pin.zip(version).map(|(pin, shown)| (pin.version, shown.get()));
        versions.is_some_and(|(own, shown)| !is_draft(own) && (own < shown || is_draft(shown)))
    };
    let threads = move |earlier: bool| -> Vec<Comment> {
        first_comments(&feedback.read()).filter(|comment| is_earlier(comment) == earlier).cloned().collect()
    };
    let list = move |is_earlier: bool| {
        let thread = move |first| view! { <Thread open first feedback is_earlier /> };
        view! { <ol>{each(move || threads(is_earlier), |first| first.id, thread)}</ol> }
    };
    let earlier = move || {
        let heading = move || {
            let pins = threads(true);
            t.earlier_pins(pins.len(), pins.iter().filter(|pin| pin.resolved).count())
        };
        view! {
            <div class="earlier-pins">
                <p class="strong">{heading}</p>
                {list(true)}
            </div>
        }
    };
    let (to, with) = (format!("/api/v1/tablo-data/{}/comments/upload", open.id), vec![(on.0, on.1.to_string())]);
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
                    {open.may_edit().then(|| view! { <InternalComment tablo=open.id is_hidden /> })}
                    <Submit label=t.add_comment() class="button" />
                </div>
            </Form>
        }
    };
    view! {
        <section class="comments">
            <h3>{t.comments()}</h3>
            {tools}
            <Pager name="comments" next=move || feedback.read().comments.next.clone() />
            {when(move || !threads(true).is_empty(), earlier)}
            {list(false)}
            {open.may.contribute.then(form)}
        </section>
    }
}
