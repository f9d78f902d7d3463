//! A version that only the team sees, until they share it.

use crate::prelude::*;
use crate::sign_offs::ask;

async fn add_draft(staff: &Browser, file: &str, content: &[u8]) -> i64 {
    let uploaded =
        staff.upload(&format!("{file}/versions?internal=true&ask_again=true&note=Secret"), "x", content).await;
    uploaded.expect(201)["draft"].as_i64().unwrap()
}

async fn share(staff: &Browser, file: &str, draft: i64) -> Reply {
    staff
        .patch(&format!("{file}/versions/{draft}"), json!({ "internal": false, "ask_again": true, "note": "Bolder" }))
        .await
}

#[tokio::test]
async fn nothing_that_a_client_reads_changes_until_it_is_shared() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let file = files_of(&tablo, &owner.upload(&files_of(&tablo, "upload"), "Deck.pdf", &pdf(&["First"])).await.id());
    ask(&install, &tablo, &file, &[&client], json!({})).await;
    install.mail_after(TimeDelta::minutes(3)).await;
    let read = async || {
        let mut all = Vec::new();
        let lists = ["files", "approvals", "comments"].map(|list| data(&tablo, list));
        let others =
            [format!("{file}/versions"), format!("{file}/preview"), file.clone(), "/api/v1/search?q=margin".into()];
        for path in lists.iter().chain(&others) {
            all.push(client.get(path).await.text());
        }
        (all, client.get(&of_tablo(&tablo, "/export.zip")).await.unzipped().into_keys().collect::<Vec<_>>())
    };
    let before = read().await;

    let (abandoned, chosen) =
        (add_draft(owner, &file, &pdf(&["Margin"])).await, add_draft(owner, &file, &pdf(&["Second"])).await);
    let pin = json!({ "version": chosen, "page": 1, "x": 0.5, "y": 0.5 });
    add(owner, &tablo, "comments", json!({ "file_id": id_of(&file), "body": "Margin", "pin": pin })).await;
    assert!(install.mail_after(TimeDelta::minutes(3)).await.is_empty());
    assert_eq!(read().await, before);
    for path in ["", "/preview", "/pages/1"] {
        client.get(&format!("{file}{path}?version={chosen}")).await.expect(404);
        owner.get(&format!("{file}{path}?version={chosen}")).await.expect(200);
    }
    assert_eq!(owner.list("/api/v1/search?q=margin", "internal").await, [true, true]);
    assert!(owner.get(&of_tablo(&tablo, "/export.zip")).await.unzipped().contains_key("drafts/2/Deck.pdf"));

    let at_once = join_all([share(owner, &file, chosen), share(owner, &file, chosen)]).await;
    assert_eq!(at_once[0].status + at_once[1].status, 200 + 404);
    assert_eq!(client.list(&format!("{file}/versions"), "version").await, [2, 1]);
    assert_eq!(client.list(&data(&tablo, "approvals"), "state").await, ["waiting", "superseded"]);
    assert_eq!(client.list("/api/v1/approvals", "note").await, ["Bolder"]);
    assert_eq!(client.list("/api/v1/search?q=second", "title").await, ["Deck.pdf"]);
    assert!(client.list("/api/v1/search?q=margin", "id").await.is_empty());
    assert_eq!(owner.list(&data(&tablo, "comments"), "pin").await[0]["version"], 2);

    let cleared = json!({ "internal": false, "note": "" });
    let shared = owner.patch(&format!("{file}/versions/{}", add_draft(owner, &file, b"third").await), cleared).await;
    assert_eq!(shared.expect(200)["note"], "");

    assert_eq!(add_draft(owner, &file, b"fourth").await, -4, "a number is not used again");
    owner.upload(&format!("{file}/versions"), "x", b"at once").await.expect(201);
    owner.delete(&format!("{file}/versions/{abandoned}")).await.expect(204);
    assert_eq!(owner.list(&format!("{file}/versions"), "version").await, [4, 3, 2, 1, -4]);
}

#[tokio::test]
async fn hiding_sharing_and_restoring_its_file_leave_a_draft_a_draft() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, file) = (&install.owner, add_file(&client, &tablo, "", "Copy.txt", "theirs").await);
    add_draft(owner, &file, b"draft").await;
    for internal in [true, false] {
        owner.patch(&file, json!({ "internal": internal })).await.expect(200);
    }
    owner.delete(&file).await.expect(204);
    restore(owner, &file).await.expect(200);
    owner.delete(&format!("{file}/versions/1")).await.refused(409, "conflict");
    let revised = client.upload(&format!("{file}/versions"), "Copy.txt", b"still theirs").await.expect(201);
    assert_eq!([&revised["version"], &revised["draft"]], [&json!(2), &Value::Null]);
    assert_eq!(client.list(&format!("{file}/versions"), "version").await, [2, 1]);
}
