//! The organization's webhooks.

mod deliveries;
mod form;

use tablo_model::webhook::{Webhook, WebhookFormat};

use crate::prelude::*;

#[server(endpoint = "ui/webhooks/list", input = Json)]
async fn list_webhooks() -> Result<Vec<Webhook>, Failure> {
    Ok(tablo_server::webhooks::list(&admin()?).await?)
}

#[server(endpoint = "ui/webhooks/pause")]
async fn pause_webhook(id: Uuid, paused: bool) -> Result<Done, Failure> {
    let change = tablo_model::webhook::WebhookChange { paused: Some(paused), ..Default::default() };
    tablo_server::webhooks::update(&admin()?, id, change).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/webhooks/delete")]
async fn delete_webhook(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::webhooks::delete(&admin()?, id).await?;
    Ok(Done::notice(t.deleted()))
}

#[component]
pub fn Webhooks() -> impl IntoView {
    let t = words();
    let list = move |webhooks: RwSignal<Vec<Webhook>>| {
        let find = move |id: Option<Uuid>| webhooks.read().iter().find(|webhook| Some(webhook.id) == id).cloned();
        let delete = move |Webhook { id, url, .. }| {
            let (title, consequence) = (t.delete_question(name_of(&url)), t.delete_webhook_consequence());
            view! { <Confirm title consequence to=DeleteWebhook::PATH with=hidden![id] /> }
        };
        let empty = move || view! { <Empty icon=Glyph::Bell title=t.no_webhooks() advice=t.no_webhooks_advice() /> };
        let row = |webhook| view! { <WebhookRow webhook /> };
        let dialogs = (
            dialog("webhook", move |id| view! { <form::WebhookForm webhook=find(id) /> }),
            dialog("deliveries", move |id| find(id).map(|webhook| view! { <deliveries::Deliveries webhook /> })),
            dialog("delete-webhook", move |id| find(id).map(delete)),
        );
        view! {
            <div class="toolbar">
                <span class="grow"></span>
                <Opens name="webhook" class="button primary" icon=Glyph::Plus label=t.new_webhook() />
            </div>
            {when(move || webhooks.read().is_empty(), empty)}
            <ul class="rows boxed">{each(move || webhooks.get(), |webhook| webhook.id, row)}</ul>
            {dialogs}
        }
    };
    load(|| ListWebhooks {}, list)
}

#[component]
fn WebhookRow(webhook: Webhook) -> impl IntoView {
    let (t, Webhook { id, url, events, format, include_internal, paused, failing, .. }) = (words(), webhook);
    let name = name_of(&url);
    let subjects =
        form::subjects(t).into_iter().filter(|(name, _)| events.iter().any(|event| event.subject() == *name));
    let subjects = subjects.map(|(_, label)| label).collect::<Vec<_>>().join(", ");
    let chat = (format == WebhookFormat::Slack).then(|| format!(" · {}", t.webhook_chat()));
    let (edit, delete, toggle) =
        (t.edit_named(&name), t.remove_named(&name), if paused { t.resume() } else { t.pause() });
    view! {
        <li class="row webhook">
            <span class="grow">
                <span class="strong">{name}</span>
                " "
                {include_internal.then(|| view! { <span class="badge">{t.internal()}</span> })}
                " "
                {paused.then(|| view! { <span class="badge bad">{t.paused()}</span> })}
                " "
                {failing.then(|| view! { <span class="badge bad">{t.failing()}</span> })}
                <small>{subjects} {chat}</small>
            </span>
            <div class="controls">
                <Opens name="deliveries" id class="button small" label=t.deliveries() />
                <Action to=PauseWebhook::PATH with=hidden![id, paused = !paused] label=toggle />
                <Opens name="webhook" id class="icon-button" icon=Glyph::Pencil label=edit />
                <Opens name="delete-webhook" id class="icon-button" icon=Glyph::Trash label=delete />
            </div>
        </li>
    }
}

/// The rest of a chat's URL is as good as a password, so only its end shows, to tell two channels apart.
fn name_of(url: &str) -> String {
    let mut parts = url.splitn(4, '/').skip(2);
    let host = parts.next().and_then(|authority| authority.rsplit('@').next()).unwrap_or_default();
    let end = parts.next().and_then(|path| path.get(path.len().checked_sub(4)?..).filter(|_| path.len() > 16));
    end.map_or(host.to_owned(), |end| format!("{host}/…{end}"))
}
