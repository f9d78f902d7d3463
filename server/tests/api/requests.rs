use crate::prelude::*;

#[tokio::test]
async fn a_request_becomes_a_task_or_is_declined_with_a_reason() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let (requests, input) =
        (data(&tablo, "requests"), json!({ "title": "Gift cards", "description": "Before the holidays" }));
    client.post(&requests, input.clone()).await.refused(409, "conflict");
    owner.patch(&of_tablo(&tablo, ""), json!({ "accepts_requests": true })).await.expect(200);
    let [first, second] = [client.create(&requests, input.clone()).await, client.create(&requests, input).await]
        .map(|id| format!("{requests}/{id}"));
    assert_eq!(owner.list("/api/v1/requests", "state").await, ["open", "open"]);

    let acceptance = format!("{first}/accept");
    let clicks = join_all([(); 2].map(|()| owner.post(&acceptance, json!({})))).await;
    assert_eq!(clicks[0].status + clicks[1].status, 200 + 409);
    assert_eq!(client.list(&data(&tablo, "tasks"), "description").await, ["Before the holidays"]);
    let task = data(&tablo, &format!("tasks/{}", client.get(&first).await.json()["task_id"].as_str().unwrap()));
    owner.patch(&task, json!({ "status": "in_progress" })).await.expect(200);
    assert_eq!(client.get(&first).await.json()["task_status"], "in_progress");
    owner.patch(&task, json!({ "internal": true })).await.expect(200);
    assert_eq!(client.get(&first).await.json()["task_id"], Value::Null);
    owner.delete(&task).await.expect(204);

    owner.post(&format!("{second}/decline"), json!({ "reason": " " })).await.invalid("reason");
    owner.post(&format!("{second}/decline"), json!({ "reason": "Asked twice" })).await.expect(200);
    assert_eq!(client.list(&requests, "reason").await, ["Asked twice", ""]);
    assert_eq!(client.list("/api/v1/notifications", "kind").await, ["request_declined", "request_accepted"]);
}

#[tokio::test]
async fn an_attachment_never_replaces_a_file_and_a_refused_request_leaves_none() {
    let install = Install::start().await;
    let owner = &install.owner;
    let tablo = owner.create("/api/v1/tablos", json!({ "name": "Sample", "accepts_requests": true })).await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "logo.png", b"ours").await.id();
    let hidden = owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload?internal=true"), "quote", b"x").await.id();
    let submit = async |title: &str| submit_with_file(&client, &tablo, title).await;
    submit("").await.invalid("title");
    assert_eq!(submit("Like this").await.expect(201)["attachments"][0]["name"], "logo (2).png");
    assert_eq!(client.list(&data(&tablo, "files"), "version").await, [1, 1]);
    client.post(&data(&tablo, "requests"), json!({ "title": "x", "file_ids": [hidden] })).await.invalid("file_ids");
}

#[tokio::test]
async fn an_attachment_is_kept_by_the_tablos_organization_whichever_the_sender_works_in() {
    let install = Install::start().await;
    let stranger =
        install.person_in(install.add_organization("Other").await, Role::Owner, "stranger@example.com").await;
    let tablo = stranger.create("/api/v1/tablos", json!({ "name": "Theirs", "accepts_requests": true })).await;
    stranger
        .create("/api/v1/organization/members", json!({ "email": "owner@example.com", "name": "x", "role": "admin" }))
        .await;
    let request = submit_with_file(&install.owner, &tablo, "Like this").await.expect(201);
    let file = format!("/api/v1/tablo-files/{tablo}/{}", request["attachments"][0]["id"].as_str().unwrap());
    assert_eq!(stranger.get(&file).await.text(), "theirs");
}

async fn submit_with_file(sender: &Browser, tablo: &str, title: &str) -> Reply {
    let part = "--cut\r\nContent-Disposition: form-data; name=";
    let body =
        format!("{part}\"file\"; filename=\"logo.png\"\r\n\r\ntheirs\r\n{part}\"title\"\r\n\r\n{title}\r\n--cut--\r\n");
    sender
        .with_header("content-type", "multipart/form-data; boundary=cut")
        .send("POST", &data(tablo, "requests/upload"), body)
        .await
}

#[tokio::test]
async fn the_task_keeps_a_requests_files_and_its_text_looks_the_same() {
    let text = "- [ ] 2*3*4 cm\n# of copies: 5";
    for (is_plain, description, boxes) in [(true, "\\- \\[ ] 2\\*3\\*4 cm\n\\# of copies: 5", 0), (false, text, 1)] {
        let (install, tablo, client) = with_a_client().await;
        let (owner, photo) = (&install.owner, [("photo.gif", PICTURE)]);
        owner.patch(&of_tablo(&tablo, ""), json!({ "accepts_requests": true })).await.expect(200);
        let fields = [("title", "Cards"), ("description", text)];
        let request = client.post_with_files(&data(&tablo, "requests/upload"), &fields, &photo).await.id();
        let file = owner.upload(&files_of(&tablo, "upload"), "logo.gif", PICTURE).await.id();
        let fields = [("file_id", &*file), ("body", text)];
        let comment = client.post_with_files(&data(&tablo, "comments/upload"), &fields, &photo).await.id();
        if is_plain {
            let as_before_markdown = "update requests set is_plain = true; update comments set is_plain = true";
            sqlx::raw_sql(as_before_markdown).execute(install.database()).await.unwrap();
        }
        owner.post(&data(&tablo, &format!("requests/{request}/accept")), json!({})).await.expect(200);
        owner.create(&data(&tablo, &format!("comments/{comment}/task")), json!({})).await;

        let tasks = client.get(&data(&tablo, "tasks")).await.expect(200);
        for (task, name) in [(&tasks["items"][0], "photo.gif"), (&tasks["items"][1], "photo (2).gif")] {
            assert!(task["files"].to_string().contains(name), "{task}");
            assert_eq!((&task["description"], &task["checklist"]["total"]), (&json!(description), &json!(boxes)));
        }
    }
}
