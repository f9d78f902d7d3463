//! A reply with a valid secret is posted or held, and never dropped.

use tablo_model::trouble::Trouble;
use tablo_server::replies::Outcome;

use crate::prelude::*;
use crate::replies::{OWNER, Scene};

const ALIAS: &str = "alias@example.com";

#[tokio::test]
async fn what_a_rule_has_forwarded_is_posted_and_what_may_be_an_absence_note_is_held() {
    let scene = Scene::new().await;
    let forwarded = "X-MS-Exchange-Inbox-Rules-Loop: reply@example.com\nX-Auto-Response-Suppress: All";
    for (number, (fields, outcome)) in [
        ("Auto-Submitted: auto-generated", Outcome::Posted),
        (&format!("Auto-Submitted: auto-generated\nSubject: AW: Logo\n{forwarded}"), Outcome::Posted),
        ("Auto-Submitted: auto-generated\nSubject: Automatische Antwort: Logo", Outcome::Held),
        ("Auto-Submitted: auto-generated\nX-Auto-Response-Suppress: All", Outcome::Held),
        (&format!("Auto-Submitted: auto-generated\nSubject: Fuera de la oficina\n{forwarded}"), Outcome::Held),
        ("Precedence: bulk", Outcome::Held),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(scene.reply(&format!("{fields}\n\nReply {number}")).await, outcome, "{fields}");
    }
    let subjects = scene.install.owner.list(&data(&scene.tablo, "held-replies"), "subject").await;
    assert_eq!(subjects[0], "Automatische Antwort: Logo");
    assert_eq!(scene.bodies(&scene.client, "comments").await, ["Reply 0", "Reply 1"]);
}

#[tokio::test]
async fn staff_see_the_sender_of_a_reply_from_an_alias_and_post_or_discard_it_once() {
    let scene = Scene::new().await;
    let (owner, held) = (&scene.install.owner, data(&scene.tablo, "held-replies"));
    let with_a_file = b"Content-Type: multipart/mixed; boundary=b\n\n--b\n\nBlue.\n--b\n\
        Content-Disposition: attachment; filename=notes.txt\n\nNotes\n--b--";
    for outcome in [Outcome::Held, Outcome::Repeated] {
        assert_eq!(scene.receive(ALIAS, &scene.address, with_a_file).await, outcome);
    }
    assert_eq!(scene.receive(OWNER, &scene.address, b"\nSpam").await, Outcome::Held);
    assert_eq!(owner.list(&held, "sender").await, [ALIAS, OWNER]);
    assert!(scene.mail_to(OWNER).await.text.contains("waits for you to post or discard it"));
    let is_held =
        async |reader: &Browser| reader.get(&of_tablo(&scene.tablo, "")).await.json()["has_held_replies"] == true;
    assert!(is_held(owner).await && !is_held(&scene.client).await);
    assert!(
        scene.bodies(owner, "comments").await.is_empty()
            && owner.list(&data(&scene.tablo, "files"), "id").await.is_empty()
    );

    let ids = owner.list(&held, "id").await;
    let [post, discard] = [0, 1].map(|index| format!("{held}/{}", ids[index].as_str().unwrap()));
    let post = format!("{post}/post");
    let both = join_all([1, 2].map(|_| owner.post(&post, json!({})))).await;
    assert!(both.iter().any(|reply| reply.status == 204));
    owner.delete(&discard).await.expect(204);
    owner.delete(&discard).await.expect(404);
    assert_eq!(scene.receive(OWNER, &scene.address, b"\nSpam").await, Outcome::Repeated);
    let comments = scene.client.get(&data(&scene.tablo, "comments")).await.json()["items"].take();
    assert_eq!(comments.as_array().unwrap().len(), 1);
    assert_eq!((&comments[0]["body"], &comments[0]["author"]["id"]), (&json!("Blue."), &json!(scene.client.account)));
    assert_eq!(comments[0]["files"][0]["name"], "notes.txt");
    assert!(!is_held(owner).await && !owner.list("/api/v1/notifications", "kind").await.contains(&json!("reply_held")));
}

#[tokio::test]
async fn a_held_reply_has_no_more_rights_than_its_author() {
    let scene = Scene::new().await;
    let (owner, held) = (&scene.install.owner, data(&scene.tablo, "held-replies"));
    scene.receive(ALIAS, &scene.address, b"\nBlue.").await;
    let post = format!("{held}/{}/post", owner.list(&held, "id").await[0].as_str().unwrap());
    owner.patch(&scene.task, json!({ "internal": true })).await.expect(200);
    owner.post(&post, json!({})).await.expect(404);
    assert_eq!(owner.list(&held, "text").await, ["Blue."]);
    owner.delete(&of_tablo(&scene.tablo, &format!("/access/{}", scene.client.account))).await.expect(204);
    assert_eq!(scene.receive(ALIAS, &scene.address, b"\nAgain").await, Outcome::Stranger);
}

#[tokio::test]
async fn a_mailbox_that_cannot_be_read_for_an_hour_is_a_trouble() {
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let settings = Box::new(move |settings: &mut tablo_server::settings::Settings| {
        settings.imap_url = Some(format!("imap://reply:secret@{closed}?tls=off"));
    });
    let install = Install::with(Options { settings, ..Options::default() }).await;
    tokio::spawn(tablo_server::replies::mailbox::run(install.backend.clone()));
    while sqlx::query("select from mailbox_failure").fetch_optional(install.database()).await.unwrap().is_none() {
        tokio::task::yield_now().await;
    }
    for (minutes, is_told) in [(1, false), (60, true)] {
        install.backend.clock.advance(TimeDelta::minutes(minutes));
        tablo_server::health::refresh(&install.backend).await.unwrap();
        let troubles = tablo_server::health::troubles_for(&install.actor_of(&install.owner).await);
        assert_eq!(troubles.contains(&Trouble::MailboxFailing), is_told);
    }
}
