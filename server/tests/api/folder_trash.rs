//! A deleted folder goes to the trash whole.

use crate::prelude::*;

struct Tree {
    outer: String,
    inner: String,
    file: String,
}

async fn tree(staff: &Browser, tablo: &str) -> Tree {
    let outer = add(staff, tablo, "folders", json!({ "name": "Photos" })).await;
    let inner = add(staff, tablo, "folders", json!({ "name": "Photos of the shop", "parent_id": id_of(&outer) })).await;
    let place = format!("?folder_id={}", id_of(&inner));
    add_file(staff, tablo, &format!("{place}&internal=true"), "photos that failed.txt", "x").await;
    Tree { file: add_file(staff, tablo, &place, "photos.txt", "x").await, outer, inner }
}

#[tokio::test]
async fn it_shows_nowhere_and_comes_back_as_it_was_each_time() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let Tree { outer, inner, .. } = tree(owner, &tablo).await;
    owner
        .delete(&add_file(owner, &tablo, &format!("?folder_id={}", id_of(&inner)), "old", "x").await)
        .await
        .expect(204);
    let read_all = async || {
        let mut answers = Vec::new();
        for reader in [owner, &client] {
            for road in [&data(&tablo, "folders"), &data(&tablo, "files"), "/api/v1/search?q=photos"] {
                answers.push(reader.get(road).await.text());
            }
            answers.push(reader.get(&of_tablo(&tablo, "/export.zip")).await.unzipped().into_keys().collect());
        }
        answers
    };
    let before = read_all().await;
    assert!(before.iter().all(|answer| answer.contains("hotos")), "{before:#?}");

    for _ in 0..2 {
        install.backend.clock.advance(TimeDelta::seconds(1));
        owner.delete(&outer).await.expect(204);
        owner.delete(&outer).await.expect(404);
        assert!(read_all().await.iter().all(|answer| !answer.contains("hotos")));
        assert_eq!(owner.list(&data(&tablo, "trash"), "title").await, ["Photos"]);
        let upload = files_of(&tablo, &format!("upload?folder_id={}", id_of(&inner)));
        client.upload(&upload, "late.txt", b"x").await.invalid("folder_id");

        let at_once = join_all([restore(owner, &outer), restore(owner, &outer)]).await;
        assert_eq!(at_once[0].status + at_once[1].status, 200 + 404);
        assert_eq!(read_all().await, before);
    }
}

#[tokio::test]
async fn a_taken_name_is_numbered_and_a_part_can_come_back_alone() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let Tree { outer, file, .. } = tree(owner, &tablo).await;
    owner.patch(&outer, json!({ "internal": true })).await.expect(200);
    owner.delete(&outer).await.expect(204);
    owner.create(&data(&tablo, "folders"), json!({ "name": "photos" })).await;

    assert_eq!(restore(owner, &file).await.expect(200)["folder_id"], Value::Null);
    assert_eq!(restore(owner, &outer).await.expect(200)["name"], "Photos (2)");
    assert_eq!(owner.list(&data(&tablo, "files"), "name").await.len(), 2);
    assert_eq!(client.list(&data(&tablo, "files"), "name").await, [""; 0]);
}

#[tokio::test]
async fn it_is_purged_after_thirty_days() {
    let (install, tablo, _) = with_a_client().await;
    let Tree { outer, .. } = tree(&install.owner, &tablo).await;
    install.owner.delete(&outer).await.expect(204);
    install.backend.clock.advance(TimeDelta::days(31));
    restore(&install.signed_in(install.owner.account, Surface::App).await, &outer).await.expect(404);
    install.clean_up().await;
    let left = sqlx::query("select from folders union all select from files").fetch_all(install.database()).await;
    assert_eq!(left.unwrap().len(), 0);
}

#[tokio::test]
async fn a_question_about_one_of_its_files_waits_again() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, approvals) = (&install.owner, data(&tablo, "approvals"));
    let Tree { outer, file, .. } = tree(owner, &tablo).await;
    let question = json!({ "kind": "file", "subject_id": id_of(&file), "approver_ids": [client.account] });
    owner.post(&approvals, question).await.expect(201);
    owner.delete(&outer).await.expect(204);
    assert_eq!(client.list(&approvals, "state").await, ["withdrawn"]);
    restore(owner, &outer).await.expect(200);
    assert_eq!(client.list(&approvals, "state").await, ["waiting"]);
}
