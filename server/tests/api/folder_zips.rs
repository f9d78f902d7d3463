//! A folder, or some files, as a zip.

use crate::prelude::*;

#[tokio::test]
async fn it_holds_the_newest_versions_that_its_reader_may_see() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let folder = async |item| owner.create(&data(&tablo, "folders"), item).await;
    let photos = folder(json!({ "name": "Photos" })).await;
    let inner = folder(json!({ "name": "Été", "parent_id": photos })).await;
    let hidden = folder(json!({ "name": "Raw", "parent_id": photos, "internal": true })).await;
    let put =
        async |folder: &str, name: &str| add_file(owner, &tablo, &format!("?folder_id={folder}"), name, name).await;
    let shop = put(&photos, "shop.txt").await;
    owner.upload(&format!("{shop}/versions"), "shop-final-2.txt", b"newest").await.expect(201);
    put(&inner, "sun.txt").await;
    put(&hidden, "raw.txt").await;
    owner.delete(&put(&photos, "deleted.txt").await).await.expect(204);
    add_file(owner, &tablo, "", "outside.txt", "outside").await;

    let zip = |query: &str| of_tablo(&tablo, &format!("/files.zip{query}"));
    let names = async |reader: &Browser, query: &str| -> Vec<String> {
        reader.get(&zip(query)).await.unzipped().into_keys().filter(|name| !name.ends_with('/')).collect()
    };
    let of_photos = format!("?folder_id={photos}");
    assert_eq!(names(&client, &of_photos).await, ["shop.txt", "Été/sun.txt"]);
    assert_eq!(names(owner, &of_photos).await, ["Raw/raw.txt", "shop.txt", "Été/sun.txt"]);
    assert_eq!(names(&client, "").await, ["Photos/shop.txt", "Photos/Été/sun.txt", "outside.txt"]);
    let reply = client.get(&zip(&of_photos)).await;
    assert!(reply.header("content-disposition").contains("Photos"));
    assert_eq!(reply.unzipped()["shop.txt"], "newest");
    client.get(&zip(&format!("?folder_id={hidden}"))).await.expect(404);
}

#[tokio::test]
async fn chosen_files_of_one_name_are_all_there_or_the_request_is_refused() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let folder = owner.create(&data(&tablo, "folders"), json!({ "name": "Old" })).await;
    let first = add_file(owner, &tablo, "", "notes.txt", "one").await;
    let second = add_file(owner, &tablo, &format!("?folder_id={folder}"), "notes.txt", "two").await;
    let hidden = add_file(owner, &tablo, "?internal=true", "margin.txt", "three").await;
    let zip = |files: &[&str]| {
        of_tablo(
            &tablo,
            &format!("/files.zip?ids={}", files.iter().map(|file| id_of(file)).collect::<Vec<_>>().join(",")),
        )
    };
    let mut contents: Vec<_> = client.get(&zip(&[&first, &second, &first])).await.unzipped().into_values().collect();
    contents.sort();
    assert_eq!(contents, ["one", "two"]);
    client.get(&zip(&[&first, &hidden])).await.expect(404);
    for wrong in [vec!["x"], vec![""], vec![first.as_str(); 501]] {
        client.get(&zip(&wrong)).await.invalid("ids");
    }
}
