//! Only a deliberate act shows something to clients.

use crate::prelude::*;
use crate::undo::{change_many, undo};
use crate::webhooks::{Receiver, allowing_loopback};

#[tokio::test]
async fn a_task_that_leaves_an_internal_etape_stays_internal() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let hidden = owner.create(&data(&tablo, "etapes"), json!({ "title": "Costs", "internal": true })).await;
    let shared = owner.create(&data(&tablo, "etapes"), json!({ "title": "Design" })).await;
    for road in ["alone", "to none", "in bulk", "by undo"] {
        let start = if road == "by undo" { &shared } else { &hidden };
        let task = add(owner, &tablo, "tasks", json!({ "title": road, "etape_id": start })).await;
        match road {
            "alone" => _ = owner.patch(&task, json!({ "etape_id": shared })).await.expect(200),
            "to none" => _ = owner.patch(&task, json!({ "etape_id": null })).await.expect(200),
            "in bulk" => _ = change_many(owner, &tablo, &task, json!({ "etape_id": shared })).await,
            _ => undo(owner, &change_many(owner, &tablo, &task, json!({ "etape_id": hidden })).await).await,
        }
        assert_ne!(owner.get(&task).await.expect(200)["etape_id"], hidden, "{road}");
        assert_eq!(client.get(&task).await.status, 404, "{road}");
        owner.patch(&task, json!({ "internal": false })).await.expect(200);
        assert_eq!(client.get(&task).await.status, 200, "{road}");
    }

    let task = add(owner, &tablo, "tasks", json!({ "title": "Both at once", "etape_id": hidden })).await;
    assert_eq!(owner.patch(&task, json!({ "internal": false })).await.expect(200)["internal"], true);
    owner.patch(&task, json!({ "etape_id": shared, "internal": false })).await.expect(200);
    client.get(&task).await.expect(200);
}

#[tokio::test]
async fn a_file_or_a_folder_that_leaves_an_internal_folder_stays_internal() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let outer = owner.create(&data(&tablo, "folders"), json!({ "name": "Costs", "internal": true })).await;
    let inner = add(owner, &tablo, "folders", json!({ "name": "Rates", "parent_id": outer })).await;
    let file = add_file(owner, &tablo, &format!("?folder_id={outer}"), "margin.txt", "x").await;
    add_file(owner, &tablo, &format!("?folder_id={}", id_of(&inner)), "rates.txt", "x").await;
    assert_eq!(owner.patch(&file, json!({ "folder_id": null })).await.expect(200)["internal"], true);
    assert_eq!(owner.patch(&inner, json!({ "parent_id": null })).await.expect(200)["internal"], true);
    for list in ["files", "folders"] {
        assert_eq!(client.list(&data(&tablo, list), "name").await, [""; 0]);
    }
    owner.patch(&inner, json!({ "internal": false })).await.expect(200);
    assert_eq!(client.list(&data(&tablo, "files"), "name").await, ["rates.txt"]);
}

#[tokio::test]
async fn what_was_in_the_trash_when_its_place_was_shared_comes_back_internal() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let etape = add(owner, &tablo, "etapes", json!({ "title": "Costs", "internal": true })).await;
    let folder = add(owner, &tablo, "folders", json!({ "name": "Costs", "internal": true })).await;
    let task = add(owner, &tablo, "tasks", json!({ "title": "Margin", "etape_id": id_of(&etape) })).await;
    let file = add_file(owner, &tablo, &format!("?folder_id={}", id_of(&folder)), "margin.txt", "x").await;
    for (item, place) in [(task, etape), (file, folder)] {
        owner.delete(&item).await.expect(204);
        owner.patch(&place, json!({ "internal": false })).await.expect(200);
        assert_eq!(restore(owner, &item).await.expect(200)["internal"], true);
        client.get(&item).await.expect(404);
    }
}

#[tokio::test]
async fn pins_and_approvals_are_hidden_with_their_version_on_every_road() {
    let (install, tablo, client) = allowing_loopback().await;
    let (owner, upload) = (&install.owner, files_of(&tablo, "upload"));
    let receiver = Receiver::add(owner, json!({})).await;
    let file = owner.upload(&upload, "logo.gif", PICTURE).await.id();
    let pin = json!({ "version": 1, "page": 1, "x": 0.5, "y": 0.5 });
    let comment = json!({ "file_id": file, "body": "@Sample client narwhal", "pin": pin });
    let comment = add(owner, &tablo, "comments", comment).await;
    let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [client.account], "note": "narwhal" });
    owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    owner.upload(&upload, "logo.gif", PICTURE).await.expect(201);
    let shows_on_each_road = async |body: &str| {
        receiver.bodies(&install).await;
        owner.patch(&comment, json!({ "body": body, "internal": false })).await.expect(200);
        let mut answers = vec![json!(receiver.bodies(&install).await).to_string()];
        answers.push(client.get(&of_tablo(&tablo, "/export.zip")).await.unzipped().into_values().collect());
        for road in [&data(&tablo, "comments"), &data(&tablo, "approvals"), "/api/v1/search?q=narwhal"] {
            answers.push(client.get(road).await.expect(200)["items"].to_string());
        }
        answers.push(client.get("/api/v1/notifications").await.text());
        answers.iter().map(|answer| answer.contains("narwhal")).collect::<Vec<_>>()
    };
    let version = files_of(&tablo, &format!("{file}/versions/1"));
    assert_eq!(shows_on_each_road("@Sample client narwhal one").await, [true; 6]);

    owner.patch(&version, json!({ "internal": true })).await.expect(200);
    assert_eq!(shows_on_each_road("narwhal two").await, [false; 6]);
    let mails = install.mail_after(TimeDelta::minutes(3)).await;
    assert!(mails.iter().all(|mail| mail.to != "client@example.com"), "{}", mails[0].text);

    owner.patch(&version, json!({ "internal": false })).await.expect(200);
    assert_eq!(shows_on_each_road("@Sample client narwhal three").await, [true; 6]);
    owner.patch(&version, json!({ "internal": true })).await.expect(200);
    owner.delete(&version).await.expect(204);
    assert_eq!(shows_on_each_road("narwhal four").await, [false; 6], "deleting a version uncovers nothing");
}

#[tokio::test]
async fn sharing_a_comment_does_not_show_the_version_that_it_is_pinned_to() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, upload) = (&install.owner, files_of(&tablo, "upload?internal=true"));
    let file = owner.upload(&upload, "logo.gif", PICTURE).await.id();
    let pin = json!({ "version": 1, "page": 1, "x": 0.5, "y": 0.5 });
    let comment = add(owner, &tablo, "comments", json!({ "file_id": file, "body": "Our margin", "pin": pin })).await;
    owner.upload(&upload, "logo.gif", PICTURE).await.expect(201);
    owner.patch(&files_of(&tablo, &file), json!({ "internal": false })).await.expect(200);
    assert_eq!(owner.patch(&comment, json!({ "internal": false })).await.expect(200)["internal"], true);
    assert_eq!(client.list(&data(&tablo, "comments"), "body").await, [""; 0]);
}
