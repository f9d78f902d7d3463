//! One comment, with the controls that change it.

use tablo_model::comment::Comment;

use super::{OpenTablo, pin};
use crate::prelude::*;
use crate::tablo::attachments::text_and_files;
use crate::tablo::mail_link::mail_link;

#[server(endpoint = "ui/comments/save")]
async fn save_comment(tablo: Uuid, id: Uuid, body: String, #[server(default)] internal: bool) -> Result<Done, Failure> {
    let t = words();
    let change = tablo_model::comment::CommentChange {
        body: Some(body),
        internal: edited("internal", internal),
        ..Default::default()
    };
    let shares = change.internal == Some(false);
    let comment = tablo_server::comments::update(&actor()?, tablo, id, change).await?;
    Ok(Done::notice(if shares && comment.internal { t.still_hidden_by_item() } else { t.saved() }))
}

#[server(endpoint = "ui/comments/delete")]
async fn delete_comment(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::comments::delete(&actor()?, tablo, id).await?;
    Ok(Done::notice(t.deleted()))
}

#[component]
pub fn CommentRow(
    open: OpenTablo,
    comment: Comment,
    #[prop(optional)] is_earlier: bool,
    #[prop(optional)] has_replies: Signal<bool>,
    #[prop(optional)] reply_form: Option<AnyView>,
    /// Its replies.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let (t, tablo, id, body) = (words(), open.id, comment.id, comment.body.clone());
    let is_own = comment.author.as_ref().is_some_and(|author| author.id == open.viewer);
    let may_delete =
        is_own || (open.may_edit() && boot().viewer.as_ref().is_some_and(|me| me.role.runs_organization()));
    let edit = move || {
        view! {
            <Form to=SaveComment::PATH with=hidden![tablo, id] class="composer" stay=true edits=true>
                <TextArea name="body" label=t.edit_comment() value=body compact=true rows=2 />
                <div class="composer-foot">
                    {open
                        .may_edit()
                        .then(|| view! { <Checkbox name="internal" label=t.internal() checked=comment.internal /> })}
                    <Submit label=t.save() class="button small" />
                </div>
            </Form>
        }
    };
    let controls = move || {
        view! {
            {is_own
                .then(|| {
                    view! {
                        <Disclosure label=t.edit() class="link">
                            {edit()}
                        </Disclosure>
                    }
                })}
            <Disclosure label=t.delete() class="link">
                <div class="inline-form">
                    <span class="muted">{t.cannot_be_undone()}</span>
                    <Action
                        to=DeleteComment::PATH
                        with=hidden![tablo, id]
                        label=t.delete_comment()
                        class="button small destructive"
                    />
                </div>
            </Disclosure>
        }
    };
    let (pin_link, pin_controls) =
        (pin::link(&comment, is_earlier), pin::controls(open, &comment, is_own, has_replies));
    // A pin says so itself, and a thread says it once.
    let is_resolved = comment.resolved && comment.pin.is_none() && comment.parent_id.is_none();
    let controls = (may_delete && open.may.contribute).then(controls);
    view! {
        <li class="message" class:internal=comment.internal id=format!("comment-{id}") tabindex="-1">
            <Avatar person=comment.author.clone() />
            <div class="grow">
                <p class="byline">
                    <span class="strong">{t.name_of(comment.author.as_ref())}</span>
                    <small>{t.moment(comment.created_at)}</small>
                    {comment.edited.then(|| view! { <small>{t.edited()}</small> })}
                    {comment.by_mail.then(|| mail_link(open, id, is_own))}
                    {internal_badge(comment.internal)}
                    {is_resolved.then(|| pin::state_badge(true))}
                </p>
                {pin_link}
                {text_and_files(tablo, comment.body_html, comment.files)}
                <div class="comment-controls">{pin_controls} {controls}</div>
                {children.map(|children| children())}
                {reply_form}
            </div>
        </li>
    }
}
