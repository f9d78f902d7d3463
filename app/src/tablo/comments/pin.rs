//! What a pinned comment has beside its text: the way to its place, and the buttons that settle it.

use tablo_model::comment::Comment;
use tablo_model::item::ItemKind;
use wasm_bindgen::JsCast;

use super::OpenTablo;
use crate::prelude::*;

#[server(endpoint = "ui/comments/resolve")]
async fn resolve_comment(tablo: Uuid, id: Uuid, resolved: bool) -> Result<Done, Failure> {
    let change = tablo_model::comment::CommentChange { resolved: Some(resolved), ..Default::default() };
    tablo_server::comments::update(&actor()?, tablo, id, change).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/comments/turn-into-task")]
async fn turn_into_task(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    let task = tablo_server::comments::turn_into_task(&staff()?, tablo, id, Default::default()).await?;
    Ok(Done::notice(t.added(task.title)))
}

pub fn player_of(version: i32) -> Option<web_sys::HtmlMediaElement> {
    find(&format!("[data-version='{version}'] :is(video, audio)")).map(JsCast::unchecked_into)
}

pub fn state_badge(resolved: bool) -> AnyView {
    let (class, name) =
        if resolved { ("badge good", words().resolved()) } else { ("badge warning", words().still_open()) };
    view! { <span class=class>{name}</span> }.into_any()
}

/// Its number and its place, as a link that shows it on the work.
pub fn link(comment: &Comment, is_earlier: bool) -> Option<AnyView> {
    let (t, place, id, pin, number) = (words(), place(), comment.id, comment.pin?, comment.pin_number?);
    let href = move || {
        let here =
            place.here().with("page", Some(&pin.page.unwrap_or(1).to_string())).with("pin", Some(&id.to_string()));
        let is_compared = place.parsed("compare") == Some(pin.version);
        if is_compared { here } else { here.with("version", Some(&pin.version.to_string())) }.to_string()
    };
    let show = move |_| match pin.seconds.zip(player_of(pin.version)) {
        Some((seconds, player)) => {
            player.set_current_time(seconds);
            focus(&player);
        }
        None => focus_soon(format!("#pin-{id}")),
    };
    let label = format!("{} {}", t.pin_number(number), t.pin_place(pin));
    let resolved = (comment.resolved || is_earlier).then(|| state_badge(comment.resolved));
    let view = view! {
        <a class="pin-link" href=href aria-label=label on:click=show data-noscroll>
            <span class="pin" class:resolved=comment.resolved class:internal=comment.internal>
                {number}
            </span>
            <span>{t.pin_place(pin)}</span>
            {resolved}
        </a>
    };
    Some(view.into_any())
}

/// A comment with no pin can be resolved once it has replies.
pub fn controls(open: OpenTablo, comment: &Comment, is_own: bool, has_replies: Signal<bool>) -> Option<AnyView> {
    let (t, tablo, id, resolved) = (words(), open.id, comment.id, !comment.resolved);
    let may_resolve = comment.parent_id.is_none() && (open.may_edit() || (is_own && open.may.contribute));
    let is_settled_here = comment.pin.is_some() || comment.resolved;
    let button = move || {
        let label = if resolved { t.resolve() } else { t.reopen() };
        view! { <Action to=ResolveComment::PATH with=hidden![tablo, id, resolved] label class="link" /> }
    };
    let resolve = may_resolve.then(|| when(move || is_settled_here || has_replies.get(), button));
    if comment.pin.is_none() {
        return resolve;
    }
    let task = match comment.made_task_id {
        Some(task) => Some(
            view! {
                <a class="link" href=ItemKind::Task.path(tablo, task)>
                    {t.open_task()}
                </a>
            }
            .into_any(),
        ),
        None => open.may_edit().then(|| {
            let label = t.turn_into_task();
            view! { <Action to=TurnIntoTask::PATH with=hidden![tablo, id] label class="link" /> }.into_any()
        }),
    };
    Some((resolve, task).into_any())
}
