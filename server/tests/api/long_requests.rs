//! A request that outlasts what its sender was allowed.

use axum::body::Body;
use futures_util::{StreamExt, stream};
use tokio::sync::oneshot;

use crate::prelude::*;

/// Sends a body in two halves, with `meanwhile` between them, and returns the status.
async fn slowly(sender: &Browser, path: &str, halves: [String; 2], meanwhile: impl Future<Output = Reply>) -> u16 {
    let ((admitted, is_admitted), (go_on, may_go_on)) = (oneshot::channel(), oneshot::channel());
    let [first, second] = halves;
    let rest = stream::once(async move {
        admitted.send(()).unwrap();
        may_go_on.await.map(|()| second)
    });
    let request = sender.send("POST", path, Body::from_stream(stream::iter([Ok(first)]).chain(rest)));
    let interruption = async {
        is_admitted.await.unwrap();
        assert!(meanwhile.await.status < 300);
        go_on.send(()).unwrap();
    };
    tokio::join!(request, interruption).0.status
}

async fn slow_upload(sender: &Browser, path: &str, meanwhile: impl Future<Output = Reply>) -> u16 {
    let head = "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.csv\"\r\n\r\ntitle";
    let sender = sender.with_header("content-type", "multipart/form-data; boundary=cut");
    slowly(&sender, path, [head.into(), "\nSlow\r\n--cut--\r\n".into()], meanwhile).await
}

#[tokio::test]
async fn a_slow_body_is_judged_by_how_its_sender_stands_when_it_ends() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let upload = format!("/api/v1/tablo-files/{tablo}/upload");
    let person = async |role, name: &str| install.person_on(&tablo, role, &format!("{name}@example.com")).await;
    let change = async |person: &Browser, change| owner.patch(&member(person), change).await;

    let client = person(Role::Client, "deactivated").await;
    assert_eq!(slow_upload(&client, &upload, change(&client, json!({ "is_active": false }))).await, 401);
    let client = person(Role::Client, "signed-out").await;
    assert_eq!(slow_upload(&client, &upload, client.post("/api/v1/auth/logout", json!({}))).await, 401);
    let (program, token) = install.with_token(owner, false).await;
    assert_eq!(slow_upload(&program, &upload, owner.delete(&token)).await, 401);
    let colleague = person(Role::Member, "removed").await;
    assert_eq!(slow_upload(&colleague, &of_tablo(&tablo, "/import"), owner.delete(&member(&colleague))).await, 401);

    let admin = install.person(Role::Admin, "demoted@example.com").await;
    assert_eq!(slow_upload(&admin, &upload, change(&admin, json!({ "role": "member" }))).await, 404);
    let admin = install.person(Role::Admin, "inviting@example.com").await;
    let invite = [r#"{"email": "new@example.com", "#.into(), r#""role": "admin"}"#.into()];
    let demotion = change(&admin, json!({ "role": "member" }));
    assert_eq!(slowly(&admin, &format!("{ORGANIZATION}/invites"), invite, demotion).await, 403);
    for list in ["files", "tasks"] {
        assert!(owner.list(&data(&tablo, list), "id").await.is_empty());
    }

    let promoted = person(Role::Member, "promoted").await;
    assert_eq!(slow_upload(&promoted, &upload, change(&promoted, json!({ "role": "admin" }))).await, 201);
}

#[tokio::test]
async fn a_stalled_export_breaks_off_once_its_reader_may_no_longer_see_it() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    // More than the export can write ahead, even when compressed.
    let mut noise = vec![0; 3 << 20];
    getrandom::fill(&mut noise).unwrap();
    for (name, content) in [("first", &noise[..]), ("second", b"x")] {
        owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), name, content).await.expect(201);
    }
    let ends_whole = async |reader: &Browser, meanwhile: &str| {
        let stalled = reader.start("GET", &of_tablo(&tablo, "/export.zip"), ()).await;
        assert_eq!(stalled.status(), 200);
        owner.delete(meanwhile).await.expect(204);
        axum::body::to_bytes(stalled.into_body(), usize::MAX).await.is_ok()
    };

    let admin = install.person(Role::Admin, "admin@example.com").await;
    let bystander = install.person(Role::Member, "member@example.com").await;
    assert!(ends_whole(&admin, &member(&bystander)).await);
    assert!(!ends_whole(&admin, &member(&admin)).await);

    let (client, viewer) = (install.person_on(&tablo, Role::Client, "client@example.com").await, owner.fork());
    viewer.set_cookie("tablo_view_as", &format!("{tablo}.{}", client.account));
    assert!(!ends_whole(&viewer, &of_tablo(&tablo, &format!("/access/{}", client.account))).await);
}
