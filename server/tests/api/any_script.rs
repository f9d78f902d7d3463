//! People's text, in whatever script they write it.

use crate::prelude::*;

#[tokio::test]
async fn names_sort_by_their_letters_and_numbers_page_after_page() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Zz").await);
    for name in ["Plan 10", "plan 2", "Zone", "Étude"] {
        owner.upload(&files_of(&tablo, "upload"), name, b"x").await.id();
        owner.create(&data(&tablo, "folders"), json!({ "name": name })).await;
        owner.create("/api/v1/organization/labels", json!({ "name": name })).await;
        install.tablo(name).await;
    }
    let (files, in_order) = (data(&tablo, "files"), ["Étude", "plan 2", "Plan 10", "Zone"]);
    assert_eq!(walk(owner, &files, "name").await, in_order);
    assert_eq!(walk(owner, "/api/v1/tablos", "name").await[..4], in_order);
    assert_eq!(owner.list(&data(&tablo, "folders"), "name").await, in_order);
    assert_eq!(owner.list("/api/v1/organization/labels", "name").await, in_order);

    let last = owner.list(&files, "id").await.remove(3);
    owner.patch(&files_of(&tablo, last.as_str().unwrap()), json!({ "name": "Plan 3" })).await.expect(200);
    assert_eq!(owner.list(&files, "name").await[2], "Plan 3");
}

#[tokio::test]
async fn the_zip_has_no_name_that_windows_keeps_for_a_device() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let folder = owner.create(&data(&tablo, "folders"), json!({ "name": "aux" })).await;
    for name in ["CON.txt", "Lpt¹ .tar.gz", "Contract.txt"] {
        owner.upload(&files_of(&tablo, &format!("upload?folder_id={folder}")), name, b"x").await.id();
    }
    let entries = owner.get(&of_tablo(&tablo, "/export.zip")).await.unzipped();
    for name in ["_CON.txt", "_Lpt¹ .tar.gz", "Contract.txt"] {
        assert!(entries.contains_key(&format!("files/_aux/{name}")), "{name} in {:?}", entries.keys());
    }
}
