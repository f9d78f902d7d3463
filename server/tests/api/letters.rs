//! How a mail lays out what it tells.

use crate::prelude::*;
use crate::replies::CLIENT;

const SOON: TimeDelta = TimeDelta::minutes(3);

async fn ask(install: &Install, tablo: &str, client: &Browser, file: &str) {
    let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [client.account] });
    install.owner.post(&data(tablo, "approvals"), question).await.expect(201);
}

#[tokio::test]
async fn one_about_a_file_carries_its_thumbnail() {
    let (install, tablo, client) = with_a_client().await;
    let upload = files_of(&tablo, "upload");
    for (name, content, has_picture) in
        [("deck.pdf", pdf(&["Cover"]), true), ("shop.png", png(900, 600), true), ("broken.pdf", b"%PDF-".into(), false)]
    {
        ask(&install, &tablo, &client, &install.owner.upload(&upload, name, &content).await.id()).await;
        let mail = install.mail_after(SOON).await.into_iter().find(|mail| mail.to == CLIENT).unwrap();
        assert_eq!(mail.html.contains("src=\"data:image/"), has_picture, "{name}");
    }
}

#[tokio::test]
async fn one_about_several_items_groups_them_by_project_and_leads_with_what_needs_an_answer() {
    let (install, website, client) = with_a_client().await;
    let (owner, brand) = (&install.owner, install.tablo("Brand").await);
    owner.create(&of_tablo(&brand, "/client-invites"), json!({ "email": CLIENT })).await;
    client.patch(ME, json!({ "mail_frequency": "daily" })).await.expect(200);
    install.mail().await;
    for (tablo, body) in [(&website, "Website news"), (&brand, "Brand news")] {
        add(owner, tablo, "status-updates", json!({ "health": "on_track", "body": body })).await;
    }
    ask(&install, &brand, &client, id_of(&add_file(owner, &brand, "", "Quote.txt", "one").await)).await;
    let mail = install.mail_after(TimeDelta::days(1)).await.into_iter().find(|mail| mail.to == CLIENT).unwrap();
    let places = ["== Brand ==", "Quote.txt", "Brand news", "== Website ==", "Website news"]
        .map(|part| mail.text.find(part).unwrap_or(usize::MAX));
    assert!(places.is_sorted() && !places.contains(&usize::MAX), "{}", mail.text);
    assert_eq!(mail.text.matches("== Brand ==").count(), 1);
}

#[tokio::test]
async fn each_message_is_quoted_as_its_page_shows_it() {
    let (install, tablo, client) = with_a_client().await;
    let say = async |body: &str| add(&install.owner, &tablo, "messages", json!({ "body": body })).await;
    say("**As typed**").await;
    sqlx::raw_sql("update messages set is_plain = true").execute(install.database()).await.unwrap();
    assert_eq!(latest_excerpt(&install, &client).await, "**As typed**");
    for body in ["```", "**Bold**", &format!("{} https://example.com/{}", "word ".repeat(190), "x".repeat(100))] {
        say(body).await;
    }
    let html = install.mail_after(SOON).await.remove(0).html;
    assert!(html.contains("**As typed**") && html.contains("<strong>Bold</strong>"), "{html}");
    assert!(!html.contains("example.com/x"), "{html}");
}

async fn latest_excerpt(install: &Install, reader: &Browser) -> String {
    let (reader, paging) = (install.actor_of(reader).await, tablo_model::page::Paging::new(1, None));
    tablo_server::notifications::inbox(&reader, &paging).await.unwrap().items.remove(0).excerpt
}
