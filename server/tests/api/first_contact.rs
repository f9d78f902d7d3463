//! The first mails that a client gets.

use crate::prelude::*;

fn parameter(link: &url::Url, name: &str) -> String {
    tablo_model::link::parameter(link.query().unwrap(), name).unwrap_or_default()
}

#[tokio::test]
async fn an_invite_keeps_the_name_and_the_language_and_quotes_the_note_each_time() {
    let install = Install::start().await;
    let (owner, invites) = (&install.owner, of_tablo(&install.tablo("Website").await, "/client-invites"));
    let note = "Bonjour,\n<b>voici</b> {{ 1 + 1 }}";
    let invitee = json!({ "email": "Sample Cliente <Client@example.com>", "locale": "fr", "note": note });
    let invite = owner.create(&invites, invitee).await;
    install.mail().await;
    owner.post(&format!("{invites}/{invite}/resend"), json!({})).await.expect(200);

    let mail = install.mail().await.remove(0);
    assert_eq!((&*mail.to, &*mail.subject), ("client@example.com", "Sample Agency vous invite à rejoindre Website"));
    assert!(mail.text.contains("> Bonjour,\n> <b>voici</b> {{ 1 + 1 }}\n"), "{}", mail.text);
    assert!(mail.html.contains("&lt;b&gt;voici") && !mail.html.contains("<b>"));
    let link = links_in(&mail).remove(0);
    assert_eq!(parameter(&link, "lang"), "fr");

    let client = install.visitor(Surface::Portal).with_header("accept-language", "en");
    let accept = format!("/api/v1/client-invites/{}/accept", parameter(&link, "token"));
    let me = client.post(&accept, json!({ "password": PASSWORD })).await.expect(200);
    assert_eq!((&me["name"], &me["locale"]), (&json!("Sample Cliente"), &json!("fr")));

    owner.create(&invites, json!({ "email": "client@example.com", "name": "Other", "locale": "en" })).await;
    let me = client.get(ME).await.expect(200);
    assert_eq!((&me["name"], &me["locale"]), (&json!("Sample Cliente"), &json!("fr")), "they are hers now");
    owner.post(&invites, json!({ "email": "a@example.com", "note": "x".repeat(2001) })).await.invalid("note");
    owner.post(&invites, json!({ "email": "A <a@example.com>, B <b@example.com>" })).await.invalid("email");
}

#[tokio::test]
async fn a_mail_to_someone_with_no_password_sets_one_even_after_their_invite_has_expired() {
    let install = Install::start().await;
    let tablo = install.tablo("Website").await;
    let invite =
        install.owner.post(&of_tablo(&tablo, "/client-invites"), json!({ "email": "client@example.com" })).await;
    let first_token = install.mailed_token().await;
    install.backend.clock.advance(TimeDelta::days(31));
    let owner = install.signed_in(install.owner.account, Surface::App).await;
    let task =
        owner.create(&data(&tablo, "tasks"), json!({ "title": "x", "assignee_id": invite.json()["account_id"] })).await;

    let link = links_in(&install.mail_after(TimeDelta::minutes(1)).await[0]).remove(0);
    assert_eq!(link.path(), "/set-password");
    assert!(parameter(&link, "callbackUrl").starts_with(&format!("/tablo/{tablo}/tasks?open=task&id={task}")));
    let client = install.visitor(Surface::Portal);
    client.get(&format!("/api/v1/client-invites/{first_token}")).await.expect(410);
    let accept = format!("/api/v1/client-invites/{}/accept", parameter(&link, "token"));
    client.post(&accept, json!({ "password": PASSWORD })).await.expect(200);

    owner.create(&data(&tablo, "comments"), json!({ "task_id": task, "body": "x" })).await;
    let link = links_in(&install.mail_after(TimeDelta::minutes(1)).await[0]).remove(0);
    assert_eq!(link.path(), format!("/tablo/{tablo}/tasks"));
}

#[tokio::test]
async fn a_subject_names_what_is_asked_and_an_assignment_gives_its_date() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let assign = async || {
        let task = json!({ "title": "Photos", "assignee_id": client.account, "due_date": "2031-08-01" });
        owner.create(&data(&tablo, "tasks"), task).await
    };
    let file = owner.upload(&files_of(&tablo, "upload"), "Quote.pdf", b"x").await.id();
    let question = json!({ "kind": "file", "subject_id": file, "approver_ids": [client.account] });
    owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    assign().await;
    let mail = install.mail_after(TimeDelta::minutes(1)).await.remove(0);
    assert_eq!(mail.subject, "Please review Quote.pdf, and 1 more");
    assert!(mail.text.contains("assigned you “Photos”, due 1 August 2031"), "{}", mail.text);

    client.patch(ME, json!({ "locale": "fr" })).await.expect(200);
    assign().await;
    let subject = install.mail_after(TimeDelta::minutes(1)).await.remove(0).subject;
    assert!(subject.contains("Photos") && subject.ends_with(", pour le 1er août 2031"), "{subject}");
}

#[tokio::test]
async fn each_portal_has_its_own_name_and_icon_on_a_home_screen() {
    let install = Install::start().await;
    let (visitor, tenant) = (install.visitor(Surface::Portal), slug(install.organization));
    install.add_organization("Other Agency").await;
    install.owner.patch(ORGANIZATION, json!({ "accent": "#004400" })).await.expect(200);
    let manifest = visitor.get(&format!("/manifest.webmanifest?tenant={tenant}")).await.expect(200);
    assert_eq!(
        (&manifest["name"], &manifest["start_url"]),
        (&json!("Sample Agency"), &json!(format!("/?tenant={tenant}")))
    );

    let corner_and_middle = async || -> ([u8; 3], [u8; 3]) {
        let icon = visitor.get(manifest["icons"][0]["src"].as_str().unwrap()).await;
        let icon = Pixels::of(&icon.body);
        assert_eq!((icon.width, icon.height), (512, 512));
        [icon.at(0, 0), icon.at(256, 256)].map(|pixel| [pixel[0], pixel[1], pixel[2]]).into()
    };
    assert_eq!(corner_and_middle().await, ([0, 0x44, 0], [255; 3]));
    install.owner.upload(&format!("{ORGANIZATION}/logo"), "black.png", &png(40, 10)).await.expect(204);
    assert_eq!(corner_and_middle().await, ([255; 3], [0; 3]));
}
