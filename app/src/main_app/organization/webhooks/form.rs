//! Adding a webhook, and changing what it gets. The screen offers subjects; the API also takes single events.

use tablo_model::webhook::{Webhook, WebhookFormat};

use crate::prelude::*;

#[server(endpoint = "ui/webhooks/save")]
async fn save_webhook(
    id: Option<Uuid>,
    #[server(default)] url: String,
    #[server(default)] events: Vec<String>,
    format: WebhookFormat,
    #[server(default)] include_internal: bool,
) -> Result<Done, Failure> {
    use tablo_model::webhook::{NewWebhook, WebhookChange};
    let (t, admin) = (words(), admin()?);
    let events = events.iter().flat_map(|names| names.split(' ')).map(str::to_owned).collect();
    let settings = WebhookChange {
        events: Some(events),
        format: Some(format),
        include_internal: Some(include_internal),
        paused: None,
    };
    let secret = match id {
        Some(id) => tablo_server::webhooks::update(&admin, id, settings).await?.secret,
        None => tablo_server::webhooks::create(&admin, NewWebhook { url, settings }).await?.secret,
    };
    Ok(match secret.filter(|_| format == WebhookFormat::Json) {
        Some(secret) => Done { secret: Some(secret), ..Done::default() },
        None => Done::go("/organization/webhooks").saying(t.saved()),
    })
}

/// What stands before the dot of an event's name, and its label.
pub fn subjects(t: Words) -> [(&'static str, &'static str); 7] {
    [
        ("task", t.tasks()),
        ("file", t.files()),
        ("message", t.discussion()),
        ("comment", t.comments()),
        ("approval", t.approvals()),
        ("request", t.requests()),
        ("access", t.webhook_access()),
    ]
}

#[component]
pub fn WebhookForm(webhook: Option<Webhook>) -> impl IntoView {
    let (t, id) = (words(), webhook.as_ref().map(|webhook| webhook.id));
    view! {
        <Dialog title=if id.is_some() { t.webhook() } else { t.new_webhook() }.to_owned()>
            <Form to=SaveWebhook::PATH with=hidden![id = text_of(id)] stay=id.is_none()>
                <Steps webhook />
            </Form>
        </Dialog>
    }
}

/// The fields, and then the secret in their place.
#[component]
fn Steps(webhook: Option<Webhook>) -> impl IntoView {
    let (t, secret) = (words(), form_secret());
    let step = move |is_added: bool| match is_added {
        true => view! { <Secret name=t.webhook_secret() advice=t.webhook_secret_advice() /> }.into_any(),
        false => view! { <Fields webhook=webhook.clone() /> }.into_any(),
    };
    keyed(move || secret.read().is_some(), step)
}

#[component]
fn Fields(webhook: Option<Webhook>) -> impl IntoView {
    let (t, is_new) = (words(), webhook.is_none());
    let (url, events, format, include_internal) = match webhook {
        Some(webhook) => (webhook.url, webhook.events, webhook.format, webhook.include_internal),
        None => (String::new(), Vec::new(), WebhookFormat::Json, false),
    };
    let names = |events: &[tablo_model::webhook::WebhookEvent], subject| {
        events
            .iter()
            .filter(|event| event.subject() == subject)
            .map(|event| event.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    // A subject of which the API chose only some events keeps just those.
    let ticked: Vec<_> = subjects(t).map(|(subject, _)| names(&events, subject)).into();
    let choices = subjects(t).into_iter().zip(&ticked).map(|((subject, label), chosen)| {
        (
            if chosen.is_empty() { names(tablo_model::webhook::WebhookEvent::ALL, subject) } else { chosen.clone() },
            label,
        )
    });
    let (choices, formats) = (
        options(choices),
        options([(WebhookFormat::Json, t.webhook_json()), (WebhookFormat::Slack, t.webhook_chat())]),
    );
    view! {
        <Field name="url" kind="url" label=t.webhook_url() value=url readonly=!is_new autofocus=is_new />
        <Select name="format" label=t.webhook_format() options=formats value=format.as_str() />
        <Ticks name="events" label=t.webhook_events() options=choices all=is_new ticked />
        <Checkbox
            name="include_internal"
            label=t.webhook_internal()
            hint=t.webhook_internal_hint()
            checked=include_internal
        />
        <PasswordIfAsked />
        <Buttons submit=t.save() />
    }
}
