//! What a tablo's socket says of changes, and what the shared heartbeat does for it.

use crate::prelude::*;

#[tokio::test]
async fn a_change_names_its_topic_whether_or_not_that_is_asked_for() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let (owner, client) = (&install.owner, install.person_on(&tablo, Role::Client, "client@example.com").await);
    let (mut plain, mut told) = (client.socket(&tablo).await, client.try_socket(&tablo, "?topics=true").await.unwrap());
    told.next("presence").await;

    let data = format!("/api/v1/tablo-data/{tablo}");
    owner
        .create(&format!("{data}/events"), json!({ "title": "Ours", "start_date": "2030-01-02", "internal": true }))
        .await;
    owner.create(&format!("{data}/tasks"), json!({ "title": "Ours", "internal": true })).await;
    let task = owner.create(&format!("{data}/tasks"), json!({ "title": "Shared" })).await;
    let named = json!({ "type": "changed", "topics": ["tasks"], "task_ids": [task] });
    assert_eq!(told.next("changed").await, named);
    assert_eq!(plain.next("changed").await, named);

    owner.patch(&format!("/api/v1/tablos/{tablo}"), json!({ "name": "Renamed" })).await;
    assert_eq!(told.next("changed").await, json!({ "type": "changed" }));
}

#[tokio::test]
async fn a_client_hears_nothing_of_a_task_that_is_purged_from_the_trash() {
    let (install, tablo, client) = with_a_client().await;
    let mut socket = client.socket(&tablo).await;
    let tasks = data(&tablo, "tasks");
    let trashed = install.owner.create(&tasks, json!({ "title": "Trashed" })).await;
    assert_eq!(socket.next("changed").await["task_ids"], json!([trashed]));
    install.owner.delete(&format!("{tasks}/{trashed}")).await.expect(204);
    assert_eq!(socket.next("changed").await["task_ids"], json!([trashed]));

    sqlx::query("delete from tasks where deleted_at is not null").execute(install.database()).await.unwrap();
    let shared = install.owner.create(&tasks, json!({ "title": "Shared" })).await;
    assert_eq!(socket.next("changed").await["task_ids"], json!([shared]));
}

#[tokio::test]
async fn a_change_to_many_tasks_names_none_of_them() {
    let (install, tablo, client) = with_a_client().await;
    let mut ids = Vec::new();
    for title in ["One", "Two"] {
        ids.push(install.owner.create(&data(&tablo, "tasks"), json!({ "title": title })).await);
    }
    let mut socket = client.socket(&tablo).await;
    let change = json!({ "ids": ids, "change": { "status": "done" } });
    install.owner.post(&data(&tablo, "tasks/bulk"), change).await.expect(200);
    let named = json!({ "type": "changed", "topics": ["tasks"] });
    // On a busy machine, the first task may have a frame of its own.
    while socket.next("changed").await != named {}
}

#[tokio::test]
async fn renaming_a_label_tells_those_who_see_it() {
    let (install, tablo, client) = with_a_client().await;
    let label = install.owner.create("/api/v1/organization/labels", json!({ "name": "Urgent" })).await;
    add(&install.owner, &tablo, "tasks", json!({ "title": "Sample", "label_ids": [label] })).await;
    let mut socket = client.socket(&tablo).await;
    let path = format!("/api/v1/organization/labels/{label}");
    install.owner.patch(&path, json!({ "name": "Pressing" })).await.expect(200);
    assert_eq!(socket.next("changed").await, json!({ "type": "changed" }));
}

#[tokio::test]
async fn a_heartbeat_keeps_everyone_present_for_longer_than_a_row_lasts() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let mut sockets = Vec::new();
    for number in 0..6 {
        let client = install.person_on(&tablo, Role::Client, &format!("client{number}@example.com")).await;
        sockets.push(client.socket(&tablo).await);
    }
    for _ in 0..4 {
        install.beat_after(TimeDelta::seconds(25)).await;
    }
    let present = install.owner.socket(&tablo).await.received.pop().unwrap();
    assert_eq!(present["people"].as_array().unwrap().len(), 7);
}

#[tokio::test]
async fn a_heartbeat_brings_back_a_presence_that_the_database_has_lost() {
    let install = Install::start().await;
    let mut socket = install.owner.socket(&install.tablo("Sample").await).await;
    sqlx::query("delete from presences").execute(install.database()).await.unwrap();
    assert_eq!(socket.next("presence").await["people"], json!([]));
    install.beat_after(TimeDelta::seconds(25)).await;
    assert_eq!(socket.next("presence").await["people"].as_array().unwrap().len(), 1);
}

#[tokio::test]
async fn a_heartbeat_closes_the_socket_of_a_sign_in_that_has_expired() {
    let install = Install::start().await;
    let mut socket = install.owner.socket(&install.tablo("Sample").await).await;
    install.beat_after(TimeDelta::days(91)).await;
    assert_eq!(socket.next("closed").await["code"], 4403);
}
