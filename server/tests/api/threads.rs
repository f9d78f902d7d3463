//! Replies to comments.

use crate::prelude::*;
use crate::replies::{CLIENT, Scene};

async fn reply(person: &Browser, tablo: &str, first: &str, body: &str) -> Reply {
    person.post(&data(tablo, "comments"), json!({ "parent_id": id_of(first), "body": body })).await
}

#[tokio::test]
async fn a_thread_is_one_level_deep_and_is_resolved_as_one() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, comments) = (&install.owner, data(&tablo, "comments"));
    let file = owner.upload(&files_of(&tablo, "upload"), "a.gif", PICTURE).await.id();
    let task = owner.create(&data(&tablo, "tasks"), json!({ "title": "Logo" })).await;
    let first = add(owner, &tablo, "comments", json!({ "file_id": file, "body": "First" })).await;
    let second = reply(&client, &tablo, &first, "Second").await;
    assert_eq!([&second.json()["file_id"], &second.json()["parent_id"]], [&file, id_of(&first)]);
    reply(owner, &tablo, &second.id(), "Third").await.invalid("parent_id");
    let parent_id = id_of(&first);
    owner.post(&comments, json!({ "parent_id": parent_id, "task_id": task, "body": "x" })).await.invalid("parent_id");
    let pin = json!({ "version": 1, "page": 1, "x": 0, "y": 0 });
    owner
        .post(&comments, json!({ "parent_id": parent_id, "file_id": file, "pin": pin, "body": "x" }))
        .await
        .invalid("pin");

    let second = format!("{comments}/{}", second.id());
    client.patch(&second, json!({ "resolved": true })).await.refused(403, "forbidden");
    owner.patch(&second, json!({ "resolved": true })).await.expect(200);
    reply(owner, &tablo, &first, "Done").await.expect(201);
    assert_eq!(client.list(&comments, "resolved").await, [true; 3]);
    reply(&client, &tablo, &first, "Not yet").await.expect(201);
    assert_eq!(client.list(&comments, "resolved").await, [false; 4]);
}

#[tokio::test]
async fn a_reply_is_hidden_with_what_it_answers_and_outlives_it() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, task) = (&install.owner, add(&install.owner, &tablo, "tasks", json!({ "title": "Logo" })).await);
    let seen = async || client.list(&data(&tablo, "comments"), "body").await;
    let mark = async |item: &str, internal: bool| owner.patch(item, json!({ "internal": internal })).await.expect(200);
    let first = add(owner, &tablo, "comments", json!({ "task_id": id_of(&task), "body": "First" })).await;
    reply(&client, &tablo, &first, "Shared").await.expect(201);

    mark(&first, true).await;
    let secret = data(&tablo, &format!("comments/{}", reply(owner, &tablo, &first, "Secret").await.id()));
    assert_eq!(mark(&secret, false).await["internal"], true);
    reply(&client, &tablo, &first, "Blind").await.invalid("parent_id");
    mark(&task, true).await;
    mark(&task, false).await;
    assert!(seen().await.is_empty());
    mark(&first, false).await;
    assert_eq!(seen().await, ["First", "Shared"]);

    mark(&first, true).await;
    owner.delete(&first).await.expect(204);
    mark(&task, true).await;
    mark(&task, false).await;
    assert!(seen().await.is_empty(), "deleting shows nothing");
    assert_eq!(owner.list(&data(&tablo, "comments"), "body").await, ["Shared", "Secret"]);
    reply(owner, &tablo, &secret, "Again").await.expect(201);
    sqlx::raw_sql("delete from tasks").execute(install.database()).await.unwrap();
}

#[tokio::test]
async fn a_page_of_comments_brings_its_threads_whole() {
    let (install, tablo, client) = with_a_client().await;
    let task = install.owner.create(&data(&tablo, "tasks"), json!({ "title": "Logo" })).await;
    let say = async |body: &str| add(&client, &tablo, "comments", json!({ "task_id": task, "body": body })).await;
    let first = say("First").await;
    reply(&client, &tablo, &first, "Early").await.expect(201);
    for _ in 0..52 {
        say("Other").await;
    }
    reply(&client, &tablo, &first, "Late").await.expect(201);
    let (actor, tablo, task) = (install.actor_of(&client).await, tablo.parse().unwrap(), task.parse().unwrap());
    let page = tablo_server::details::of_task(&actor, tablo, task, None).await.unwrap().feedback.comments;
    let bodies = page.items.iter().map(|comment| comment.body.as_str()).filter(|body| *body != "Other");
    assert_eq!((bodies.collect::<Vec<_>>(), page.items.len()), (vec!["Late", "Early", "First"], 52));
}

#[tokio::test]
async fn a_reply_by_mail_lands_in_its_thread_while_there_is_one() {
    let scene = Scene::new().await;
    let Scene { install, tablo, client, task, .. } = &scene;
    let first = add(client, tablo, "comments", json!({ "task_id": id_of(task), "body": "First" })).await;
    reply(&install.owner, tablo, &first, "Second").await.expect(201);
    let address = scene.mail_to(CLIENT).await.reply_to.unwrap();
    scene.receive(CLIENT, &address, b"\nThird").await;
    assert_eq!(client.list(&data(tablo, "comments"), "parent_id").await[2], id_of(&first));
    client.delete(&first).await.expect(204);
    scene.receive(CLIENT, &address, b"\nFourth").await;
    assert_eq!(scene.bodies(client, "comments").await, ["Second", "Third", "Fourth"]);
}
