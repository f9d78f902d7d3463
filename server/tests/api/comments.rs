use crate::prelude::*;

#[tokio::test]
async fn nobody_is_mentioned_on_what_they_cannot_see() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let outsider = install.person(Role::Member, "member@example.com").await;
    let task = async |internal: bool| {
        owner.create(&data(&tablo, "tasks"), json!({ "title": "Logo", "internal": internal })).await
    };
    let (shared, hidden, comments) = (task(false).await, task(true).await, data(&tablo, "comments"));

    for (task, internal) in [(&shared, true), (&hidden, false)] {
        owner
            .post(&comments, json!({ "task_id": task, "body": "@Sample client", "internal": internal }))
            .await
            .invalid("body");
    }
    let comment = owner
        .post(&comments, json!({ "task_id": shared, "body": "@sample CLIENT and @Sample member" }))
        .await
        .expect(201);
    assert_eq!((comment["mentions"].as_array().unwrap().len(), &comment["links"]), (1, &json!([[0, 14]])));
    assert_eq!(client.list("/api/v1/notifications", "kind").await, ["mentioned"]);
    assert_eq!(outsider.list("/api/v1/notifications", "kind").await, [""; 0]);

    client.post(&comments, json!({ "task_id": hidden, "body": "x" })).await.refused(404, "not_found");
    client.post(&comments, json!({ "task_id": shared, "body": "x", "internal": true })).await.refused(403, "forbidden");
    client.create(&comments, json!({ "task_id": shared, "body": "Thanks" })).await;
    assert_eq!(owner.list("/api/v1/notifications", "kind").await, ["commented"]);
}

#[tokio::test]
async fn what_was_said_while_an_item_was_internal_stays_internal() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let file = owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "quote.txt", b"x").await.id();
    let (comments, address) = (data(&tablo, "comments"), format!("/api/v1/tablo-files/{tablo}/{file}"));
    let say = async |body: &str| owner.create(&comments, json!({ "file_id": file, "body": body })).await;

    say("Open").await;
    owner.patch(&address, json!({ "internal": true })).await.expect(200);
    say("Candid").await;
    assert_eq!(client.list(&comments, "body").await, [""; 0]);
    owner.patch(&address, json!({ "internal": false })).await.expect(200);
    assert_eq!(client.list(&comments, "body").await, ["Open"]);
    owner.delete(&address).await.expect(204);
    assert_eq!(client.list(&comments, "body").await, [""; 0]);
    owner.post(&format!("{address}/restore"), json!({})).await.expect(200);
    assert_eq!(client.list(&format!("{comments}?file_id={file}"), "body").await, ["Open"]);
    assert_eq!(walk(owner, &comments, "body").await, ["Open", "Candid"]);
}

#[tokio::test]
async fn a_comment_can_be_taken_back_from_clients_and_shared_again() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let task = owner.create(&data(&tablo, "tasks"), json!({ "title": "Logo" })).await;
    let comments = data(&tablo, "comments");
    let slip = format!("{comments}/{}", owner.create(&comments, json!({ "task_id": task, "body": "Slip" })).await);
    let theirs = client.create(&comments, json!({ "task_id": task, "body": "Theirs" })).await;
    client.patch(&format!("{comments}/{theirs}"), json!({ "internal": true })).await.expect(403);

    owner.patch(&slip, json!({ "internal": true })).await.expect(200);
    owner.patch(&slip, json!({ "body": "Reworded" })).await.expect(200);
    assert_eq!(client.list(&comments, "body").await, ["Theirs"]);
    owner.patch(&slip, json!({ "internal": false })).await.expect(200);
    assert_eq!(client.list(&comments, "body").await, ["Reworded", "Theirs"]);

    owner.patch(&data(&tablo, &format!("tasks/{task}")), json!({ "internal": true })).await.expect(200);
    assert_eq!(owner.patch(&slip, json!({ "internal": false })).await.expect(200)["internal"], true);
    assert_eq!(client.list(&comments, "body").await, [""; 0]);
}
