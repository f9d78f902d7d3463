//! Who may reply by mail, and what becomes of it.

use tablo_server::mail::inbox::Rendered;
use tablo_server::replies::{self, Outcome, SIZE_LIMIT};

use crate::prelude::*;

pub const CLIENT: &str = "client@example.com";
pub const OWNER: &str = "owner@example.com";

/// A client who has been mailed about their to-do.
pub struct Scene {
    pub install: Install,
    pub tablo: String,
    pub client: Browser,
    pub task: String,
    pub address: String,
    /// The mail that they got.
    pub sent: Option<Rendered>,
}

impl Scene {
    pub async fn new() -> Self {
        let settings = Box::new(|settings: &mut tablo_server::settings::Settings| {
            settings.reply_address = Some("reply@example.com".parse().unwrap());
        });
        let install = Install::with(Options { settings, ..Options::default() }).await;
        let tablo = install.tablo("Website").await;
        let client = install.person_on(&tablo, Role::Client, CLIENT).await;
        let task =
            add(&install.owner, &tablo, "tasks", json!({ "title": "Logo", "assignee_id": client.account })).await;
        let mut scene = Self { install, tablo, client, task, address: String::new(), sent: None };
        let sent = scene.mail_to(CLIENT).await;
        (scene.address, scene.sent) = (sent.reply_to.clone().unwrap(), Some(sent));
        scene
    }

    pub async fn mail_to(&self, address: &str) -> Rendered {
        self.install.mail_after(TimeDelta::minutes(30)).await.into_iter().rfind(|mail| mail.to == address).unwrap()
    }

    /// `rest` is further fields, an empty line and the body.
    pub async fn receive(&self, from: &str, to: &str, rest: &[u8]) -> Outcome {
        let header = format!("From: Sample <{from}>\r\nTo: Agency <{to}>\r\n");
        replies::receive(&self.install.backend, [header.as_bytes(), rest].concat()).await.unwrap()
    }

    pub async fn reply(&self, rest: &str) -> Outcome {
        self.receive(CLIENT, &self.address, rest.as_bytes()).await
    }

    pub async fn bodies(&self, reader: &Browser, list: &str) -> Vec<Value> {
        reader.list(&data(&self.tablo, list), "body").await
    }

    async fn refusal_says(&self, words: &str) {
        let [mail]: [Rendered; 1] = self.install.mail().await.try_into().ok().unwrap();
        assert!(mail.to == CLIENT && mail.text.contains(words) && mail.reply_to.is_none(), "{}", mail.text);
    }
}

#[tokio::test]
async fn a_reply_is_its_senders_comment_once_and_in_any_letter_case() {
    let scene = Scene::new().await;
    let (mail, upper_case) = (b"Message-ID: <1@example.com>\n\nBlue, please.", scene.address.to_uppercase());
    let outcomes = join_all([1, 2, 3].map(|_| scene.receive("Client@Example.com", &upper_case, mail))).await;
    assert_eq!(outcomes.iter().filter(|outcome| **outcome == Outcome::Posted).count(), 1, "{outcomes:?}");
    assert_eq!(scene.reply("Message-ID: <1@example.com>\n\nOther text").await, Outcome::Repeated);
    let comment = scene.client.get(&data(&scene.tablo, "comments")).await.json()["items"][0].take();
    assert_eq!((&comment["body"], &comment["task_id"]), (&json!("Blue, please."), &json!(id_of(&scene.task))));
    assert_eq!(comment["author"]["id"], json!(scene.client.account));

    let blind_copy = format!("Delivered-To: {}\n\nWith no id.", scene.address);
    for outcome in [Outcome::Posted, Outcome::Repeated] {
        assert_eq!(scene.receive(CLIENT, "other@example.com", blind_copy.as_bytes()).await, outcome);
    }
    let secret = &scene.address["reply+".len()..][..32];
    let stored = sqlx::query_scalar::<_, String>("select string_agg(row::text, '') from reply_addresses row");
    assert!(!stored.fetch_one(scene.install.database()).await.unwrap().contains(secret));
}

#[tokio::test]
async fn strangers_and_programs_post_nothing_and_get_no_answer() {
    let scene = Scene::new().await;
    let made_up = format!("reply+{}@example.com", "0".repeat(32));
    assert_eq!(scene.receive(CLIENT, &made_up, b"\nHello").await, Outcome::Stranger);
    for mark in [
        "Auto-Submitted: auto-replied",
        "Auto-Submitted: auto-generated\nX-MS-Exchange-Inbox-Rules-Loop: Client@example.com",
        "X-Autoreply: yes",
        "Return-Path: <>",
        "Subject: =?utf-8?q?R=C3=A9ponse_automatique_:_Logo?=",
        "Content-Type: multipart/report; report-type=disposition-notification; boundary=b",
    ] {
        assert_eq!(scene.reply(&format!("{mark}\n\nI am away")).await, Outcome::Automatic, "{mark}");
    }
    assert_eq!(replies::receive(&scene.install.backend, b"no mail".to_vec()).await.unwrap(), Outcome::NotAMail);
    assert!(scene.bodies(&scene.install.owner, "comments").await.is_empty());
    assert!(scene.install.mail_after(TimeDelta::hours(1)).await.is_empty());
    assert_eq!(scene.reply("Auto-Submitted: no\n\nBack again").await, Outcome::Posted);
}

#[tokio::test]
async fn a_reply_that_cannot_be_posted_gets_one_mail_that_says_why() {
    let scene = Scene::new().await;
    let (owner, tablo) = (&scene.install.owner, of_tablo(&scene.tablo, ""));
    for (body, words) in [
        (scene.sent.clone().unwrap().text, "No new text"),
        ("é".repeat(10_001), "10,000"),
        ("x".repeat(SIZE_LIMIT), "25 MB"),
    ] {
        for outcome in [Outcome::Refused, Outcome::Repeated] {
            assert_eq!(scene.reply(&format!("Message-ID: <{}@example.com>\n\n{body}", body.len())).await, outcome);
        }
        scene.refusal_says(words).await;
    }
    for (route, field, words) in [(&tablo, "archived", "archived"), (&scene.task, "internal", "no longer open")] {
        owner.patch(route, json!({ field: true })).await.expect(200);
        assert_eq!(scene.reply(&format!("\n{field}")).await, Outcome::Refused);
        scene.refusal_says(words).await;
        owner.patch(route, json!({ field: false })).await.expect(200);
    }
    scene.client.patch(ME, json!({ "locale": "fr" })).await.expect(200);
    owner.delete(&format!("{tablo}/access/{}", scene.client.account)).await.expect(204);
    assert_eq!(scene.reply("\nStill here?").await, Outcome::Refused);
    scene.refusal_says("plus accès").await;
    assert!(scene.bodies(owner, "comments").await.is_empty());
}

#[tokio::test]
async fn a_reply_to_anything_internal_is_internal() {
    let scene = Scene::new().await;
    let colleague = scene.install.person_on(&scene.tablo, Role::Member, "member@example.com").await;
    for list in ["comments", "messages"] {
        for (body, internal) in [("@Sample owner our margin is thin", true), ("@Sample owner hello", false)] {
            let said = json!({ "task_id": id_of(&scene.task), "body": body, "internal": internal });
            colleague.create(&data(&scene.tablo, list), said).await;
        }
        let mail = scene.mail_to(OWNER).await;
        assert!(mail.text.contains("Clients will not see it"), "{}", mail.text);
        assert_eq!(scene.receive(OWNER, &mail.reply_to.unwrap(), b"\nRaise it.").await, Outcome::Posted);
        assert!(scene.bodies(&colleague, list).await.contains(&json!("Raise it.")));
        assert_eq!(scene.bodies(&scene.client, list).await, ["@Sample owner hello"]);
    }
}

#[tokio::test]
async fn a_reply_never_approves_and_one_about_a_request_joins_the_discussion() {
    let scene = Scene::new().await;
    let (owner, tablo) = (&scene.install.owner, &scene.tablo);
    let file = owner.upload(&files_of(tablo, "upload"), "Quote.txt", b"100").await.id();
    let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [scene.client.account] });
    owner.post(&data(tablo, "approvals"), question).await.expect(201);
    let address = scene.mail_to(CLIENT).await.reply_to.unwrap();
    assert_eq!(scene.receive(CLIENT, &address, b"\nApproved").await, Outcome::Posted);
    assert_eq!(owner.list(&data(tablo, "comments"), "file_id").await, [file]);
    assert_eq!(owner.list(&data(tablo, "approvals"), "state").await, ["waiting"]);
    scene.install.mail_after(TimeDelta::minutes(30)).await;

    owner.patch(&of_tablo(tablo, ""), json!({ "accepts_requests": true })).await.expect(200);
    add(&scene.client, tablo, "requests", json!({ "title": "Gift cards" })).await;
    let address = scene.mail_to(OWNER).await.reply_to.unwrap();
    assert_eq!(scene.receive(OWNER, &address, b"\nHow many?").await, Outcome::Posted);
    assert_eq!(scene.bodies(&scene.client, "messages").await, ["Re: Gift cards\n\nHow many?"]);
}

#[tokio::test]
async fn a_mail_about_several_items_or_without_the_setting_says_that_replies_are_not_read() {
    let scene = Scene::new().await;
    let (plain, tablo, client) = with_a_client().await;
    for (install, tablo, client, titles) in
        [(&scene.install, &scene.tablo, &scene.client, &["A", "B"][..]), (&plain, &tablo, &client, &["A"])]
    {
        for title in titles {
            add(&install.owner, tablo, "tasks", json!({ "title": title, "assignee_id": client.account })).await;
        }
        let mail = install.mail_after(TimeDelta::minutes(3)).await.remove(0);
        assert!(mail.reply_to.is_none() && mail.text.contains("Replies to this email are not read."), "{}", mail.text);
    }
}

#[tokio::test]
async fn a_bounce_fails_its_invite_and_a_delay_does_not() {
    let scene = Scene::new().await;
    let (owner, invites) = (&scene.install.owner, of_tablo(&scene.tablo, "/client-invites"));
    let invite = owner.create(&invites, json!({ "email": "gone@example.com" })).await;
    scene.install.mail().await;
    let id = sqlx::query_scalar::<_, String>("select mail_id::text from invites");
    let id = id.fetch_one(scene.install.database()).await.unwrap();
    for (action, quoted, state) in
        [("delayed", &*id, "pending"), ("failed", &invite, "pending"), ("failed", &id, "failed")]
    {
        let report = format!(
            "Content-Type: multipart/report; boundary=b\n\n--b\nContent-Type: message/delivery-status\n\n\
             Action: {action}\nDiagnostic-Code: smtp; 550 5.1.1 No such\n user\n\n--b\n\
             Content-Type: text/rfc822-headers\n\nMessage-ID: <0100019@email.amazonses.com>\n\
             X-Tablo-Mail: <{quoted}@localhost>\n--b--"
        );
        let outcome = scene.receive("MAILER-DAEMON@example.com", "reply@example.com", report.as_bytes()).await;
        assert_eq!((outcome, owner.list(&invites, "state").await), (Outcome::Automatic, vec![json!(state)]));
    }
    assert_eq!(owner.list(&invites, "failure").await, ["550 5.1.1 No such user"]);
    owner.post(&format!("{invites}/{invite}/resend"), json!({})).await;
    scene.install.mail().await;
    assert_eq!(owner.list(&invites, "state").await, ["pending"]);
}
