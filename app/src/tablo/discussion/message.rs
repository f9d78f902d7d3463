use tablo_model::message::Message;

use super::OpenTablo;
use crate::prelude::*;
use crate::tablo::attachments::text_and_files;
use crate::tablo::mail_link::mail_link;

#[server(endpoint = "ui/messages/save")]
async fn save_message(tablo: Uuid, id: Uuid, body: String, #[server(default)] internal: bool) -> Result<Done, Failure> {
    let change = tablo_model::message::MessageChange {
        body: edited("body", body),
        internal: edited("internal", internal),
        file_ids: None,
    };
    tablo_server::messages::update(&actor()?, tablo, id, change).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/messages/delete")]
async fn delete_message(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    tablo_server::messages::delete(&actor()?, tablo, id).await?;
    Ok(Done::default())
}

#[component]
pub fn MessageRow(open: OpenTablo, message: Message) -> impl IntoView {
    let (t, id) = (words(), message.id);
    let is_own = message.author.as_ref().map(|author| author.id) == Some(open.viewer);
    let controls = (is_own && open.may.contribute).then(|| {
        view! {
            <span class="controls">
                <Opens name="edit-message" id class="icon-button" icon=Glyph::Pencil label=t.edit_message() />
                <Opens name="delete-message" id class="icon-button" icon=Glyph::Trash label=t.delete_message() />
            </span>
        }
    });
    view! {
        <li class="message" class:internal=message.internal id=format!("message-{id}") tabindex="-1">
            <Avatar person=message.author.clone() />
            <div class="grow">
                <p class="byline">
                    <span class="strong">{t.name_of(message.author.as_ref())}</span>
                    <small>{t.moment(message.created_at)}</small>
                    {message.edited.then(|| view! { <small>{t.edited()}</small> })}
                    {message.by_mail.then(|| mail_link(open, id, is_own))}
                    {internal_badge(message.internal)}
                    {controls}
                </p>
                {text_and_files(open.id, message.body_html, message.files)}
            </div>
        </li>
    }
}

#[component]
pub fn MessageDialogs(open: OpenTablo, messages: Memo<Vec<Message>>) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let find = move |id| messages.read().iter().find(|message| Some(message.id) == id).cloned();
    let edit = move |Message { id, body, internal, files, .. }| {
        view! {
            <Dialog title=t.edit_message().to_owned()>
                <Form to=SaveMessage::PATH edits=true with=hidden![tablo, id]>
                    <TextArea name="body" label=t.message() value=body required=files.is_empty() autofocus=true />
                    {open.may_edit().then(|| view! { <InternalChoice checked=internal /> })}
                    <Buttons submit=t.save() />
                </Form>
            </Dialog>
        }
    };
    let delete = move |Message { id, files, .. }| {
        let consequence = if files.is_empty() { t.cannot_be_undone() } else { t.its_files_stay() };
        let title = t.delete_message().to_owned();
        view! { <Confirm title consequence to=DeleteMessage::PATH with=hidden![tablo, id] /> }
    };
    (dialog("edit-message", move |id| find(id).map(edit)), dialog("delete-message", move |id| find(id).map(delete)))
}
