use crate::prelude::*;

async fn start() -> (Install, String, Browser) {
    let install = Install::start().await;
    let tablo = install.tablo("First").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    (install, tablo, client)
}

async fn say(person: &Browser, tablo: &str, body: &str) -> String {
    person.create(&data(tablo, "messages"), json!({ "body": body })).await
}

#[tokio::test]
async fn messages_typing_presence_and_changes_reach_the_other_side() {
    let (install, tablo, client) = start().await;
    let mut staff = install.owner.socket(&tablo).await;
    let mut theirs = client.socket(&tablo).await;
    assert_eq!(staff.next("presence").await["people"].as_array().unwrap().len(), 2);
    theirs.send(json!({ "type": "typing" })).await;
    assert_eq!(staff.next("typing").await["person"]["name"], "Sample client");
    theirs.send(json!({ "type": "message", "body": "See https://example.com/a, or javascript://x" })).await;
    assert_eq!(staff.next("message").await["message"]["links"], json!([[4, 25]]));
    install.owner.create(&data(&tablo, "tasks"), json!({ "title": "x" })).await;
    theirs.next("changed").await;

    theirs.send(json!({ "type": "message", "body": "x", "internal": true })).await;
    assert_eq!(theirs.next("error").await["code"], "forbidden");
    drop(theirs);
    assert_eq!(staff.next("presence").await["people"].as_array().unwrap().len(), 1);
}

#[tokio::test]
async fn a_retried_send_makes_one_message_and_a_reused_key_loses_none() {
    let (_install, tablo, client) = start().await;
    let (path, key) = (data(&tablo, "messages"), uuid::Uuid::new_v4());
    join_all((0..5).map(|_| client.create(&path, json!({ "body": "once", "key": key })))).await;
    client.create(&path, json!({ "body": "other", "key": key })).await;
    assert_eq!(client.list(&path, "body").await, ["other", "once"]);
}

#[tokio::test]
async fn after_a_reconnect_or_an_outage_each_message_arrives_once_and_in_order() {
    let (install, tablo, client) = start().await;
    let mut socket = client.socket(&tablo).await;
    say(&install.owner, &tablo, "seen").await;
    let revision = socket.next("message").await["message"]["revision"].clone();
    drop(socket);
    for batch in 0..22 {
        join_all((0..5).map(async |index| say(&install.owner, &tablo, &format!("{batch}.{index}")).await)).await;
    }

    let mut socket = client.try_socket(&tablo, &format!("?after={revision}")).await.unwrap();
    let stop_listening = "select pg_terminate_backend(pid) from pg_stat_activity
        where datname = current_database() and query like 'LISTEN%tablo%'";
    assert_eq!(sqlx::raw_sql(stop_listening).execute(install.database()).await.unwrap().rows_affected(), 1);
    say(&install.owner, &tablo, "during the outage").await;
    let mut expected = client.list(&data(&tablo, "messages?limit=111"), "body").await;
    while let Some(body) = expected.pop() {
        assert_eq!(socket.next("message").await["message"]["body"], body);
    }
}

#[tokio::test]
async fn revoking_signing_out_and_deleting_the_tablo_each_close_the_socket() {
    let (install, tablo, client) = start().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let mut sockets = [client.socket(&tablo).await, other.socket(&tablo).await, install.owner.socket(&tablo).await];
    install.owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);
    assert_eq!(sockets[0].next("closed").await["code"], 4403);
    other.post("/api/v1/auth/logout", json!({})).await.expect(204);
    assert_eq!(sockets[1].next("closed").await["code"], 4403);
    install.owner.delete(&of_tablo(&tablo, "")).await.expect(204);
    assert_eq!(sockets[2].next("closed").await["code"], 4403);
}

#[tokio::test]
async fn a_reader_who_never_reads_holds_nobody_up() {
    let (install, tablo, client) = start().await;
    let _stalled = client.socket(&tablo).await;
    let mut reader = install.owner.socket(&tablo).await;
    // 12 MB, which is more than the stalled socket's buffers hold.
    let flood = "insert into messages (organization_id, tablo_id, id, author_id, key, body, internal, created_at)
        select organization_id, id, gen_random_uuid(), created_by, gen_random_uuid(), repeat('🎉', 10000), false, now()
        from tablos, generate_series(1, 300)";
    sqlx::raw_sql(flood).execute(install.database()).await.unwrap();
    say(&client, &tablo, "last").await;
    for _ in 0..300 {
        reader.next("message").await;
    }
    assert_eq!(reader.next("message").await["message"]["body"], "last");
}

#[tokio::test]
async fn unread_counts_others_visible_messages_until_they_are_read() {
    let (install, tablo, client) = start().await;
    let first = say(&install.owner, &tablo, "one").await;
    say(&install.owner, &tablo, "two").await;
    say(&client, &tablo, "own").await;
    install.owner.create(&data(&tablo, "messages"), json!({ "body": "hidden", "internal": true })).await;
    assert_eq!(client.list("/api/v1/tablos", "unread").await, [2]);
    client.post(&data(&tablo, &format!("messages/{first}/read")), json!({})).await.expect(204);
    assert_eq!(client.list("/api/v1/tablos", "unread").await, [1]);
}

#[tokio::test]
async fn an_edit_is_marked_and_a_deletion_erases_the_text() {
    let (install, tablo, client) = start().await;
    let path = data(&tablo, &format!("messages/{}", say(&client, &tablo, "first").await));
    let mut socket = install.owner.socket(&tablo).await;
    client.patch(&path, json!({ "body": "x".repeat(10_001) })).await.invalid("body");
    client.patch(&path, json!({ "body": "second" })).await.expect(200);
    assert_eq!(socket.next("message").await["message"]["edited"], true);
    client.delete(&path).await.expect(204);
    let gone = socket.next("message").await["message"].take();
    assert_eq!((&gone["deleted"], &gone["body"]), (&json!(true), &json!("")));
    assert!(client.list(&data(&tablo, "messages"), "id").await.is_empty());
}
