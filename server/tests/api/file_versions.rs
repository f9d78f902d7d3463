use crate::prelude::*;

async fn upload(staff: &Browser, tablo: &str, query: &str, content: &str) -> String {
    let id =
        staff.upload(&format!("/api/v1/tablo-files/{tablo}/upload{query}"), "quote.txt", content.as_bytes()).await.id();
    format!("/api/v1/tablo-files/{tablo}/{id}")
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
            "moved out" => (file.clone(), json!({ "folder_id": null })),
            "folder unmarked" => (folder(&outer), json!({ "internal": false })),
            "folder moved out" => (folder(&inner), json!({ "parent_id": null })),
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
    owner.delete(&format!("{file}/versions/2")).await.refused(409, "conflict");

    upload(owner, &tablo, "", "by mistake").await;
    let question = json!({ "kind": "file", "subject_id": id, "approver_ids": [client.account] });
    owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    owner.delete(&format!("{file}/versions/3")).await.expect(204);
    owner.delete(&format!("{file}/versions/3")).await.refused(404, "not_found");
    assert_eq!(client.get(&file).await.text(), "cleaned");
    assert_eq!(client.list(&data(&tablo, "approvals"), "state").await, ["superseded"]);

    upload(&client, &tablo, "", "signed").await;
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
