//! A comment with its replies, and the form that adds one.

use tablo_model::comment::{Comment, Feedback};

use super::OpenTablo;
use super::row::CommentRow;
use crate::prelude::*;
use crate::tablo::internal_tick::InternalComment;
use crate::tablo::mentions::Mentioning;

/// Oldest first. A reply to something that the reader cannot see stands by itself.
pub fn first_comments(feedback: &Feedback) -> impl Iterator<Item = &Comment> {
    let all = &feedback.comments.items;
    all.iter().rev().filter(|comment| comment.parent_id.is_none_or(|parent| all.iter().all(|other| other.id != parent)))
}

/// Oldest first.
pub fn replies_to(feedback: &Feedback, first: Uuid) -> Vec<Comment> {
    feedback.comments.items.iter().rev().filter(|comment| comment.parent_id == Some(first)).cloned().collect()
}

#[component]
pub fn Thread(
    open: OpenTablo,
    first: Comment,
    feedback: Memo<Feedback>,
    /// Its pin is on an earlier version.
    is_earlier: bool,
) -> impl IntoView {
    let (id, is_hidden, takes_replies) = (first.id, first.internal, first.parent_id.is_none() && open.may.contribute);
    let replies = Memo::new(move |_| replies_to(&feedback.read(), id));
    let reply = move |comment| view! { <CommentRow open comment /> };
    let has_replies = Signal::derive(move || !replies.read().is_empty());
    let list = move || view! { <ol class="replies">{each(move || replies.get(), |reply| reply.id, reply)}</ol> };
    let form = takes_replies.then(|| view! { <ReplyForm open parent_id=id is_hidden feedback /> }.into_any());
    view! {
        <CommentRow open comment=first is_earlier has_replies nostrip:reply_form=form>
            {when(move || has_replies.get(), list)}
        </CommentRow>
    }
}

#[component]
fn ReplyForm(open: OpenTablo, parent_id: Uuid, is_hidden: bool, feedback: Memo<Feedback>) -> impl IntoView {
    let (t, to) = (words(), format!("/api/v1/tablo-data/{}/comments/upload", open.id));
    let people = Signal::derive(move || feedback.read().people.clone());
    let tick = open.may_edit().then(|| view! { <InternalComment tablo=open.id is_hidden /> });
    let fold = Callback::new(move |()| find(&format!("#comment-{parent_id} .replying summary")).iter().for_each(click));
    let go_to_the_field = move |event: leptos::ev::MouseEvent| {
        if event_target::<web_sys::Element>(&event).tag_name() == "SUMMARY" {
            focus_soon(format!("#comment-{parent_id} .replying [open] textarea"));
        }
    };
    view! {
        <div class="replying" on:click=go_to_the_field>
            <Disclosure label=t.reply() class="link">
                <Form to with=hidden![parent_id] files=true class="composer" stay=true then=fold>
                    <Mentioning people is_hidden>
                        <TextArea name="body" label=t.write_a_reply() rows=2 compact=true once=true />
                    </Mentioning>
                    <div class="composer-foot">{tick} <Submit label=t.send_the_reply() class="button small" /></div>
                </Form>
            </Disclosure>
        </div>
    }
}
