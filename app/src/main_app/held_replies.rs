//! The replies by mail that are in doubt, for staff to post or discard.

use tablo_model::message::HeldReply;

use crate::prelude::*;
use crate::tablo::{OpenTablo, whole_mail_link};

#[server(endpoint = "ui/held-replies/list", input = Json)]
async fn list_held_replies(tablo: Uuid) -> Result<Vec<HeldReply>, Failure> {
    Ok(tablo_server::replies::held::list(&staff()?, tablo).await?)
}

#[server(endpoint = "ui/held-replies/settle")]
async fn settle_held_reply(tablo: Uuid, id: Uuid, posts: bool) -> Result<Done, Failure> {
    use tablo_server::replies::held;
    let (t, staff) = (words(), staff()?);
    if posts {
        held::accept(&staff, tablo, id).await?;
    } else {
        held::discard(&staff, tablo, id).await?;
    }
    Ok(Done::notice(if posts { t.reply_posted() } else { t.reply_discarded() }))
}

#[component]
pub fn HeldReplies(open: OpenTablo) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let banner = move || {
        view! {
            <p class="banner">
                <span class="grow">{t.a_reply_is_held()}</span>
                <Opens name="held-replies" class="button small" label=t.check_it() />
            </p>
        }
    };
    let list = move |replies: RwSignal<Vec<HeldReply>>| {
        let rows =
            rows_or(move || replies.get(), |reply| reply.id, move |reply| row(tablo, reply), t.no_held_replies());
        view! { <Dialog title=t.held_replies().to_owned()>{rows}</Dialog> }
    };
    (
        when(move || open.tablo.read().has_held_replies, banner),
        item_dialog("held-replies", move |_| ListHeldReplies { tablo }, list),
    )
}

fn row(
    tablo: Uuid,
    HeldReply { id, sender, author, subject, text, file_names, received_at }: HeldReply,
) -> impl IntoView {
    let t = words();
    let (name, files) = (t.name_of(author.as_ref()), (!file_names.is_empty()).then(|| file_names.join(" · ")));
    let (to, post, discard) =
        (SettleHeldReply::PATH, hidden![tablo, id, posts = true], hidden![tablo, id, posts = false]);
    view! {
        <li class="held-reply">
            <p class="byline">
                <span class="strong">{sender}</span>
                <small>{t.moment(received_at)}</small>
                {whole_mail_link(tablo, id)}
            </p>
            <p class="muted">{t.reply_to_mail_of(&name)}</p>
            {subject.map(|subject| view! { <p class="strong">{subject}</p> })}
            <p class="lines">{text}</p>
            {files.map(|names| view! { <p class="muted">{names}</p> })}
            <div class="buttons">
                <Action to with=discard label=t.discard_reply() />
                <Action to with=post label=t.post_as(&name) class="button small primary" />
            </div>
        </li>
    }
}
