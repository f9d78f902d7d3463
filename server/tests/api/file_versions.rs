use crate::prelude::*;

async fn upload(staff: &Browser, tablo: &str, query: &str, content: &str) -> String {
    add_file(staff, tablo, query, "quote.txt", content).await
}

async fn zipped_versions(reader: &Browser, tablo: &str) -> Vec<String> {
    let entries = reader.get(&of_tablo(tablo, "/export.zip")).await.unzipped().into_iter();
    entries.filter(|(name, _)| name.ends_with("quote.txt")).map(|(_, content)| content).collect()
}

#[tokio::test]
async fn sharing_by_any_road_shows_only_the_newest_version_and_later_ones() {
    let install = Install::start().await;
    let owner = &install.owner;
    for road in ["unmarked", "moved out", "folder unmarked", "folder moved out", "restored and unmarked"] {
        let tablo = install.tablo(road).await;
        let client = install.person_on(&tablo, Role::Client, &format!("{tablo}@example.com")).await;
        let outer = owner.create(&data(&tablo, "folders"), json!({ "name": "Outer", "internal": true })).await;
        let inner = owner.create(&data(&tablo, "folders"), json!({ "name": "Inner", "parent_id": outer })).await;
        let place = if road == "unmarked" { "?internal=true".to_owned() } else { format!("?folder_id={inner}") };
        upload(owner, &tablo, &place, "our margin").await;
        let file = upload(owner, &tablo, &place, "cleaned").await;

        let folder = |id: &str| data(&tablo, &format!("folders/{id}"));
        if road == "restored and unmarked" {
            owner.delete(&folder(&outer)).await.expect(204);
            owner.post(&format!("{file}/restore"), json!({})).await.expect(200);
        }
        let (path, change) = match road {
            "moved out" => (file.clone(), json!({ "folder_id": null, "internal": false })),
            "folder unmarked" => (folder(&outer), json!({ "internal": false })),
            "folder moved out" => (folder(&inner), json!({ "parent_id": null, "internal": false })),
            _ => (file.clone(), json!({ "internal": false })),
        };
        owner.patch(&path, change).await.expect(200);
        let place = if road.starts_with("folder") { place } else { String::new() };
        upload(owner, &tablo, &place, "later").await;

        client.get(&format!("{file}?version=1")).await.refused(404, "not_found");
        owner.get(&format!("{file}?version=1&view_as={}", client.account)).await.refused(404, "not_found");
        assert_eq!(client.get(&format!("{file}?version=2")).await.text(), "cleaned", "{road}");
        assert_eq!(client.list(&format!("{file}/versions"), "version").await, [3, 2], "{road}");
        assert_eq!(zipped_versions(&client, &tablo).await, ["cleaned", "later"], "{road}");
        let uploads = sqlx::raw_sql("select from activity").execute(&mut *install.transaction_of(&client).await).await;
        assert_eq!(uploads.unwrap().rows_affected(), 2, "{road}");

        assert_eq!(owner.list(&format!("{file}/versions"), "internal").await, [false, false, true], "{road}");
        assert_eq!(zipped_versions(owner, &tablo).await, ["our margin", "cleaned", "later"], "{road}");
    }
}

#[tokio::test]
async fn deleting_a_version_uncovers_no_hidden_one_and_frees_no_number() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    upload(owner, &tablo, "?internal=true", "our margin").await;
    let file = upload(owner, &tablo, "", "cleaned").await;
    let id = owner.patch(&file, json!({ "internal": false })).await.expect(200)["id"].take();
    for internal in [true, false] {
        owner.patch(&file, json!({ "internal": internal })).await.expect(200);
        owner.delete(&format!("{file}/versions/2")).await.refused(409, "conflict");
    }

    upload(owner, &tablo, "", "by mistake").await;
    let question = json!({ "kind": "file", "subject_id": id, "approver_ids": [client.account] });
    owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    owner.delete(&format!("{file}/versions/3")).await.expect(204);
    owner.delete(&format!("{file}/versions/3")).await.refused(404, "not_found");
    assert_eq!(client.get(&file).await.text(), "cleaned");
    assert_eq!(client.list(&data(&tablo, "approvals"), "state").await, ["superseded"]);

    upload(owner, &tablo, "", "signed").await;
    owner.delete(&format!("{file}/versions/1")).await.expect(204);
    assert_eq!(owner.list(&format!("{file}/versions"), "version").await, [4, 2]);
    assert_eq!(zipped_versions(owner, &tablo).await, ["cleaned", "signed"]);
    assert_eq!(owner.list(&format!("{ORGANIZATION}/audit?action=deleted"), "detail").await.len(), 2);

    install.clean_up().await;
    let stored = install.backend.settings.data_dir.join("files").join(install.organization.to_string());
    assert_eq!(std::fs::read_dir(stored).unwrap().count(), 2);
    let by_client =
        sqlx::raw_sql("delete from file_versions").execute(&mut *install.transaction_of(&client).await).await;
    assert_eq!(by_client.unwrap().rows_affected(), 0);
}

#[tokio::test]
async fn hiding_a_file_and_sharing_it_again_gives_back_what_clients_had_and_no_more() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    upload(owner, &tablo, "", "first").await;
    let file = upload(owner, &tablo, "", "second").await;
    for (drafts, seen) in [(vec![], vec![2, 1]), (vec!["our margin", "cleaned"], vec![4, 2, 1])] {
        owner.patch(&file, json!({ "internal": true })).await.expect(200);
        for draft in drafts {
            upload(owner, &tablo, "", draft).await;
        }
        client.get(&file).await.expect(404);
        owner.patch(&file, json!({ "internal": false })).await.expect(200);
        assert_eq!(client.list(&format!("{file}/versions"), "version").await, seen);
    }
}

#[tokio::test]
async fn each_version_is_hidden_or_shared_by_itself_and_one_always_shows() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    upload(owner, &tablo, "", "first").await;
    let file = upload(owner, &tablo, "", "by mistake").await;
    let set = async |number: i32, internal: bool| {
        owner.patch(&format!("{file}/versions/{number}"), json!({ "internal": internal })).await
    };
    assert_eq!(set(2, true).await.expect(200)["internal"], true);
    assert_eq!(client.get(&file).await.text(), "first");
    assert_eq!(client.list(&data(&tablo, "files"), "version").await, [1]);
    assert_eq!(zipped_versions(&client, &tablo).await, ["first"]);
    assert_eq!(owner.get(&file).await.text(), "by mistake");
    set(1, true).await.refused(409, "conflict");
    set(3, false).await.refused(404, "not_found");

    set(2, false).await.expect(200);
    let at_once = join_all([set(1, true), set(2, true)]).await;
    assert_eq!(at_once[0].status + at_once[1].status, 200 + 409);
    assert_eq!(client.list(&format!("{file}/versions"), "version").await.len(), 1);
}

#[tokio::test]
async fn a_client_adds_versions_only_to_a_file_of_their_own() {
    let (install, tablo, client) = with_a_client().await;
    let other = install.person_on(&tablo, Role::Client, "other@example.com").await;
    let ours = upload(&install.owner, &tablo, "", "ours").await;
    let theirs = upload(&client, &tablo, "?keep_both=false", "theirs").await;
    assert_eq!(client.list(&data(&tablo, "files"), "name").await, ["quote (2).txt", "quote.txt"]);

    let revise = async |who: &Browser, file: &str| who.upload(&format!("{file}/versions"), "new.txt", b"new").await;
    revise(&client, &ours).await.refused(403, "forbidden");
    revise(&other, &theirs).await.refused(403, "forbidden");
    assert_eq!(revise(&client, &theirs).await.expect(201)["version"], 2);
    assert_eq!(client.get(&ours).await.text(), "ours");
}
