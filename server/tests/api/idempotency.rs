//! A `POST` with an `Idempotency-Key` happens once.

use crate::prelude::*;

fn keyed(browser: &Browser, key: &str) -> Browser {
    browser.with_header("idempotency-key", key)
}

#[tokio::test]
async fn the_same_key_gets_the_first_answer_for_a_day_however_often_it_comes_at_once() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, tasks) = (keyed(&install.owner, "one"), data(&tablo, "tasks"));
    let send = async || owner.post(&tasks, json!({ "title": "Logo" })).await.expect(201);
    let answers = join_all((0..5).map(|_| send())).await;
    assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:#?}");

    owner
        .patch(&format!("{tasks}/{}", answers[0]["id"].as_str().unwrap()), json!({ "title": "New" }))
        .await
        .expect(200);
    install.backend.clock.advance(TimeDelta::hours(23));
    install.clean_up().await;
    assert_eq!(send().await, answers[0]);
    assert_eq!(owner.list(&tasks, "title").await, ["New"]);
    install.backend.clock.advance(TimeDelta::hours(2));
    assert_ne!(send().await["id"], answers[0]["id"]);
}

#[tokio::test]
async fn a_key_belongs_to_one_person_and_one_request() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, messages, hello) = (keyed(&install.owner, "one"), data(&tablo, "messages"), json!({ "body": "Hello" }));
    let first = owner.create(&messages, hello.clone()).await;
    owner.post(&messages, json!({ "body": "Other" })).await.invalid("Idempotency-Key");
    owner.post(&data(&install.tablo("Other").await, "messages"), hello.clone()).await.invalid("Idempotency-Key");
    assert_ne!(keyed(&client, "one").create(&messages, hello.clone()).await, first);
    let (program, _) = install.with_token(&install.owner, false).await;
    assert_eq!(keyed(&program, "one").create(&messages, hello.clone()).await, first);

    for key in [String::new(), "k".repeat(256)] {
        keyed(&client, &key).post(&messages, hello.clone()).await.invalid("Idempotency-Key");
    }
    assert_eq!(client.list(&messages, "body").await, ["Hello"; 2]);
}

#[tokio::test]
async fn an_upload_is_known_by_its_parts_whatever_their_boundary() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, upload) = (keyed(&install.owner, "one"), files_of(&tablo, "upload"));
    let first = owner.upload(&upload, "a.txt", b"one").await.expect(201);
    let again = "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.txt\"\r\n\r\none\r\n--b--\r\n";
    let with_other_boundary = owner.with_header("content-type", "multipart/form-data; boundary=b");
    assert_eq!(with_other_boundary.send("POST", &upload, again).await.expect(201), first);
    owner.upload(&upload, "a.txt", b"two").await.invalid("Idempotency-Key");
    assert_eq!(owner.list(&data(&tablo, "files"), "version").await, [1]);

    let (importer, import) = (keyed(&install.owner, "two"), of_tablo(&tablo, "/import"));
    for _ in 0..2 {
        importer.upload(&import, "tasks.csv", b"title\nLogo\n").await.expect(201);
    }
    assert_eq!(owner.list(&data(&tablo, "tasks"), "title").await, ["Logo"]);
}

#[tokio::test]
async fn a_refusal_that_the_sender_can_mend_is_not_kept_and_a_kept_token_cannot_be_read() {
    let install = Install::start().await;
    let (owner, tokens, script) =
        (keyed(&install.owner, "one"), format!("{ME}/tokens"), json!({ "name": "Script", "read_only": true }));
    install.backend.clock.advance(TimeDelta::minutes(16));
    owner.post(&tokens, script.clone()).await.refused(403, "reauthentication_required");
    install.owner.post("/api/v1/auth/reauthenticate", json!({ "password": PASSWORD })).await.expect(204);
    let token = owner.post(&tokens, script.clone()).await.expect(201)["token"].take();
    assert_eq!(owner.post(&tokens, script).await.expect(201)["token"], token);

    let kept = sqlx::query_scalar::<_, Vec<u8>>("select answer from first_answers").fetch_one(install.database()).await;
    assert!(!String::from_utf8_lossy(&kept.unwrap()).contains(token.as_str().unwrap()));
}

#[tokio::test]
async fn someone_who_is_shut_out_gets_no_earlier_answer() {
    let (install, tablo, client) = with_a_client().await;
    let (messages, hello) = (data(&tablo, "messages"), json!({ "body": "Hello" }));
    keyed(&client, "one").create(&messages, hello.clone()).await;
    install.owner.patch(&format!("{ORGANIZATION}/clients/{}", client.account), json!({ "is_active": false })).await;
    for key in ["one", "two"] {
        keyed(&client, key).post(&messages, hello.clone()).await.expect(401);
    }
}
