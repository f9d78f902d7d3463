//! What a webhook gets. The receiver is a listener of the test's own, on loopback.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use axum::http::{HeaderMap, StatusCode};
use tablo_model::webhook::WebhookEvent;
use tablo_server::settings::Settings;

use crate::prelude::*;

pub const WEBHOOKS: &str = "/api/v1/organization/webhooks";

#[derive(Clone, Default)]
pub struct Receiver {
    pub route: String,
    pub secret: String,
    pub status: Arc<AtomicU16>,
    pub retry_after: Arc<Mutex<String>>,
    requests: Arc<Mutex<Vec<(HeaderMap, String)>>>,
}

impl Receiver {
    /// For every event, unless the settings name some.
    pub async fn add(admin: &Browser, mut settings: Value) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        settings["url"] = format!("http://{}/hook", listener.local_addr().unwrap()).into();
        if settings["events"].is_null() {
            settings["events"] = json!(WebhookEvent::ALL);
        }
        let made = admin.post(WEBHOOKS, settings).await;
        let secret = made.expect(201)["secret"].as_str().unwrap().to_owned();
        let route = format!("{WEBHOOKS}/{}", made.id());
        let receiver = Self { route, secret, status: Arc::new(200.into()), ..Self::default() };
        let Self { status, retry_after, requests, .. } = receiver.clone();
        let handler = async move |headers: HeaderMap, body: String| {
            requests.lock().unwrap().push((headers, body));
            let headers = [("location", "/elsewhere".to_owned()), ("retry-after", retry_after.lock().unwrap().clone())];
            (StatusCode::from_u16(status.load(Ordering::SeqCst)).unwrap(), headers)
        };
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(handler)).into_future());
        receiver
    }

    pub fn take(&self) -> Vec<(HeaderMap, String)> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }

    pub async fn bodies(&self, install: &Install) -> Vec<Value> {
        install.deliver_after(TimeDelta::zero()).await;
        let verifier = standardwebhooks::Webhook::new(&self.secret).unwrap();
        let verified = |(headers, body): (HeaderMap, String)| {
            verifier.verify(body.as_bytes(), &headers).unwrap();
            serde_json::from_str(&body).unwrap()
        };
        self.take().into_iter().map(verified).collect()
    }
}

pub async fn allowing_loopback() -> (Install, String, Browser) {
    let settings = Box::new(|settings: &mut Settings| settings.webhook_allow = vec!["127.0.0.1/32".parse().unwrap()]);
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let tablo = install.owner.create("/api/v1/tablos", json!({ "name": "Website", "accepts_requests": true })).await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    (install, tablo, client)
}

#[tokio::test]
async fn every_event_is_signed_holds_the_answer_of_the_api_and_has_a_sentence() {
    let (install, tablo, client) = allowing_loopback().await;
    let (owner, of) = (&install.owner, |path: &str| data(&tablo, path));
    let (program, chat) =
        (Receiver::add(owner, json!({})).await, Receiver::add(owner, json!({ "format": "slack" })).await);
    let mut seen = BTreeSet::new();
    let mut causes = async |events: &str, reply: Reply| {
        let bodies = program.bodies(&install).await;
        let names: Vec<_> = bodies.iter().map(|body| body["type"].as_str().unwrap().to_owned()).collect();
        assert_eq!(
            names.iter().map(String::as_str).collect::<BTreeSet<_>>(),
            events.split(' ').collect(),
            "{}",
            reply.text()
        );
        seen.extend(names);
        let sentences = chat.take();
        assert!(!sentences.is_empty() && sentences.iter().all(|(_, body)| body.contains("|Open it>")), "{events}");
        let body = bodies.iter().find(|body| body["type"] == events.split(' ').next().unwrap()).unwrap();
        if reply.status != 204 && body["type"] != "webhook.test" {
            let answer = reply.json();
            assert_eq!(&body["data"], answer["items"].get(0).unwrap_or(&answer), "{events}");
            assert_eq!(body["tablo"], json!({ "id": tablo, "name": "Website" }));
        }
        body["data"]["id"].as_str().unwrap_or_default().to_owned()
    };

    let label = owner.create(&format!("{ORGANIZATION}/labels"), json!({ "name": "Print" })).await;
    let new = json!({ "title": "Logo", "assignee_id": client.account, "label_ids": [label], "due_date": "2027-01-05" });
    let task = causes("task.created", owner.post(&of("tasks"), new).await).await;
    let route = of(&format!("tasks/{task}"));
    causes("task.updated", owner.patch(&route, json!({ "description": "- [ ] Ink" })).await).await;
    causes("task.completed task.updated", client.post(&format!("{route}/complete"), json!({})).await).await;
    causes("task.deleted", owner.delete(&route).await).await;
    causes("task.restored", owner.post(&format!("{route}/restore"), json!({})).await).await;

    let file = causes("file.uploaded", client.upload(&files_of(&tablo, "upload"), "Brief.txt", b"x").await).await;
    let route = files_of(&tablo, &file);
    causes("file.updated", owner.patch(&route, json!({ "name": "Plan.txt" })).await).await;
    causes("file.deleted", owner.delete(&route).await).await;
    causes("file.restored", owner.post(&format!("{route}/restore"), json!({})).await).await;

    for (list, subject) in [("messages", "message"), ("comments", "comment")] {
        let said = json!({ "task_id": task, "body": "@Sample owner see", "file_ids": [file] });
        let id = causes(&format!("{subject}.created"), client.post(&of(list), said).await).await;
        let route = of(&format!("{list}/{id}"));
        causes(&format!("{subject}.updated"), client.patch(&route, json!({ "body": "Other" })).await).await;
        causes(&format!("{subject}.deleted"), client.delete(&route).await).await;
    }
    for (person, step, events) in [(owner, "withdraw", "approval.withdrawn"), (&client, "decision", "approval.decided")]
    {
        let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [client.account] });
        let id = causes("approval.requested", owner.post(&of("approvals"), question).await).await;
        causes(events, person.post(&of(&format!("approvals/{id}/{step}")), json!({ "state": "approved" })).await).await;
    }
    for (step, events) in [("accept", "request.accepted task.created"), ("decline", "request.declined")] {
        let id = causes("request.created", client.post(&of("requests"), json!({ "title": "Cards" })).await).await;
        causes(events, owner.post(&of(&format!("requests/{id}/{step}")), json!({ "reason": "Later" })).await).await;
    }
    let (access, member) =
        (of_tablo(&tablo, "/access"), install.person(Role::Member, "member@example.com").await.account);
    causes("access.granted", owner.post(&access, json!({ "account_id": member, "is_admin": true })).await).await;
    causes("access.revoked", owner.delete(&format!("{access}/{member}")).await).await;
    owner.post(&format!("{}/test", chat.route), json!({})).await.expect(200);
    causes("webhook.test", owner.post(&format!("{}/test", program.route), json!({})).await).await;
    assert_eq!(seen, WebhookEvent::ALL.iter().map(ToString::to_string).collect());
}

#[tokio::test]
async fn internal_items_go_only_where_they_were_asked_for() {
    let (install, tablo, client) = allowing_loopback().await;
    let owner = &install.owner;
    let (plain, trusted) =
        (Receiver::add(owner, json!({})).await, Receiver::add(owner, json!({ "include_internal": true })).await);
    let stranger = install.person_in(install.add_organization("Other").await, Role::Owner, "other@example.com").await;
    let elsewhere = Receiver::add(&stranger, json!({ "include_internal": true })).await;

    let etape = add(owner, &tablo, "etapes", json!({ "title": "MARKER", "internal": true })).await;
    let hidden = add(owner, &tablo, "tasks", json!({ "title": "MARKER", "etape_id": id_of(&etape) })).await;
    let comment = add(owner, &tablo, "comments", json!({ "task_id": id_of(&hidden), "body": "MARKER" })).await;
    let file = owner.upload(&files_of(&tablo, "upload?internal=true"), "MARKER.txt", b"x").await.id();
    add(owner, &tablo, "messages", json!({ "body": "MARKER", "internal": true })).await;
    let shared = add(owner, &tablo, "tasks", json!({ "title": "Shared", "file_ids": [file] })).await;
    add(&client, &tablo, "comments", json!({ "task_id": id_of(&shared), "body": "Hello" })).await;
    owner.patch(&shared, json!({ "title": "MARKER", "internal": true })).await.expect(200);
    for route in [&comment, &hidden, &files_of(&tablo, &file)] {
        owner.delete(route).await.expect(204);
    }

    let bodies = plain.bodies(&install).await;
    assert_eq!(bodies.iter().map(|body| &body["type"]).collect::<Vec<_>>(), ["task.created", "comment.created"]);
    assert!(!json!(bodies).to_string().contains("MARKER") && !json!(bodies).to_string().contains(&file));
    let bodies = trusted.bodies(&install).await;
    assert_eq!(bodies.len(), 11, "{bodies:#?}");
    assert_eq!(
        (&bodies[4]["data"]["files"][0]["name"], &bodies[5]["actor"]["id"]),
        (&json!("MARKER.txt"), &json!(client.account))
    );
    assert!(elsewhere.take().is_empty());
}

#[tokio::test]
async fn a_chat_hears_of_an_import_a_copy_or_a_bulk_change_in_one_sentence() {
    let (install, tablo, _) = allowing_loopback().await;
    let (owner, events) = (&install.owner, ["task.created", "task.updated", "task.completed", "task.deleted"]);
    let chat = Receiver::add(owner, json!({ "format": "slack", "events": events })).await;
    let program = Receiver::add(owner, json!({ "events": ["task.created"] })).await;
    let heard = async || {
        let bodies = chat.bodies(&install).await;
        bodies.iter().map(|body| body["blocks"][0]["text"]["text"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    add(owner, &tablo, "tasks", json!({ "title": "Logo", "recurrence": "FREQ=DAILY" })).await;
    crate::import::import(&install, &tablo, "", b"title,internal\nA,no\nB,no\nC,no\nCosts,yes").await.expect(201);
    let added = ["Website · Sample owner added the task “Logo”", "Website · Sample owner added 3 tasks"];
    assert_eq!(heard().await, added, "the internal task is not counted");
    assert_eq!(program.bodies(&install).await.len(), 4);

    owner.create("/api/v1/tablos", json!({ "name": "Copy", "copy_of": tablo })).await;
    assert_eq!(heard().await, ["Copy · Sample owner added 4 tasks"]);
    let ids = owner.list(&data(&tablo, "tasks"), "id").await;
    for (bulk, verb) in [
        (json!({ "ids": ids, "change": { "due_date": "2027-03-01" } }), "changed"),
        (json!({ "ids": ids, "change": { "status": "done" } }), "finished"),
        (json!({ "ids": ids, "delete": true }), "deleted"),
    ] {
        owner.post(&data(&tablo, "tasks/bulk"), bulk).await.expect(200);
        assert_eq!(heard().await, [format!("Website · Sample owner {verb} 4 tasks")]);
    }
}

#[tokio::test]
async fn in_a_chat_a_users_text_stays_text() {
    let (install, tablo, client) = allowing_loopback().await;
    let chat = Receiver::add(&install.owner, json!({ "format": "slack", "events": ["request.created"] })).await;
    install.owner.patch(ORGANIZATION, json!({ "locale": "fr" })).await.expect(200);
    let title = "<!channel> @all [pay](http://a.example) *now* & {{ 1 }}";
    let request = add(&client, &tablo, "requests", json!({ "title": title })).await;
    add(&client, &tablo, "messages", json!({ "body": "Not asked for" })).await;
    let [message] = &chat.bodies(&install).await[..] else { panic!("expected one message") };
    let (sentence, link) = message["text"].as_str().unwrap().split_once(" <").unwrap();
    assert_eq!(
        sentence,
        "Website · Sample client a envoyé la demande « &lt;!channel&gt; @\u{200b}all \\[pay\\](http://a.example) \
         \\*now\\* &amp; {{ 1 }} »"
    );
    assert!(link.ends_with(&format!("/tablo/{tablo}?open=request&id={}|Ouvrir>", id_of(&request))), "{link}");
    assert_eq!(message["blocks"][0]["text"]["type"], "plain_text");
}

#[tokio::test]
async fn bad_settings_are_refused_and_the_secret_shows_once() {
    let install = Install::start().await;
    let (owner, events) = (&install.owner, json!(["task.created"]));
    for url in
        ["", "hooks.example", "ftp://hooks.example", "http://127.0.0.1:9", "http://localhost:9", "http://[::1]:9"]
    {
        owner.post(WEBHOOKS, json!({ "url": url, "events": events })).await.invalid("url");
    }
    for events in [json!(null), json!([]), json!(["task.exploded"])] {
        owner.post(WEBHOOKS, json!({ "url": "https://hooks.example", "events": events })).await.invalid("events");
    }
    let (input, (program, token)) = (
        json!({ "url": "https://hooks.example/T0/private", "events": events }),
        install.with_token(owner, false).await,
    );
    let secret = program.post(WEBHOOKS, input.clone()).await.expect(201)["secret"].take();
    assert!(secret.as_str().unwrap().starts_with("whsec_"));
    assert_eq!(owner.list(WEBHOOKS, "secret").await, [Value::Null]);
    assert_eq!(owner.list(&format!("{ORGANIZATION}/audit?action=webhook_added"), "detail").await, ["hooks.example"]);

    owner.delete(&token).await.expect(204);
    assert!(owner.list(WEBHOOKS, "id").await.is_empty());
    let replies = join_all((0..22).map(|_| owner.post(WEBHOOKS, input.clone()))).await;
    assert_eq!(replies.iter().filter(|reply| reply.status == 409).count(), 2);
}

#[tokio::test]
async fn a_change_of_address_is_refused_rather_than_ignored() {
    let (install, ..) = allowing_loopback().await;
    let route = Receiver::add(&install.owner, json!({ "events": ["task.created"] })).await.route;
    install.owner.patch(&route, json!({ "url": "http://127.0.0.1:9/other" })).await.invalid("url");
    install.owner.patch(&route, install.owner.get(&route).await.expect(200)).await.expect(200);
}
