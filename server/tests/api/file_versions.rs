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
