//! Where an upload goes.

use crate::prelude::*;

#[tokio::test]
async fn two_photos_of_one_name_are_both_kept_when_that_is_asked_for() {
    let (install, tablo, client) = with_a_client().await;
    let (upload, keep_both) = (files_of(&tablo, "upload"), files_of(&tablo, "upload?keep_both=true"));
    for expected in ["é.jpg", "é (2).jpg", "é (3).jpg"] {
        let file = client.upload(&keep_both, "é.jpg", b"x").await.expect(201);
        assert_eq!((&file["name"], &file["version"]), (&json!(expected), &json!(1)));
    }
    assert_eq!(client.upload(&keep_both, "e\u{301}.jpg", b"x").await.expect(201)["name"], "e\u{301} (4).jpg");
    assert_eq!(install.owner.upload(&upload, "é.jpg", b"x").await.expect(201)["version"], 2);

    install.owner.upload(&format!("{upload}?internal=true"), "plan.txt", b"x").await.expect(201);
    let shared = install.owner.upload(&keep_both, "plan.txt", b"x").await.expect(201);
    assert_eq!((&shared["name"], &shared["internal"]), (&json!("plan.txt"), &json!(false)), "no number tells of it");
}

#[tokio::test]
async fn a_path_makes_its_folders_once_and_never_enters_a_hidden_one() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, folders) = (&install.owner, data(&tablo, "folders"));
    let into = |path: &str| files_of(&tablo, &format!("upload?path={path}"));
    let hidden = owner.upload(&into("Photos/Drafts&internal=true"), "a", b"x").await.expect(201);
    assert_eq!(client.list(&folders, "name").await, [""; 0]);

    let first = client.upload(&into("Photos/Shop"), "a", b"x").await.expect(201);
    let second = client.upload(&into("/../photos//SHOP/"), "b", b"x").await.expect(201);
    assert_eq!((&first["folder_id"], &first["internal"]), (&second["folder_id"], &json!(false)));
    assert_eq!(client.list(&folders, "name").await, ["Photos", "Shop"]);
    for folder in owner.list(&folders, "id").await {
        owner.patch(&format!("{folders}/{}", folder.as_str().unwrap()), json!({ "internal": true })).await.expect(200);
    }

    client
        .upload(&into(&format!("x&folder_id={}", hidden["folder_id"].as_str().unwrap())), "a", b"x")
        .await
        .invalid("folder_id");
    client.upload(&into(&"deep/".repeat(21)), "a", b"x").await.invalid("path");
    client.upload(&into("a%00b"), "a", b"x").await.invalid("path");
    assert_eq!(owner.list(&folders, "id").await.len(), 4);
}

#[tokio::test]
async fn a_new_version_goes_to_its_file_whatever_it_is_called() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let id = owner.upload(&files_of(&tablo, "upload"), "Quote.pdf", b"one").await.id();
    let versions = files_of(&tablo, &format!("{id}/versions"));

    let file = owner.upload(&versions, "quote-final-2.PDF", b"two").await.expect(201);
    assert_eq!((&file["id"], &file["name"], &file["version"]), (&json!(id), &json!("Quote.pdf"), &json!(2)));
    assert_eq!(client.get(&files_of(&tablo, &id)).await.text(), "two");
    owner.upload(&versions, "Quote.docx", b"three").await.invalid("file");

    owner.patch(&files_of(&tablo, &id), json!({ "internal": true })).await.expect(200);
    client.upload(&versions, "Quote.pdf", b"three").await.refused(404, "not_found");
    assert_eq!(owner.list(&versions, "version").await, [2, 1]);
}

#[tokio::test]
async fn whatever_an_upload_is_called_it_is_never_sent_as_a_page() {
    let (install, tablo, client) = with_a_client().await;
    let content = b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>";
    for (name, format, content_type) in [
        ("a.svg", "picture", "application/octet-stream"),
        ("a.html", "text", "application/octet-stream"),
        ("a.png", "other", "application/octet-stream"),
        ("a.MOV", "video", "video/quicktime"),
        ("a.mp3", "audio", "audio/mpeg"),
    ] {
        let file = install.owner.upload(&files_of(&tablo, "upload"), name, content).await;
        let sent = client.get(&files_of(&tablo, &file.id())).await;
        assert_eq!((&file.json()["format"], sent.header("content-type")), (&json!(format), content_type));
        assert!(sent.header("content-disposition").starts_with("attachment"));
        assert!(sent.header("content-security-policy").ends_with("sandbox"));
        assert_eq!(sent.header("x-content-type-options"), "nosniff");
    }
}
