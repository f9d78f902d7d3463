//! Uploads that speak tus.

use axum::body::{Body, Bytes};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures_util::{StreamExt, stream};
use sha2::{Digest, Sha256};
use tablo_server::settings::Settings;

use crate::prelude::*;

fn tus(person: &Browser) -> Browser {
    person.with_header("tus-resumable", "1.0.0")
}

pub async fn begin(person: &Browser, tablo: &str, length: usize, metadata: &[(&str, &str)]) -> Reply {
    let pairs: Vec<_> =
        metadata.iter().map(|(key, value)| format!("{key} {}", BASE64_STANDARD.encode(value))).collect();
    let sender = tus(person).with_header("upload-length", &length.to_string());
    sender.with_header("upload-metadata", &pairs.join(",")).send("POST", &files_of(tablo, "uploads"), ()).await
}

/// Returns its route.
async fn begun(person: &Browser, tablo: &str, length: usize, metadata: &[(&str, &str)]) -> String {
    let reply = begin(person, tablo, length, metadata).await;
    reply.expect(201);
    reply.header("location").parse::<url::Url>().unwrap().path().to_owned()
}

async fn append(person: &Browser, upload: &str, offset: usize, body: impl Into<Body>) -> Reply {
    let sender = tus(person).with_header("content-type", "application/offset+octet-stream");
    sender.with_header("upload-offset", &offset.to_string()).send("PATCH", upload, body).await
}

async fn offset(person: &Browser, upload: &str) -> Option<usize> {
    tus(person).send("HEAD", upload, ()).await.header("upload-offset").parse().ok()
}

fn stored_objects(install: &Install) -> usize {
    let folder = install.backend.settings.data_dir.join("files").join(install.organization.to_string());
    std::fs::read_dir(folder).unwrap().count()
}

#[tokio::test]
async fn an_upload_that_is_cut_goes_on_from_its_last_byte_and_becomes_one_file() {
    let (install, tablo, client) = with_a_client().await;
    let content: Vec<u8> = (0..20_000_000_u32).map(|index| (index % 251) as u8).collect();
    let upload = begun(&client, &tablo, content.len(), &[("filename", "Été.mov"), ("path", "Films/Raw")]).await;
    for (from, to) in [(0, 100), (100, 9_000_000)] {
        let pieces = [Ok(Bytes::copy_from_slice(&content[from..to])), Err(std::io::Error::other("cut"))];
        append(&client, &upload, from, Body::from_stream(stream::iter(pieces))).await.expect(400);
        assert_eq!(offset(&client, &upload).await, Some(to));
    }
    assert_eq!(client.list(&data(&tablo, "files"), "id").await.len(), 0);
    append(&client, &upload, 100, "x").await.expect(409);
    append(&client, &upload, 9_000_000, content.clone()).await.expect(413);

    let last = append(&client, &upload, 9_000_000, content[9_000_000..].to_vec()).await;
    assert_eq!((last.status, last.header("upload-offset"), last.header("tus-resumable")), (204, "20000000", "1.0.0"));
    // Its sender may never have got that answer.
    assert_eq!(offset(&client, &upload).await, Some(content.len()));
    append(&client, &upload, content.len(), ()).await.expect(204);
    tus(&client).delete(&upload).await.expect(204);
    let files = client.get(&data(&tablo, "files")).await.expect(200);
    let [file] = &files["items"].as_array().unwrap()[..] else { panic!("{files}") };
    assert_eq!((&file["name"], &file["sha256"]), (&json!("Été.mov"), &json!(hex::encode(Sha256::digest(&content)))));
    assert!(client.get(&files_of(&tablo, last.header("tablo-file-id"))).await.body == content);
    assert_eq!(client.list(&data(&tablo, "folders"), "name").await, ["Films", "Raw"]);
    assert_eq!(install.owner.list("/api/v1/notifications", "kind").await, ["uploaded"]);
}

#[tokio::test]
async fn a_new_request_takes_over_from_one_whose_connection_has_died_unnoticed() {
    let (_install, tablo, client) = with_a_client().await;
    let upload = begun(&client, &tablo, 6, &[("filename", "a.txt")]).await;
    let (sent, has_been_sent) = tokio::sync::oneshot::channel();
    let silence = stream::once(async {
        sent.send(()).unwrap();
        std::future::pending().await
    });
    let hanging = Body::from_stream(stream::iter([Ok::<_, std::io::Error>("abc")]).chain(silence));
    let (first, second) = tokio::join!(append(&client, &upload, 0, hanging), async {
        has_been_sent.await.unwrap();
        append(&client, &upload, offset(&client, &upload).await.unwrap(), "def").await
    });
    assert_eq!((first.status, second.status), (409, 204));
    assert_eq!(client.get(&files_of(&tablo, second.header("tablo-file-id"))).await.text(), "abcdef");
}

#[tokio::test]
async fn the_protocol_refuses_what_it_should_and_an_empty_file_is_whole_at_once() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, uploads, name) = (&install.owner, files_of(&tablo, "uploads"), ("filename", "a.txt"));
    assert_eq!(client.send("OPTIONS", &uploads, ()).await.header("tus-extension"), "creation,expiration,termination");
    let unversioned = client.send("POST", &uploads, ()).await;
    assert_eq!((unversioned.status, unversioned.header("tus-version")), (412, "1.0.0"));
    tus(&client).send("POST", &uploads, ()).await.expect(400);
    begin(&client, &tablo, 1, &[]).await.invalid("filename");
    begin(&client, &tablo, 1, &[name, ("folder_id", &tablo)]).await.invalid("folder_id");
    begin(&client, &tablo, 1, &[name, ("internal", "true")]).await.expect(403);
    begin(owner, &tablo, 1, &[name, ("internal", "true"), ("hold", "true")]).await.invalid("internal");
    let unknown = begin(&install.visitor(Surface::App), &tablo, 1, &[name]).await;
    assert_eq!((unknown.status, unknown.header("tus-resumable")), (401, "1.0.0"));
    begin(&client, &tablo, (1 << 30) + 1, &[name]).await.expect(413);
    assert_eq!(stored_objects(&install), 0);

    let upload = begun(owner, &tablo, 1, &[name, ("internal", "true")]).await;
    tus(owner).with_header("upload-offset", "0").send("PATCH", &upload, "x").await.expect(415);
    let overriding = tus(owner).with_header("x-http-method-override", "PATCH").with_header("upload-offset", "0");
    overriding
        .with_header("content-type", "application/offset+octet-stream")
        .send("POST", &upload, "x")
        .await
        .expect(204);
    begun(owner, &tablo, 0, &[("filename", "empty")]).await;
    assert_eq!(client.list(&data(&tablo, "files"), "name").await, ["empty"]);
    assert_eq!(owner.list(&data(&tablo, "files"), "name").await.len(), 2);
}

#[tokio::test]
async fn an_unfinished_upload_counts_against_the_quota_until_it_ends_or_expires() {
    let settings = Box::new(|settings: &mut Settings| settings.max_storage = Some(10));
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let (owner, tablo, name) = (&install.owner, install.tablo("Sample").await, [("filename", "a")]);
    let ended = begun(owner, &tablo, 10, &name).await;
    begin(owner, &tablo, 1, &name).await.expect(413);
    owner.upload(&files_of(&tablo, "upload"), "b", b"x").await.expect(413);
    tus(owner).delete(&ended).await.expect(204);

    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    begun(&client, &tablo, 10, &name).await;
    begin(owner, &tablo, 1, &name).await.expect(413);
    owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);

    let expiring = begun(owner, &tablo, 10, &name).await;
    append(owner, &expiring, 0, "12345").await.expect(204);
    install.backend.clock.advance(TimeDelta::hours(25));
    assert_eq!((offset(owner, &ended).await, offset(owner, &expiring).await), (None, None));
    install.clean_up().await;
    assert_eq!(stored_objects(&install), 0);
    append(owner, &begun(owner, &tablo, 10, &name).await, 0, "0123456789").await.expect(204);
}

#[tokio::test]
async fn access_is_checked_again_at_the_end() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, upload) = (&install.owner, begun(&client, &tablo, 2, &[("filename", "a")]).await);
    let revoking = {
        let (owner, access) = (owner.clone(), of_tablo(&tablo, &format!("/access/{}", client.account)));
        stream::once(async move { owner.delete(&access).await.expect(204) }).map(|_| Ok::<_, std::io::Error>("ab"))
    };
    append(&client, &upload, 0, Body::from_stream(revoking)).await.expect(404);
    assert_eq!((owner.list(&data(&tablo, "files"), "id").await.len(), stored_objects(&install)), (0, 0));

    // Nothing is lost to a refusal that may pass.
    let upload = begun(owner, &tablo, 2, &[("filename", "a")]).await;
    owner.patch(&of_tablo(&tablo, ""), json!({ "archived": true })).await.expect(200);
    append(owner, &upload, 0, "ab").await.expect(409);
    owner.patch(&of_tablo(&tablo, ""), json!({ "archived": false })).await.expect(200);
    assert_eq!(offset(owner, &upload).await, Some(2));
    assert_eq!(owner.list(&data(&tablo, "files"), "name").await, ["a"]);
}

#[tokio::test]
async fn a_form_names_an_upload_that_was_held_for_it_once() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, messages) = (&install.owner, data(&tablo, "messages/upload"));
    let held = async |name: &str, content: &'static str| {
        let upload = begun(owner, &tablo, 3, &[("filename", name), ("hold", "true")]).await;
        append(owner, &upload, 0, content).await.expect(204);
        id_of(&upload).to_owned()
    };
    let (id, unfinished) = (held("costs.txt", "one").await, held("a.txt", "t").await);
    assert_eq!(owner.list(&data(&tablo, "files"), "id").await.len(), 0);
    client.post_with_files(&messages, &[("upload_id", &id)], &[]).await.invalid("upload_id");
    owner.post_with_files(&messages, &[("upload_id", &unfinished)], &[]).await.invalid("upload_id");
    let too_long = "x".repeat(10_001);
    owner.post_with_files(&messages, &[("upload_id", &id), ("body", &too_long)], &[]).await.invalid("body");

    let fields = [("upload_id", id.as_str()), ("internal", "true")];
    let sender = owner.with_header("idempotency-key", "1");
    for _twice in 0..2 {
        sender.post_with_files(&messages, &fields, &[("small.txt", b"x")]).await.expect(201);
    }
    owner.post_with_files(&messages, &fields, &[]).await.invalid("upload_id");
    let files = owner.list(&data(&tablo, "messages"), "files").await.remove(0);
    assert_eq!([&files[0]["name"], &files[1]["name"]], ["costs.txt", "small.txt"]);
    assert_eq!(client.list(&data(&tablo, "files"), "id").await.len(), 0);

    let (file, next) = (files_of(&tablo, files[0]["id"].as_str().unwrap()), held("other.txt", "two").await);
    let (versions, fields) = (format!("{file}/versions"), [("upload_id", next.as_str())]);
    let at_once = join_all([0, 1].map(|_| owner.post_with_files(&versions, &fields, &[]))).await;
    assert_eq!(at_once.iter().map(|reply| reply.status).sum::<u16>(), 201 + 422);
    assert_eq!(owner.get(&file).await.text(), "two");
}
