use crate::prelude::*;

#[tokio::test]
async fn a_new_name_shows_on_old_work_and_bad_settings_are_refused() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    owner.create(&data(&tablo, "messages"), json!({ "body": "x" })).await;
    assert_eq!(owner.patch(ME, json!({ "name": "Renamed", "locale": "fr" })).await.expect(200)["locale"], "fr");
    assert_eq!(owner.list(&data(&tablo, "messages"), "author").await[0]["name"], "Renamed");
    for field in ["name", "locale", "time_zone", "theme"] {
        owner.patch(ME, json!({ field: " " })).await.invalid(field);
    }
}

#[tokio::test]
async fn an_avatar_becomes_a_small_square_and_anything_else_is_refused() {
    let install = Install::start().await;
    let (owner, path) = (&install.owner, "/api/v1/user/me/avatar");
    owner.upload(path, "me.svg", b"<svg/>").await.invalid("file");
    let mut enormous =
        b"GIF89a\xff\xff\xff\xff\x00\x00\x00,\x00\x00\x00\x00\xff\xff\xff\xff\x00\x02\x02D\x01\x00;".to_vec();
    enormous.resize(100, 0);
    owner.upload(path, "bomb.gif", &enormous).await.invalid("file");

    owner.upload(path, "me.png", &png(300, 200)).await.expect(204);
    let id = owner.get(ME).await.json()["avatar_id"].take();
    let picture = Pixels::of(&owner.get(&format!("/api/v1/avatars/{}", id.as_str().unwrap())).await.body);
    assert_eq!((picture.width, picture.height), (160, 160));
}
