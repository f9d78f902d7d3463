//! `/inbox`, in both apps.

use tablo_model::notice::Notice;

use crate::prelude::*;
use crate::tablo::approval_badge;

#[server(endpoint = "ui/inbox/list", input = Json)]
async fn list_notices(cursor: Option<String>) -> Result<Page<Notice>, Failure> {
    Ok(tablo_server::notifications::inbox(&actor()?, &tablo_model::page::Paging::new(30, cursor)).await?)
}

#[server(endpoint = "ui/inbox/read-all")]
async fn read_all() -> Result<Done, Failure> {
    tablo_server::notifications::mark_read(&actor()?, None).await?;
    Ok(Done::default())
}

#[component]
pub fn Inbox() -> impl IntoView {
    let (t, place) = (words(), place());
    // The link loads its page whole, which is what marks the entry as read.
    let row = move |notice: Notice| {
        view! {
            <li class="row notice" class:unread=!notice.is_read>
                <Avatar person=notice.sender />
                <a class="grow" href=notice.path rel="external">
                    <span class:strong=!notice.is_read>{notice.text}</span>
                    {(!notice.excerpt.is_empty()).then(|| view! { <span class="excerpt">{notice.excerpt}</span> })}
                    <small>{format!("{} · {}", notice.tablo_name, t.moment(notice.at))}</small>
                </a>
                {notice.answer.map(|answer| approval_badge(answer, false))}
                {(!notice.is_read).then(|| view! { <span class="dot" role="img" aria-label=t.unread()></span> })}
            </li>
        }
    };
    let list = move |notices: RwSignal<Page<Notice>>| {
        let has_unread =
            move || notices.read().next.is_some() || notices.read().items.iter().any(|notice| !notice.is_read);
        view! {
            <div class="page-head">
                <h1>{t.inbox()}</h1>
                {when(has_unread, move || view! { <Action to=ReadAll::PATH label=t.mark_all_read() class="button" /> })}
            </div>
            {when(
                move || notices.read().items.is_empty(),
                move || view! { <Empty icon=Glyph::Bell title=t.inbox_empty() advice=t.inbox_advice() /> },
            )}
            <ul class="rows boxed">{each(move || notices.get().items, |notice| notice.id, row)}</ul>
            <Pager next=move || notices.read().next.clone() />
            <p>
                <a href=crate::auth::in_this_portal("/account").to_string()>{t.choose_mail_frequency()}</a>
            </p>
        }
    };
    view! {
        <PageTitle text=t.inbox().to_owned() />
        <div class="page narrow">
            {load(
                move || ListNotices {
                    cursor: place.parameter("cursor"),
                },
                list,
            )}
        </div>
    }
}
