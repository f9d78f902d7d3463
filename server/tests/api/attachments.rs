//! Files on messages, comments and tasks.

use crate::prelude::*;

const PHOTOS: &[(&str, &[u8])] = &[("image.jpg", b"first"), ("image.jpg", b"second")];

fn names(item: &Value) -> Vec<&str> {
    item["files"].as_array().unwrap().iter().map(|file| file["name"].as_str().unwrap()).collect()
}

/// The reader's own copy of one item of a list, or `null`.
async fn find(reader: &Browser, list: &str, id: &str) -> Value {
    let items = reader.get(list).await.expect(200)["items"].take();
    items.as_array().unwrap().iter().find(|item| item["id"] == id).cloned().unwrap_or_default()
}

#[tokio::test]
async fn a_file_that_is_hidden_before_or_after_leaves_no_trace_on_any_kind_of_item() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let task = owner.create(&data(&tablo, "tasks"), json!({ "title": "Subject" })).await;
    for list in ["messages", "comments", "tasks"] {
        let mut ids = Vec::new();
        for (name, internal) in [("kept", false), ("before", true), ("after", false), ("trashed", false)] {
            let upload = files_of(&tablo, &format!("upload?internal={internal}&path={list}"));
            ids.push(owner.upload(&upload, name, b"abc").await.id());
        }
        let list = data(&tablo, list);
        let item = owner.create(&list, json!({ "title": "x", "body": "x", "task_id": task, "file_ids": ids })).await;
        assert_eq!(names(&find(&client, &list, &item).await), ["kept", "after", "trashed"]);

        owner.patch(&files_of(&tablo, &ids[2]), json!({ "internal": true })).await.expect(200);
        owner.delete(&files_of(&tablo, &ids[3])).await.expect(204);
        let seen = find(&client, &list, &item).await;
        assert_eq!((names(&seen), &seen["files"][0]["size"]), (vec!["kept"], &json!(3)));
        assert!(ids[1..].iter().all(|id| !seen.to_string().contains(id)));
        assert_eq!(names(&find(owner, &list, &item).await), ["kept", "before", "after"]);

        let changed = owner.patch(&format!("{list}/{item}"), json!({ "file_ids": [ids[1], ids[1]] })).await;
        assert_eq!(names(&changed.expect(200)), ["before"]);
    }
}

#[tokio::test]
async fn only_a_file_that_the_writer_can_see_in_this_tablo_can_be_named() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, messages) = (&install.owner, data(&tablo, "messages"));
    let hidden = owner.upload(&files_of(&tablo, "upload?internal=true"), "a", b"x").await.id();
    let elsewhere = owner.upload(&files_of(&install.tablo("Other").await, "upload"), "a", b"x").await.id();

    client.post(&messages, json!({ "body": "x", "file_ids": [hidden] })).await.invalid("file_ids");
    owner.post(&messages, json!({ "body": "x", "file_ids": [elsewhere] })).await.invalid("file_ids");
    owner.post(&messages, json!({ "body": "x", "file_ids": vec![&hidden; 101] })).await.invalid("file_ids");
    owner.post(&messages, json!({ "body": " ", "file_ids": [] })).await.invalid("body");
    assert_eq!(owner.list(&messages, "id").await.len(), 0);
}

#[tokio::test]
async fn photos_need_no_text_keep_their_names_apart_and_are_sent_once() {
    let (install, tablo, client) = with_a_client().await;
    let (messages, upload) = (data(&tablo, "messages"), data(&tablo, "messages/upload"));
    let key = [("key", tablo.as_str())];
    let message = client.post_with_files(&upload, &key, PHOTOS).await.expect(201);
    assert_eq!(names(&message), ["image.jpg", "image (2).jpg"]);
    assert_eq!(client.post_with_files(&upload, &key, PHOTOS).await.expect(201)["id"], message["id"]);
    let other = client.post_with_files(&upload, &key, &[("image.jpg", b"third")]).await.expect(201);
    assert_eq!(names(&other), ["image (3).jpg"]);
    assert_eq!(client.list(&data(&tablo, "files"), "version").await, [1, 1, 1]);

    // With its only file hidden, the message would be an empty trace of it.
    let file = files_of(&tablo, other["files"][0]["id"].as_str().unwrap());
    install.owner.patch(&file, json!({ "internal": true })).await.expect(200);
    assert_eq!(client.list(&messages, "id").await, [message["id"].clone()]);
}

#[tokio::test]
async fn what_is_uploaded_with_something_internal_is_internal() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, files) = (&install.owner, data(&tablo, "files"));
    let task = owner.create(&data(&tablo, "tasks"), json!({ "title": "Hidden", "internal": true })).await;
    let message = owner.post_with_files(&data(&tablo, "messages/upload"), &[("internal", "true")], PHOTOS).await.id();
    owner.post_with_files(&data(&tablo, "comments/upload"), &[("task_id", &task)], PHOTOS).await.expect(201);
    owner.post_with_files(&data(&tablo, &format!("tasks/{task}/files")), &[], PHOTOS).await.expect(200);
    assert_eq!(owner.list(&files, "internal").await, [true; 6]);

    for item in [format!("tasks/{task}"), format!("messages/{message}")] {
        owner.patch(&data(&tablo, &item), json!({ "internal": false })).await.expect(200);
    }
    assert_eq!(client.list(&files, "id").await.len(), 0, "sharing the item does not share them");
}

#[tokio::test]
async fn an_item_that_is_hidden_later_takes_its_own_uploads_along_and_no_other_file() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, files) = (&install.owner, data(&tablo, "files"));
    let etape = owner.create(&data(&tablo, "etapes"), json!({ "title": "Design" })).await;
    let named = owner.upload(&files_of(&tablo, "upload"), "named", b"x").await.id();
    let task = json!({ "title": "Logo", "etape_id": etape, "file_ids": [named] });
    let task = owner.create(&data(&tablo, "tasks"), task).await;
    owner.upload(&data(&tablo, &format!("tasks/{task}/files")), "on the task", b"x").await.expect(200);
    let comment = [("task_id", task.as_str())];
    client.post_with_files(&data(&tablo, "comments/upload"), &comment, &[("on a comment", b"x")]).await.expect(201);

    let etape = data(&tablo, &format!("etapes/{etape}"));
    owner.patch(&etape, json!({ "internal": true })).await.expect(200);
    assert_eq!(client.list(&files, "name").await, ["named"]);
    owner.patch(&etape, json!({ "internal": false })).await.expect(200);
    assert_eq!(client.list(&files, "name").await, ["named", "on a comment", "on the task"]);
}

#[tokio::test]
async fn the_assignee_and_no_other_client_attaches_files_to_a_to_do() {
    let (install, tablo, client) = with_a_client().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let id = install.owner.create(&data(&tablo, "tasks"), json!({ "title": "x", "assignee_id": client.account })).await;
    let task = data(&tablo, &format!("tasks/{id}"));
    let earlier = client.upload(&files_of(&tablo, "upload"), "earlier", b"x").await.id();

    other.post_with_files(&format!("{task}/files"), &[], PHOTOS).await.refused(403, "forbidden");
    client.post_with_files(&format!("{task}/files"), &[], PHOTOS).await.expect(200);
    let done = client.post(&format!("{task}/complete"), json!({ "file_ids": [earlier] })).await.expect(200);
    assert_eq!((names(&done), &done["status"]), (vec!["image.jpg", "image (2).jpg", "earlier"], &json!("done")));
    let told = install.owner.list("/api/v1/notifications", "kind").await;
    assert_eq!(told, ["completed", "uploaded", "uploaded", "uploaded"]);

    let attach = sqlx::query_scalar::<_, bool>("select attach_to_own_task($1::uuid, $2::uuid, array[$3::uuid])");
    let mut tx = install.transaction_of(&other).await;
    assert!(!attach.bind(&tablo).bind(&id).bind(&earlier).fetch_one(&mut *tx).await.unwrap());
}

#[tokio::test]
async fn an_upload_turns_internal_with_its_message_even_as_it_is_taken_off() {
    let (install, tablo, client) = with_a_client().await;
    let sent = install.owner.post_with_files(&data(&tablo, "messages/upload"), &[("body", "x")], PHOTOS).await.id();
    let change = json!({ "internal": true, "file_ids": [] });
    install.owner.patch(&data(&tablo, &format!("messages/{sent}")), change).await.expect(200);
    assert_eq!(client.list(&data(&tablo, "files"), "name").await, [""; 0]);
}
