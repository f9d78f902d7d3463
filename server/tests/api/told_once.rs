//! Each person is told once, of everything, and only while it is true.

use crate::prelude::*;
use crate::replies::{CLIENT, Scene};

const SOON: TimeDelta = TimeDelta::minutes(3);
const NOTICES: &str = "/api/v1/notifications";

async fn say(person: &Browser, tablo: &str, body: &str) {
    person.create(&data(tablo, "messages"), json!({ "body": body })).await;
}

#[tokio::test]
async fn a_mention_in_the_discussion_is_one_notice_and_one_mail() {
    let (install, tablo, client) = with_a_client().await;
    say(&install.owner, &tablo, "@Sample client the logo is ready").await;
    assert_eq!(client.list(NOTICES, "kind").await, ["mentioned"]);
    let mut mails = Vec::new();
    for wait in [TimeDelta::seconds(40), SOON, TimeDelta::hours(2)] {
        mails.extend(install.mail_after(wait).await);
    }
    assert_eq!(mails.len(), 1);

    say(&install.owner, &tablo, "And the cards").await;
    let text = install.mail_after(SOON).await.remove(0).text;
    assert!(text.contains("And the cards") && !text.contains("the logo is ready"), "{text}");
}

#[tokio::test]
async fn a_mail_quotes_ten_unread_messages_and_counts_them_all() {
    let (install, tablo, _) = with_a_client().await;
    install.owner.create(&data(&tablo, "messages"), json!({ "body": "Our margin", "internal": true })).await;
    for number in 1..=13 {
        say(&install.owner, &tablo, &format!("Line {number:02}")).await;
    }
    let text = install.mail_after(SOON).await.remove(0).text;
    let quoted: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("> Line ")).collect();
    assert_eq!(quoted, (4..=13).map(|number| format!("{number:02}")).collect::<Vec<_>>(), "{text}");
    assert!(text.contains("last 10 of 13 unread") && !text.contains("margin"), "{text}");
}

#[tokio::test]
async fn replying_by_mail_counts_as_having_read() {
    let scene = Scene::new().await;
    let Scene { install, tablo, .. } = &scene;
    say(&install.owner, tablo, "Blue or green?").await;
    let address = install.mail_after(SOON).await.remove(0).reply_to.unwrap();
    scene.receive(CLIENT, &address, b"\nBlue.").await;
    say(&install.owner, tablo, "Blue it is").await;
    let mail = install.mail_after(SOON).await.into_iter().find(|mail| mail.to == CLIENT).unwrap();
    assert!(mail.text.contains("Blue it is") && !mail.text.contains("or green"), "{}", mail.text);
}

#[tokio::test]
async fn a_client_without_a_password_is_told_of_messages_with_a_link_that_leads_in() {
    let install = Install::start().await;
    let tablo = install.tablo("Website").await;
    install.owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": CLIENT })).await;
    install.mail().await;
    say(&install.owner, &tablo, "Welcome").await;
    let link = links_in(&install.mail_after(SOON).await.remove(0)).remove(0);
    let parameter = |name| tablo_model::link::parameter(link.query().unwrap(), name).unwrap();
    assert!(parameter("callbackUrl").starts_with(&format!("/tablo/{tablo}/discussion")), "{link}");
    let accept = format!("/api/v1/client-invites/{}/accept", parameter("token"));
    install.visitor(Surface::Portal).post(&accept, json!({ "password": PASSWORD })).await.expect(200);
}

#[tokio::test]
async fn nothing_asks_for_what_has_been_settled() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    for fate in ["replaced", "withdrawn", "done", "reassigned", "answered"] {
        let is_to_do = ["done", "reassigned"].contains(&fate);
        let task = json!({ "title": fate, "assignee_id": is_to_do.then_some(client.account) });
        let (task, mut approval) = (add(owner, &tablo, "tasks", task).await, String::new());
        if !is_to_do {
            let question = json!({ "kind": "task", "subject_id": id_of(&task), "approver_ids": [client.account] });
            let asked = owner.post(&data(&tablo, "approvals"), question).await.expect(201);
            approval = data(&tablo, &format!("approvals/{}", asked["items"][0]["id"].as_str().unwrap()));
        }
        assert_eq!(client.list(NOTICES, "title").await, [fate]);
        let reply = match fate {
            "replaced" => owner.patch(&task, json!({ "description": "Other" })).await,
            "withdrawn" => owner.post(&format!("{approval}/withdraw"), json!({})).await,
            "answered" => client.post(&format!("{approval}/decision"), json!({ "state": "approved" })).await,
            "done" => owner.patch(&task, json!({ "status": "done" })).await,
            _ => owner.patch(&task, json!({ "assignee_id": null })).await,
        };
        reply.expect(200);
        let left: &[&str] = if fate == "answered" { &["approved"] } else { &[] };
        assert_eq!(client.list(NOTICES, "answer").await, left, "{fate}");
        let mails = install.mail_after(SOON).await.into_iter().filter(|mail| mail.to == CLIENT);
        let receipts: &[&str] =
            if fate == "answered" { &["Receipt: Sample client approved “answered”"] } else { &[] };
        assert_eq!(mails.map(|mail| mail.subject).collect::<Vec<_>>(), receipts, "{fate}");
    }
}

#[tokio::test]
async fn a_message_whose_mention_is_taken_out_is_told_as_any_other() {
    let (install, tablo, client) = with_a_client().await;
    let message = add(&install.owner, &tablo, "messages", json!({ "body": "@Sample client see" })).await;
    install.owner.patch(&message, json!({ "body": "See" })).await.expect(200);
    assert_eq!(client.list(NOTICES, "kind").await, ["messages"]);
}
