//! Comments that have a place on a file.

use crate::prelude::*;

fn pinned(file: &str, body: &str, version: i32) -> Value {
    json!({ "file_id": file, "body": body, "pin": { "version": version, "page": 1, "x": 0.25, "y": 1.0 } })
}

#[tokio::test]
async fn a_pin_is_a_spot_on_a_picture_or_a_moment_of_a_recording_and_nothing_else() {
    let (install, tablo, client) = with_a_client().await;
    let (comments, upload) = (data(&tablo, "comments"), files_of(&tablo, "upload"));
    let picture = client.upload(&upload, "a.gif", PICTURE).await.id();
    let (video, text) =
        (client.upload(&upload, "a.mp4", b"x").await.id(), client.upload(&upload, "a.txt", b"x").await.id());
    let post = async |file: &str, pin: &Value| {
        client.post(&comments, json!({ "file_id": file, "body": "x", "pin": pin })).await
    };
    let (spot, moment) =
        (json!({ "version": 1, "page": 1, "x": 0.0, "y": 1.0 }), json!({ "version": 1, "seconds": 12.5 }));
    assert_eq!(post(&picture, &spot).await.expect(201)["pin"], spot);
    assert_eq!(post(&video, &moment).await.expect(201)["pin"], moment);

    let with = |pin: &Value, field: &str, value: Value| {
        let mut pin = pin.clone();
        pin[field] = value;
        pin
    };
    let area = json!({ "version": 1, "page": 1, "x": 0.7, "y": 0.1, "width": 0.3, "height": 0.2 });
    let stretch = json!({ "version": 1, "seconds": 2.0, "end_seconds": 4.5, "x": 0.5, "y": 0.5 });
    let sound = client.upload(&upload, "a.mp3", b"x").await.id();
    assert_eq!(post(&picture, &area).await.expect(201)["pin"], area);
    assert_eq!(post(&video, &stretch).await.expect(201)["pin"], stretch);
    post(&sound, &with(&moment, "end_seconds", json!(13))).await.expect(201);
    for (file, pin) in [
        (&picture, with(&area, "width", json!(0.31))),
        (&picture, with(&area, "height", json!(0))),
        (&picture, with(&area, "height", json!(-0.1))),
        (&picture, with(&area, "height", Value::Null)),
        (&picture, with(&area, "end_seconds", json!(1))),
        (&video, with(&stretch, "end_seconds", json!(2))),
        (&video, with(&stretch, "y", Value::Null)),
        (&video, with(&moment, "width", json!(0.1))),
        (&sound, stretch.clone()),
        (&picture, with(&spot, "x", json!(1.01))),
        (&picture, with(&spot, "y", json!(-0.1))),
        (&picture, with(&spot, "y", Value::Null)),
        (&picture, with(&spot, "x", json!("left"))),
        (&picture, with(&spot, "page", json!(2))),
        (&picture, with(&spot, "page", json!(0))),
        (&picture, with(&spot, "version", json!(2))),
        (&picture, with(&spot, "seconds", json!(1))),
        (&picture, with(&spot, "z", json!(0))),
        (&picture, moment.clone()),
        (&picture, json!({})),
        (&picture, json!("here")),
        (&video, with(&moment, "seconds", json!(-1))),
        (&video, json!({ "seconds": 1 })),
        (&video, spot.clone()),
        (&text, spot.clone()),
    ] {
        assert_eq!(post(file, &pin).await.status, 422, "{pin}");
    }
    let task = install.owner.create(&data(&tablo, "tasks"), json!({ "title": "x" })).await;
    client.post(&comments, json!({ "task_id": task, "body": "x", "pin": spot })).await.invalid("pin");
    assert_eq!(client.list(&comments, "id").await.len(), 5);
}

#[tokio::test]
async fn both_sides_count_the_shared_pins_of_a_version_alike() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, comments) = (&install.owner, data(&tablo, "comments"));
    let upload = files_of(&tablo, "upload?internal=true");
    let file = owner.upload(&upload, "a.gif", PICTURE).await.id();
    owner.upload(&upload, "a.gif", PICTURE).await.expect(201);
    owner.patch(&files_of(&tablo, &file), json!({ "internal": false })).await.expect(200);

    client.post(&comments, pinned(&file, "On a version that she cannot see", 1)).await.invalid("pin");
    assert_eq!(owner.post(&comments, pinned(&file, "On the draft", 1)).await.expect(201)["internal"], true);
    client.create(&comments, pinned(&file, "First", 2)).await;
    let mut aside = pinned(&file, "Aside", 2);
    aside["internal"] = true.into();
    owner.create(&comments, aside).await;
    owner.create(&comments, pinned(&file, "Second", 2)).await;

    assert_eq!(client.list(&comments, "pin_number").await, [1, 2]);
    assert_eq!(owner.list(&comments, "pin_number").await, [1, 1, 3, 2]);
}

#[tokio::test]
async fn staff_and_the_author_resolve_a_pin_and_staff_make_one_task_of_it() {
    let (install, tablo, client) = with_a_client().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let (owner, comments) = (&install.owner, data(&tablo, "comments"));
    let file = owner.upload(&files_of(&tablo, "upload"), "a.gif", PICTURE).await.id();
    let pin = format!("{comments}/{}", client.create(&comments, pinned(&file, "Larger logo\nAnd darker", 1)).await);

    other.patch(&pin, json!({ "resolved": true })).await.refused(403, "forbidden");
    owner.patch(&pin, json!({ "resolved": true, "body": "Other words" })).await.refused(403, "forbidden");
    assert_eq!(client.list(&comments, "resolved").await, [false]);
    let resolved = owner.patch(&pin, json!({ "resolved": true })).await.expect(200);
    assert_eq!((&resolved["resolved"], &resolved["edited"]), (&json!(true), &json!(false)));
    assert_eq!(client.patch(&pin, json!({ "resolved": false })).await.expect(200)["resolved"], false);

    let task = owner.send("POST", &format!("{pin}/task"), ()).await.expect(201);
    assert_eq!((&task["title"], &task["description"]), (&json!("Larger logo"), &json!("Larger logo\nAnd darker")));
    assert_eq!(task["files"][0]["id"], file);
    owner.post(&format!("{pin}/task"), json!({})).await.refused(409, "conflict");
    assert_eq!(client.list(&comments, "made_task_id").await, [task["id"].clone()]);
    let route = data(&tablo, &format!("tasks/{}", task["id"].as_str().unwrap()));
    owner.patch(&route, json!({ "internal": true })).await.expect(200);
    assert_eq!(client.list(&comments, "made_task_id").await, [Value::Null]);
}

#[tokio::test]
async fn the_export_holds_pins_and_attachments() {
    let (install, tablo, client) = with_a_client().await;
    let file = client.upload(&files_of(&tablo, "upload"), "a.gif", PICTURE).await.id();
    let mut item = pinned(&file, "Here", 1);
    (item["title"], item["file_ids"]) = (json!("Here"), json!([file]));
    for list in ["comments", "messages", "tasks"] {
        install.owner.create(&data(&tablo, list), item.clone()).await;
    }
    let entries = client.get(&of_tablo(&tablo, "/export.zip")).await.unzipped();
    let first = |list: &str| serde_json::from_str::<Value>(&entries[&format!("{list}.json")]).unwrap()[0].take();
    assert_eq!(first("comments")["pin"], item["pin"]);
    assert!(["comments", "messages", "tasks"].iter().all(|list| first(list)["files"][0]["id"] == file));
}

#[tokio::test]
async fn pins_are_reason_enough_to_ask_for_changes() {
    let (install, tablo, client) = with_a_client().await;
    let file = install.owner.upload(&files_of(&tablo, "upload"), "a.gif", PICTURE).await.id();
    let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [client.account] });
    let asked = install.owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    let decision = data(&tablo, &format!("approvals/{}/decision", asked["items"][0]["id"].as_str().unwrap()));
    client.post(&decision, json!({ "state": "changes_requested" })).await.invalid("comment");
    client.create(&data(&tablo, "comments"), pinned(&file, "Larger", 1)).await;
    client.post(&decision, json!({ "state": "changes_requested" })).await.expect(200);
}
