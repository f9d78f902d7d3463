//! The Discussion tab. Without JavaScript it is a list and a form.

mod composer;
mod message;

use tablo_model::message::Discussion;

use super::OpenTablo;
use crate::prelude::*;

/// It marks the messages as read, unless this is only a `peek`.
#[server(endpoint = "ui/messages/list", input = Json)]
async fn open_discussion(
    tablo: Uuid,
    cursor: Option<String>,
    #[server(default)] peek: bool,
) -> Result<Discussion, Failure> {
    use tablo_server::messages;
    let actor = actor()?;
    Ok(if peek { messages::peek(&actor, tablo, cursor).await? } else { messages::open(&actor, tablo, cursor).await? })
}

pub fn prefetch(open: OpenTablo) {
    let question = |peek| OpenDiscussion { tablo: open.id, cursor: None, peek };
    open.recent.prefetch_by(question(false), question(true));
}

pub fn discussion(open: OpenTablo) -> AnyView {
    let (t, place, tablo) = (words(), place(), open.id);
    let view = move |page: RwSignal<Discussion>| {
        show_linked_row("message-");
        let is_newest = move || place.parameter("cursor").is_none();
        let messages = Memo::new(move |_| page.read().merged_with(&open.live.delivered.read(), is_newest()));
        // What is shown has been read, and the counts elsewhere on the page should say so.
        let newest = Memo::new(move |_| page.read().messages.last().map(|message| message.id));
        Effect::new(move || {
            newest.track();
            open.tablo.update(|tablo| tablo.unread = 0);
        });
        let older = move || {
            let href = place.with("cursor", Some(page.read().older.as_ref()?));
            Some(view! {
                <a class="button small" href=href>
                    {t.older_messages()}
                </a>
            })
        };
        let (first_key, people) = (page.read().key, Signal::derive(move || page.read().people.clone()));
        let row = move |message| view! { <message::MessageRow open message /> };
        view! {
            <div class="discussion">
                <Presence open />
                <div class="log" tabindex="0" role="log" aria-label=t.messages()>
                    <div>
                        <div class="pager">{older}</div>
                        {when(
                            move || messages.read().is_empty(),
                            move || {
                                view! { <Empty icon=Glyph::Chat title=t.no_messages() advice=t.no_messages_advice() /> }
                            },
                        )}
                        <ol>{each(move || messages.get(), |message| message.id, row)} {open.outbox.rows()}</ol>
                        {when(
                            move || !is_newest(),
                            move || {
                                view! {
                                    <div class="pager">
                                        <a class="button small" href=place.with("cursor", None)>
                                            {t.newest_messages()}
                                        </a>
                                    </div>
                                }
                            },
                        )}
                    </div>
                </div>
                <Typing open />
                {open.may.contribute.then(|| view! { <composer::Composer open first_key people /> })}
            </div>
            {open.may.contribute.then(|| view! { <message::MessageDialogs open messages /> })}
        }
    };
    load_about(
        &[Topic::Messages, Topic::Files],
        move || OpenDiscussion { tablo, cursor: place.parameter("cursor"), peek: false },
        view,
    )
}

#[component]
fn Presence(open: OpenTablo) -> impl IntoView {
    let (t, live) = (words(), open.live);
    let here = move || {
        if live.socket.is_interrupted.get() {
            return view! { <span class="badge warning">{t.reconnecting()}</span> }.into_any();
        }
        let people = live.present.get();
        let label = (!people.is_empty()).then(|| view! { <span class="muted">{t.here_now()}</span> });
        (label, people.into_iter().map(|person| view! { <Avatar person=Some(person) labelled=true /> }).collect_view())
            .into_any()
    };
    view! { <div class="presence">{here}</div> }
}

#[component]
fn Typing(open: OpenTablo) -> impl IntoView {
    let t = words();
    let sentence = move || match &open.live.typing.read()[..] {
        [] => None,
        [(person, _)] => Some(t.is_typing(t.name_of(Some(person)))),
        _ => Some(t.several_typing().to_owned()),
    };
    view! { <p class="typing">{sentence}</p> }
}
