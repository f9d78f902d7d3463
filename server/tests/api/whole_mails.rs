//! The whole mail behind a comment or a message, and the copy of Tablo's own in it.

use tablo_server::replies::Outcome;

use crate::prelude::*;
use crate::replies::{CLIENT, Scene};

async fn route_of_newest(scene: &Scene, list: &str) -> (String, String) {
    let items = scene.install.owner.get(&data(&scene.tablo, list)).await.json()["items"].take();
    let by_mail = items.as_array().unwrap().iter().rfind(|item| item["by_mail"] == true).unwrap();
    [list, "mails"].map(|list| data(&scene.tablo, &format!("{list}/{}", by_mail["id"].as_str().unwrap()))).into()
}

#[tokio::test]
async fn an_answer_inside_the_real_mail_is_kept_and_the_whole_follows_its_comment() {
    let scene = Scene::new().await;
    let (owner, other) =
        (&scene.install.owner, scene.install.person_on(&scene.tablo, Role::Client, "other@example.com").await);
    let question = json!({ "task_id": id_of(&scene.task), "body": "Which colour?\nAnd by when?" });
    add(owner, &scene.tablo, "comments", question).await;
    let sent = scene.mail_to(CLIENT).await;
    let (address, header) = (sent.reply_to.unwrap(), "Von: Sample Agency\nGesendet: 5. Januar 2027\nBetreff: Logo\n\n");
    for (kind, copy, expected) in [
        ("plain", sent.text.replace("colour?", "colour? Green"), "Unten.\n\nWhich colour? Green"),
        ("html", sent.html.replace("colour?", "colour? Blue"), "Unten.\n\nWhich colour? Blue"),
    ] {
        let start =
            format!("Unten.\n-- \nSample Ltd\n\n{header}").replace('\n', if kind == "html" { "<br>" } else { "\n" });
        let mail = format!("Subject: AW: Logo\nContent-Type: text/{kind}; charset=utf-8\n\n{start}{copy}");
        assert_eq!(scene.receive(CLIENT, &address, mail.as_bytes()).await, Outcome::Posted);
        assert_eq!(scene.bodies(owner, "comments").await.pop().unwrap(), expected);
    }

    let (comment, mail) = route_of_newest(&scene, "comments").await;
    let whole = scene.client.get(&mail).await;
    assert_eq!(
        (whole.header("content-type"), whole.text()),
        ("text/plain; charset=utf-8", owner.get(&mail).await.text())
    );
    assert!(["Subject: AW: Logo", CLIENT, "Sample Ltd", "And by when?"].iter().all(|part| whole.text().contains(part)));
    let stored = sqlx::query_scalar::<_, String>(
        "select string_agg(whole_text, '') || (select string_agg(sent::text, '') from reply_addresses) from mails",
    );
    let (stored, token) = (stored.fetch_one(scene.install.database()).await.unwrap(), sent.unsubscribe_url.unwrap());
    assert!(!stored.contains(&address[6..38]) && !stored.contains(&token.split("token=").nth(1).unwrap()[..16]));
    other.get(&mail).await.expect(404);

    let is_exported = async |reader: &Browser| {
        let entries = reader.get(&of_tablo(&scene.tablo, "/export.zip")).await.unzipped();
        entries.into_iter().any(|(name, text)| name == "mails.json" && text.contains("colour? Blue"))
    };
    assert!(is_exported(owner).await && is_exported(&scene.client).await && !is_exported(&other).await);
    owner.patch(&scene.task, json!({ "internal": true })).await.expect(200);
    assert_eq!((owner.get(&mail).await.status, scene.client.get(&mail).await.status), (200, 404));
    owner.delete(&comment).await.expect(204);
    owner.get(&mail).await.expect(404);
}

#[tokio::test]
async fn a_mail_goes_when_its_message_is_deleted_or_its_author_erased() {
    let scene = Scene::new().await;
    let owner = &scene.install.owner;
    scene.reply("\nBlue.").await;
    scene.receive("alias@example.com", &scene.address, b"\nHeld").await;
    add(owner, &scene.tablo, "messages", json!({ "body": "Hello" })).await;
    scene.receive(CLIENT, &scene.mail_to(CLIENT).await.reply_to.unwrap(), b"\nHello to you").await;
    let (message, mail) = route_of_newest(&scene, "messages").await;
    assert_eq!(owner.get(&mail).await.status, 200);
    scene.client.delete(&message).await.expect(204);
    owner.get(&mail).await.expect(404);

    let (_, mail) = route_of_newest(&scene, "comments").await;
    owner.post("/api/v1/auth/reauthenticate", json!({ "password": PASSWORD })).await.expect(204);
    owner.delete(&format!("{ORGANIZATION}/clients/{}", scene.client.account)).await.expect(204);
    owner.get(&mail).await.expect(404);
    assert_eq!(owner.list(&data(&scene.tablo, "comments"), "by_mail").await, [false]);
    assert_eq!(owner.list(&data(&scene.tablo, "held-replies"), "id").await.len(), 0);
}
