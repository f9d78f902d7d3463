//! Nothing internal reaches a client by any road.

use serde_json::json;
use tablo_model::account::Role;
use tablo_server::testing::{Browser, PICTURE};

use crate::endpoints::{self, Ids};

const MARKER: &str = "MARKER";

/// The headers and body of everything about a tablo that can be read: pages, server functions, JSON, search, the
/// inbox, the zip and the calendar feed.
async fn read_everything(browser: &Browser, ids: &Ids) -> Vec<(&'static str, String)> {
    let mut answers = Vec::new();
    for endpoint in endpoints::all()
        .iter()
        .filter(|endpoint| endpoint.is_read() && ["reader", "signed-in"].contains(&endpoint.rule))
    {
        let reply = endpoint.call(browser, ids).await;
        let is_zip = reply.header("content-type") == "application/zip";
        let text =
            if is_zip { reply.unzipped().into_iter().map(|(name, text)| name + &text).collect() } else { reply.text() };
        answers.push((endpoint.path, format!("{} {text}", reply.header("content-disposition"))));
    }
    let feed = browser.post(&format!("/api/v1/tablos/{}/calendar-feed", ids["tablo"]), json!({})).await.expect(201);
    let feed = format!("/calendar/{}", feed["url"].as_str().unwrap().rsplit('/').next().unwrap());
    answers.push(("the feed", browser.get(&feed).await.text()));
    browser.delete(&format!("/api/v1/tablos/{}/calendar-feed", ids["tablo"])).await.expect(204);
    answers
}

/// Without what differs from one request to the next: the nonce, the time and a fresh message key.
fn steady(answer: &str) -> String {
    ["nonce=\"", "once=", "\"form_key\":\"", "\"now\":\"", "\"key\":\"", "name=\"key\" value=\""].iter().fold(
        answer.lines().filter(|line| !line.starts_with("DTSTAMP")).collect::<String>(),
        |text, opening| {
            let pieces = text.split(opening).enumerate();
            pieces.map(|(index, piece)| if index == 0 { piece } else { piece.split_once('"').unwrap().1 }).collect()
        },
    )
}

/// To shared items of each kind, and as all that a message holds.
async fn attach_a_hidden_file(staff: &Browser, shared: &Ids) {
    let (tablo, data) = (&shared["tablo"], format!("/api/v1/tablo-data/{}", shared["tablo"]));
    let upload = format!("/api/v1/tablo-files/{tablo}/upload?internal=true");
    let file_ids = [staff.upload(&upload, &format!("{MARKER} attached"), PICTURE).await.id()];
    for (list, text) in [("tasks", "Shared"), ("comments", "Shared"), ("messages", "Shared"), ("messages", "")] {
        let item = json!({ "title": text, "body": text, "task_id": shared["task"], "file_ids": file_ids });
        staff.create(&format!("{data}/{list}"), item).await;
    }
}

#[tokio::test]
async fn a_marker_in_every_kind_of_internal_item_is_in_no_byte_that_a_client_gets() {
    let install = crate::install().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let member = install.person_on(&tablo, Role::Member, "member@example.com").await;
    let mut shared = endpoints::fill_tablo(owner, &tablo, "Shared", false).await;
    endpoints::give_feedback(owner, &client, &mut shared).await;
    attach_a_hidden_file(owner, &shared).await;
    read_everything(&client, &shared).await;
    let before = read_everything(&client, &shared).await;
    let (mut socket, mut staff_socket) = (client.socket(&tablo).await, owner.socket(&tablo).await);
    socket.next("presence").await;
    socket.received.clear();

    let mut hidden = shared.clone();
    hidden.extend(endpoints::fill_tablo(owner, &tablo, MARKER, true).await);
    let data = format!("/api/v1/tablo-data/{tablo}");
    let unmarked_child = json!({
        "title": MARKER, "name": MARKER, "etape_id": hidden["etape"], "parent_id": hidden["folder"],
        "assignee_id": client.account
    });
    let task = owner.create(&format!("{data}/tasks"), unmarked_child.clone()).await;
    owner.patch(&format!("{data}/tasks/{task}"), json!({ "status": "done" })).await.expect(200);
    owner
        .create(&format!("{data}/tasks"), json!({ "title": MARKER, "etape_id": shared["etape"], "internal": true }))
        .await;
    let aside = json!({ "task_id": shared["task"], "body": format!("@Sample member {MARKER}"), "internal": true });
    owner.create(&format!("{data}/comments"), aside).await;
    let pin = json!({ "version": 1, "page": 1, "x": 0.5, "y": 0.5 });
    let aside = json!({ "file_id": shared["file"], "body": MARKER, "pin": pin, "internal": true });
    let pin = format!("{data}/comments/{}", owner.create(&format!("{data}/comments"), aside).await);
    owner.create(&format!("{pin}/task"), json!({})).await;
    owner.patch(&pin, json!({ "resolved": true })).await.expect(200);
    let on_a_shared_task = [("task_id", shared["task"].as_str()), ("internal", "true")];
    let files = [(MARKER, MARKER.as_bytes())];
    owner.post_with_files(&format!("{data}/comments/upload"), &on_a_shared_task, &files).await.expect(201);
    owner.post_with_files(&format!("{data}/tasks/{task}/files"), &[], &files).await.expect(200);
    let folder = owner.create(&format!("{data}/folders"), unmarked_child).await;
    owner
        .upload(&format!("/api/v1/tablo-files/{tablo}/upload?folder_id={folder}"), MARKER, MARKER.as_bytes())
        .await
        .expect(201);
    staff_socket.send(json!({ "type": "typing", "internal": true })).await;
    staff_socket.send(json!({ "type": "message", "body": MARKER, "internal": true })).await;
    staff_socket.next("message").await;
    staff_socket.next("message").await;

    // Not a count, a percentage or an entry of the activity has moved.
    for ((path, before), (_, after)) in before.iter().zip(read_everything(&client, &shared).await) {
        assert_eq!(steady(before), steady(&after), "{path}");
    }
    for (path, answer) in read_everything(&client, &hidden).await {
        // A search page repeats what was typed into it.
        let answer = if path == "/search" {
            answer.split("</form>").last().unwrap().replace(r#""typed":"MARKER"#, "")
        } else {
            answer
        };
        assert!(!answer.contains(MARKER) && !answer.contains("owner@example.com"), "{path}: {answer}");
    }
    // In a picture of a page, the marker is no text to look for.
    for picture in ["pages/1", "preview"] {
        let path = format!("/api/v1/tablo-files/{tablo}/{}/{picture}", hidden["pdf"]);
        assert_eq!((member.get(&path).await.status, client.get(&path).await.status), (200, 404));
    }
    // Each road does carry the marker to staff, so its absence above means something.
    let mails = install.mail_after(chrono::TimeDelta::minutes(3)).await;
    for (to, has_marker) in [("client@example.com", false), ("member@example.com", true)] {
        let mail = mails.iter().find(|mail| mail.to == to).unwrap();
        assert_eq!(
            [&mail.subject, &mail.text, &mail.html].iter().any(|part| part.contains(MARKER)),
            has_marker,
            "{to}"
        );
    }
    let seen_by_staff = read_everything(&member, &hidden).await;
    let roads: Vec<_> =
        seen_by_staff.iter().filter(|(_, answer)| answer.contains(MARKER)).map(|(path, _)| *path).collect();
    for road in ["/api/v1/search", "/api/v1/notifications", "/inbox", "the feed", "/api/v1/tablos/{tablo}/export.zip"] {
        assert!(roads.contains(&road) && roads.len() >= 20, "{road} in {roads:?}");
    }
    let csv = format!("/api/v1/tablos/{tablo}/export.csv");
    assert!(member.get(&csv).await.text().contains(MARKER));
    assert!(!member.get(&format!("{csv}?view_as={}", client.account)).await.text().contains(MARKER));

    owner.create(&format!("{data}/messages"), json!({ "body": "The end" })).await;
    assert_eq!(socket.next("message").await["message"]["body"], "The end");
    socket.received.retain(|frame| frame["type"] != "heartbeat");
    assert_eq!(
        socket.received.len(),
        1,
        "the client's socket did not even hear that something changed: {:?}",
        socket.received
    );
}
