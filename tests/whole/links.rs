//! A link leads to its item, or to a page that says what happened and whom to ask.

use chrono::TimeDelta;
use serde_json::json;
use tablo_server::testing::{Browser, links_in};

use crate::{data, with_a_client};

/// The page at the end of its redirects.
async fn follow(browser: &Browser, path: &str) -> String {
    let mut reply = browser.get(path).await;
    for _ in 0..5 {
        let Some(next) = reply.header("location").split('#').next().filter(|next| !next.is_empty()) else { break };
        reply = browser.get(next).await;
    }
    reply.text()
}

fn local(link: &url::Url) -> &str {
    &link[url::Position::BeforePath..url::Position::AfterQuery]
}

#[tokio::test]
async fn a_notice_or_a_search_leads_to_a_comment_or_a_message_past_the_first_page() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let task = owner.create(&data(&tablo, "tasks"), json!({ "title": "Logo" })).await;
    for (kind, word) in [("comment", "narwhal"), ("message", "walrus")] {
        let list = data(&tablo, &format!("{kind}s"));
        let id = owner.create(&list, json!({ "task_id": task, "body": format!("@Sample client {word}") })).await;
        let mailed = links_in(&install.mail_after(TimeDelta::minutes(1)).await.remove(0)).remove(0);
        for _ in 0..55 {
            client.create(&list, json!({ "task_id": task, "body": "Later" })).await;
        }
        owner.post("/api/v1/notifications/read", json!({})).await.expect(204);
        let notice = client.list("/api/v1/notifications", "path").await.remove(0);
        let found = client.list(&format!("/api/v1/search?q={word}"), "path").await.remove(0);
        for path in [local(&mailed), notice.as_str().unwrap(), found.as_str().unwrap()] {
            let page = follow(&client, path.split('#').next().unwrap()).await;
            assert!(page.contains(&format!("id=\"{kind}-{id}\"")), "{path}");
        }
    }
}

#[tokio::test]
async fn the_link_of_a_notification_is_no_dead_end_whatever_has_happened_since() {
    for (fate, words) in [
        ("deleted", "Ask your contact at Sample Agency"),
        ("hidden", "Ask your contact at Sample Agency"),
        ("tablo deleted", "Ask your contact at Sample Agency"),
        ("revoked", "Ask your contact at Sample Agency"),
        ("deactivated", "Your access has been turned off"),
        ("erased", "the person who invited you"),
    ] {
        let (install, tablo, client) = with_a_client().await;
        let (owner, to_do) = (&install.owner, json!({ "title": "Logo", "assignee_id": client.account }));
        let task = data(&tablo, &format!("tasks/{}", owner.create(&data(&tablo, "tasks"), to_do).await));
        let link = links_in(&install.mail_after(TimeDelta::minutes(1)).await.remove(0)).remove(0);
        assert!(!follow(&client, local(&link)).await.contains(words));
        let person = format!("/api/v1/organization/clients/{}", client.account);
        let reply = match fate {
            "deleted" => owner.delete(&task).await,
            "hidden" => owner.patch(&task, json!({ "internal": true })).await,
            "tablo deleted" => owner.delete(&format!("/api/v1/tablos/{tablo}")).await,
            "revoked" => owner.delete(&format!("/api/v1/tablos/{tablo}/access/{}", client.account)).await,
            "deactivated" => owner.patch(&person, json!({ "is_active": false })).await,
            _ => owner.delete(&person).await,
        };
        assert!(reply.status < 300, "{}", reply.text());
        assert!(follow(&client, local(&link)).await.contains(words), "{fate}");
    }
}

#[tokio::test]
async fn nor_is_a_link_that_signs_in() {
    for mail in ["invite", "forgot-password", "magic-link"] {
        for fate in ["deactivated", "erased"] {
            let (install, tablo, client) = with_a_client().await;
            let (owner, visitor) = (&install.owner, install.visitor(tablo_server::Surface::Portal));
            owner.patch("/api/v1/organization", json!({ "allows_client_magic_links": true })).await.expect(200);
            let mut id = json!(client.account);
            if mail == "invite" {
                let invites = format!("/api/v1/tablos/{tablo}/client-invites");
                owner.create(&invites, json!({ "email": "new@example.com" })).await;
                let ids = owner.list("/api/v1/organization/clients", "id").await;
                id = ids.into_iter().find(|other| *other != id).unwrap();
            } else {
                visitor.post(&format!("/api/v1/auth/{mail}"), json!({ "email": "client@example.com" })).await;
            }
            let link = install.mailed_link().await;
            let person = format!("/api/v1/organization/clients/{}", id.as_str().unwrap());
            match fate {
                "erased" => owner.delete(&person).await.expect(204),
                _ => owner.patch(&person, json!({ "is_active": false })).await.expect(200),
            };
            let page = follow(&visitor, local(&link)).await;
            let text = page.split("<main").nth(1).unwrap().split("</main>").next().unwrap();
            assert!(text.to_lowercase().contains("ask "), "{mail}, {fate}: {text}");
        }
    }
}

#[tokio::test]
async fn a_list_that_is_cut_leads_to_the_rest() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    for number in 0..21 {
        let to_do = json!({ "title": format!("Item {number:02}"), "assignee_id": client.account });
        let task = owner.create(&data(&tablo, "tasks"), to_do).await;
        let question = json!({ "kind": "task", "subject_id": task, "approver_ids": [client.account] });
        owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    }
    let second = install.tablo("Second").await;
    owner.post(&format!("/api/v1/tablos/{second}/access"), json!({ "account_id": client.account })).await.expect(201);
    for page in ["/".to_owned(), format!("/tablo/{tablo}")] {
        let html = client.get(&page).await.text();
        for label in ["More approvals are waiting", "More to-dos are waiting"] {
            let before = html.split_once(label).unwrap().0;
            let href = before.rsplit("href=\"").next().unwrap().split('"').next().unwrap().replace("&amp;", "&");
            let rest = follow(&client, &href).await;
            let shown = |number: &i32| format!("{html}{rest}").contains(&format!(">Item {number:02}<"));
            assert_eq!((0..21).filter(shown).count(), 21, "{href}");
        }
    }
}
