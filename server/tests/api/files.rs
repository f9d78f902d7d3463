use axum::body::{Body, Bytes};
use tablo_model::link::encode;

use crate::prelude::*;

async fn start() -> (Install, String, String) {
    let settings = Box::new(|settings: &mut tablo_server::settings::Settings| settings.max_upload = 12 << 20);
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let tablo = install.tablo("First").await;
    let files = format!("/api/v1/tablo-files/{tablo}");
    (install, tablo, files)
}

fn stored_objects(install: &Install) -> usize {
    std::fs::read_dir(install.backend.settings.data_dir.join("files").join(install.organization.to_string()))
        .map_or(0, Iterator::count)
}

#[tokio::test]
async fn a_name_in_any_script_survives_and_markup_is_only_ever_an_attachment() {
    let (install, _, files) = start().await;
    for name in ["Étape n°1 (final).html", "見積書 100%.svg", "تقرير; a=b.txt", "🎉"] {
        let uploaded = install.owner.upload(&format!("{files}/upload"), name, b"<svg onload=alert(1)>").await;
        assert_eq!((&uploaded.json()["name"], &uploaded.json()["size"]), (&json!(name), &json!(21)));
        let download = install.owner.get(&format!("{files}/{}", uploaded.id())).await;
        let disposition = download.header("content-disposition");
        assert!(
            disposition.starts_with("attachment;")
                && disposition.ends_with(&format!("filename*=UTF-8''{}", encode(name)))
        );
        assert_eq!(
            [download.header("content-type"), download.header("x-content-type-options")],
            ["application/octet-stream", "nosniff"]
        );
        assert!(download.header("content-security-policy").contains("sandbox"));
        install.owner.get(&format!("{files}/{}/preview", uploaded.id())).await.expect(404);
    }
    assert_eq!(
        install.owner.upload(&format!("{files}/upload"), "../../etc/passwd", b"").await.expect(201)["name"],
        "passwd"
    );
}

#[tokio::test]
async fn the_same_name_adds_a_version_and_keeps_the_old_one() {
    let (install, tablo, files) = start().await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let id = install.owner.upload(&format!("{files}/upload"), "Caf\u{e9}.txt", b"first").await.id();
    assert_eq!(install.owner.upload(&format!("{files}/upload"), "Cafe\u{301}.txt", b"second").await.id(), id);
    assert_eq!(client.get(&format!("{files}/{id}")).await.text(), "second");
    assert_eq!(client.get(&format!("{files}/{id}?version=1")).await.text(), "first");
    assert_eq!(client.list(&format!("{files}/{id}/versions"), "version").await, [2, 1]);
}

#[tokio::test]
async fn a_shared_and_an_internal_file_never_become_versions_of_each_other() {
    let (install, tablo, files) = start().await;
    let (owner, client) = (&install.owner, install.person_on(&tablo, Role::Client, "client@example.com").await);
    let hidden = owner.upload(&format!("{files}/upload?internal=true"), "a", b"secret").await.id();
    let theirs = client.upload(&format!("{files}/upload"), "a", b"plain").await;
    assert!(theirs.id() != hidden && theirs.json()["version"] == 1);

    let shared = owner.upload(&format!("{files}/upload"), "b", b"plain").await.id();
    assert_ne!(owner.upload(&format!("{files}/upload?internal=true"), "b", b"secret").await.id(), shared);
    client.upload(&format!("{files}/upload?internal=true"), "c", b"x").await.refused(403, "forbidden");
}

#[tokio::test]
async fn a_restored_file_does_not_take_a_name_that_is_in_use() {
    let (install, _, files) = start().await;
    let old = format!("{files}/{}", install.owner.upload(&format!("{files}/upload"), "a.txt", b"old").await.id());
    install.owner.delete(&old).await.expect(204);
    install.owner.upload(&format!("{files}/upload"), "a.txt", b"new").await.expect(201);
    assert_eq!(install.owner.post(&format!("{old}/restore"), json!({})).await.expect(200)["name"], "a (2).txt");
}

#[tokio::test]
async fn a_download_honours_ranges() {
    let (install, _, files) = start().await;
    let path = format!("{files}/{}", install.owner.upload(&format!("{files}/upload"), "a", b"0123456789").await.id());
    for (range, status, body, content_range) in [
        ("bytes=2-4", 206, "234", "bytes 2-4/10"),
        ("bytes=7-", 206, "789", "bytes 7-9/10"),
        ("bytes=-2", 206, "89", "bytes 8-9/10"),
        ("bytes=8-99", 206, "89", "bytes 8-9/10"),
        ("bytes=10-", 416, "", "bytes */10"),
        ("bytes=4-2", 200, "0123456789", ""),
    ] {
        let reply = install.owner.with_header("range", range).get(&path).await;
        assert_eq!(
            (reply.status, reply.text().as_str(), reply.header("content-range")),
            (status, body, content_range),
            "{range}"
        );
    }
    assert_eq!(
        install.owner.with_header("range", "bytes=2-4").with_header("if-range", "\"older\"").get(&path).await.status,
        200
    );
}

#[tokio::test]
async fn the_limit_passes_and_one_byte_more_or_a_broken_upload_leaves_nothing() {
    let (install, tablo, files) = start().await;
    let (owner, upload, content) = (&install.owner, format!("{files}/upload"), vec![7; (12 << 20) + 1]);
    owner.upload(&upload, "over", &content).await.refused(413, "too_large");
    let head = "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"whole\"\r\n\r\nx\r\n\
        --cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"half\"\r\n\r\n";
    let chunks =
        [Ok(Bytes::from(head)), Ok(Bytes::from(vec![7; 6 << 20])), Err(std::io::Error::other("connection lost"))];
    let multipart = owner.with_header("content-type", "multipart/form-data; boundary=cut");
    multipart
        .send("POST", &upload, Body::from_stream(futures_util::stream::iter(chunks)))
        .await
        .refused(400, "malformed");
    multipart.send("POST", &upload, head).await.refused(400, "malformed");
    assert_eq!((stored_objects(&install), owner.list(&data(&tablo, "files"), "id").await.len()), (0, 0));

    let id = owner.upload(&upload, "exact", &content[1..]).await.id();
    assert!(owner.get(&format!("{files}/{id}")).await.body == content[1..]);
}

#[tokio::test]
async fn a_body_arrives_whole_however_it_is_cut_up() {
    let (install, _, files) = start().await;
    let multipart = install.owner.with_header("content-type", "multipart/form-data; boundary=cut");
    let body = b"--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\"\r\n\r\ncontent\r\n--cut--\r\n";
    for size in [1, 2, 7, 64, body.len()] {
        let pieces = futures_util::stream::iter(body.chunks(size).map(Ok::<_, std::io::Error>));
        assert_eq!(
            multipart.send("POST", &format!("{files}/upload"), Body::from_stream(pieces)).await.expect(201)["size"],
            7
        );
    }
}

#[tokio::test]
async fn a_picture_gets_a_small_preview_and_a_damaged_one_none() {
    let (install, _, files) = start().await;
    let preview_of = async |name, content: &[u8]| {
        let id = install.owner.upload(&format!("{files}/upload"), name, content).await.id();
        install.owner.get(&format!("{files}/{id}/preview")).await
    };
    let picture = png(1200, 100);
    assert_eq!(Pixels::of(&preview_of("wide.png", &picture).await.body).width, 960);
    preview_of("cut.png", &picture[..40]).await.expect(404);
}

#[tokio::test]
async fn everything_below_an_internal_folder_is_hidden_and_stays_so_when_restored() {
    let (install, tablo, files) = start().await;
    let (owner, client) = (&install.owner, install.person_on(&tablo, Role::Client, "client@example.com").await);
    let folders = data(&tablo, "folders");
    let top = owner.create(&folders, json!({ "name": "Top" })).await;
    let below = owner.create(&folders, json!({ "name": "Below", "parent_id": top })).await;
    let file = format!("{files}/{}", client.upload(&format!("{files}/upload?folder_id={below}"), "a", b"x").await.id());
    for target in [&top, &below] {
        owner.patch(&format!("{folders}/{top}"), json!({ "parent_id": target })).await.invalid("folder_id");
    }
    owner.post(&folders, json!({ "name": "top" })).await.refused(409, "conflict");

    for (internal, status) in [(true, 404), (false, 200), (true, 404)] {
        owner.patch(&format!("{folders}/{top}"), json!({ "internal": internal })).await.expect(200);
        assert_eq!(client.get(&file).await.status, status);
    }
    client.upload(&format!("{files}/upload?folder_id={below}"), "b", b"x").await.invalid("folder_id");
    owner.delete(&format!("{folders}/{top}")).await.expect(204);
    assert_eq!(owner.post(&format!("{file}/restore"), json!({})).await.expect(200)["internal"], true);
    client.get(&file).await.expect(404);
}

#[tokio::test]
async fn after_thirty_days_a_deleted_file_or_tablo_is_purged_with_its_objects() {
    let (install, tablo, files) = start().await;
    let owner = &install.owner;
    let file = format!("{files}/{}", owner.upload(&format!("{files}/upload"), "a.png", &png(4, 4)).await.id());
    owner.get(&format!("{file}/preview")).await.expect(200);
    owner.upload(&format!("{files}/upload"), "b", b"x").await.expect(201);
    let etape = owner.create(&data(&tablo, "etapes"), json!({ "title": "x" })).await;
    owner.create(&data(&tablo, "tasks"), json!({ "title": "x", "etape_id": etape })).await;
    owner.delete(&file).await.expect(204);
    owner.get(&file).await.expect(404);

    install.backend.clock.advance(TimeDelta::days(29));
    owner.delete(&of_tablo(&tablo, "")).await.expect(204);
    for (days, objects) in [(0, 3), (2, 1), (29, 0)] {
        install.backend.clock.advance(TimeDelta::days(days));
        install.clean_up().await;
        assert_eq!(stored_objects(&install), objects);
    }
    assert_eq!(
        sqlx::query_scalar::<_, i64>("select count(*) from tablos").fetch_one(install.database()).await.unwrap(),
        0
    );
}

#[tokio::test]
async fn a_range_across_several_pieces_arrives_whole() {
    let install = Install::start().await;
    let files = format!("/api/v1/tablo-files/{}", install.tablo("Sample").await);
    let content: Vec<_> = (0..900_000_u32).map(|index| (index % 251) as u8).collect();
    let file = install.owner.upload(&format!("{files}/upload"), "large", &content).await.id();
    let reply = install.owner.with_header("range", "bytes=1000-799999").get(&format!("{files}/{file}")).await;
    assert!(reply.body == content[1000..800_000]);
}
