//! The comments under a task or a file.

use leptos::ev::Event;
use tablo_model::account::Person;
use tablo_model::comment::{Comment, Feedback};
use web_sys::HtmlTextAreaElement;

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/comments/add")]
async fn add_comment(
    tablo: Uuid,
    task_id: Option<Uuid>,
    file_id: Option<Uuid>,
    body: String,
    #[server(default)] internal: bool,
) -> Result<Done, Failure> {
    tablo_server::comments::create(
        &actor()?,
        tablo,
        tablo_model::comment::NewComment { task_id, file_id, body, internal },
    )
    .await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/comments/save")]
async fn save_comment(tablo: Uuid, id: Uuid, body: String, #[server(default)] internal: bool) -> Result<Done, Failure> {
    let t = words();
    let change = tablo_model::comment::CommentChange { body: Some(body), internal: edited("internal", internal) };
    tablo_server::comments::update(&actor()?, tablo, id, change).await?;
    Ok(Done::notice(t.saved()))
}

#[server(endpoint = "ui/comments/delete")]
async fn delete_comment(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::comments::delete(&actor()?, tablo, id).await?;
    Ok(Done::notice(t.deleted()))
}

#[component]
pub fn Comments(
    open: OpenTablo,
    /// The form field that names the item, and its id.
    on: (&'static str, Uuid),
    feedback: Memo<Feedback>,
    /// Whether the item is internal.
    is_hidden: Memo<bool>,
) -> impl IntoView {
    let t = words();
    let oldest_first = move || feedback.read().comments.items.iter().rev().cloned().collect();
    let with = vec![("tablo", open.id.to_string()), (on.0, on.1.to_string())];
    let internal_box = move || view! { <Checkbox name="internal" label=t.internal() /> };
    let form = move || {
        view! {
            <Form to=AddComment::PATH with class="composer" stay=true>
                <Mentioning feedback is_hidden>
                    <TextArea
                        name="body"
                        label=t.write_a_comment()
                        hint=t.mention_hint()
                        rows=2
                        compact=true
                        required=true
                        once=true
                    />
                </Mentioning>
                <div class="composer-foot">
                    {open.may_edit().then(|| when(move || !is_hidden.get(), internal_box))}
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

#[component]
fn CommentRow(open: OpenTablo, comment: Comment) -> impl IntoView {
    let (t, tablo, id, body) = (words(), open.id, comment.id, comment.body.clone());
    let is_own = comment.author.as_ref().is_some_and(|author| author.id == open.viewer);
    let may_delete =
        is_own || (open.may_edit() && boot().viewer.as_ref().is_some_and(|me| me.role.runs_organization()));
    let edit = move || {
        view! {
            <Form to=SaveComment::PATH with=hidden![tablo, id] class="composer" stay=true edits=true>
                <TextArea name="body" label=t.edit_comment() value=body compact=true rows=2 required=true />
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
    view! {
        <li class="message" class:internal=comment.internal id=format!("comment-{id}")>
            <Avatar person=comment.author.clone() />
            <div class="grow">
                <p class="byline">
                    <span class="strong">{t.name_of(comment.author.as_ref())}</span>
                    <small>{t.moment(comment.created_at)}</small>
                    {comment.edited.then(|| view! { <small>{t.edited()}</small> })}
                    {internal_badge(comment.internal)}
                </p>
                <LinkedText text=comment.body links=comment.links />
                <div class="comment-controls">{(may_delete && open.may.contribute).then(controls)}</div>
            </div>
        </li>
    }
}

/// Offers names while an `@` is being typed in the text area inside it. The server reads the plain text.
#[component]
fn Mentioning(feedback: Memo<Feedback>, is_hidden: Memo<bool>, children: Children) -> impl IntoView {
    let (t, offered) = (words(), RwSignal::new(Vec::<Person>::new()));
    let around = NodeRef::<leptos::html::Div>::new();
    let field = move || {
        Some(wasm_bindgen::JsCast::unchecked_into::<HtmlTextAreaElement>(
            around.get_untracked()?.query_selector("textarea").ok()??,
        ))
    };
    let on_input = move |_: Event| {
        let typed = field().and_then(|field| Some((name_being_typed(&field)?.to_lowercase(), field.form()?)));
        let mut people = typed.as_ref().map(|_| feedback.read_untracked().people.clone()).unwrap_or_default();
        if let Some((typed, form)) = typed {
            let is_internal = is_hidden.get_untracked() || field_value(&form, "internal") == "true";
            let fits = |name: String| name.starts_with(&typed) || name.contains(&format!(" {typed}"));
            people.retain(|person| {
                let can_read = !(is_internal && person.is_client);
                can_read && !person.name.is_empty() && fits(person.name.to_lowercase())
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
    view! {
        <div node_ref=around on:input=on_input>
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
