use crate::prelude::*;

const SOON: TimeDelta = TimeDelta::minutes(3);

async fn scene() -> (Install, String, Browser) {
    let install = Install::start().await;
    let tablo = install.tablo("Website").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    (install, tablo, client)
}

async fn assign(install: &Install, tablo: &str, title: &str, to: &Browser) -> String {
    install.owner.create(&data(tablo, "tasks"), json!({ "title": title, "assignee_id": to.account })).await
}

#[tokio::test]
async fn a_burst_is_one_mail_and_one_item_links_to_itself() {
    let (install, tablo, client) = scene().await;
    for number in 0..12 {
        assign(&install, &tablo, &format!("Task {number}"), &client).await;
        assert_eq!(install.mail_after(TimeDelta::seconds(10)).await.len(), 0, "the burst is not over");
    }
    let [mail] = &install.mail_after(SOON).await[..] else { panic!("expected one mail") };
    assert_eq!(mail.subject, "Sample owner assigned you “Task 11”, and 11 more");
    assert!(mail.text.contains("Sample owner assigned you “Task 11”") && mail.text.contains("2 more"), "{}", mail.text);
    assert_eq!(install.mail_after(SOON).await.len(), 0);

    client.patch(ME, json!({ "locale": "fr" })).await.expect(200);
    let task = assign(&install, &tablo, "<b>Logo</b>", &client).await;
    let mail = install.mail_after(SOON).await.remove(0);
    assert_eq!(mail.subject, "Sample owner vous a attribué «\u{a0}<b>Logo</b>\u{a0}»");
    assert!(!mail.html.contains("<b>"));
    let link = links_in(&mail).remove(0);
    assert_eq!((link.host_str().unwrap(), link.path()), ("clients.localhost", &*format!("/tablo/{tablo}/tasks")));
    assert!(link.query().unwrap().starts_with(&format!("open=task&id={task}")));
}

#[tokio::test]
async fn what_was_hidden_read_or_revoked_meanwhile_is_not_mailed() {
    let (install, tablo, client) = scene().await;
    let task = assign(&install, &tablo, "Hidden since", &client).await;
    install.owner.patch(&data(&tablo, &format!("tasks/{task}")), json!({ "internal": true })).await.expect(200);
    assert_eq!(install.mail_after(SOON).await.len(), 0);

    assign(&install, &tablo, "Read since", &client).await;
    client.post("/api/v1/notifications/read", json!({})).await.expect(204);
    assert_eq!(install.mail_after(SOON).await.len(), 0);
    assert_eq!(client.list("/api/v1/notifications", "is_read").await, [true]);

    assign(&install, &tablo, "Revoked since", &client).await;
    install.owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);
    assert_eq!(install.mail_after(SOON).await.len(), 0);
    assert_eq!(client.list("/api/v1/notifications", "id").await, [""; 0]);
}

#[tokio::test]
async fn unread_messages_are_mailed_at_most_once_an_hour() {
    let (install, tablo, client) = scene().await;
    let say = async |body: &str| install.owner.create(&data(&tablo, "messages"), json!({ "body": body })).await;
    let read = async |message: String| {
        client.post(&data(&tablo, &format!("messages/{message}/read")), json!({})).await.expect(204)
    };
    read(say("Seen at once").await).await;
    assert_eq!(install.mail_after(SOON).await.len(), 0);

    say("First").await;
    say("Second").await;
    let [mail] = &install.mail_after(SOON).await[..] else { panic!("expected one mail") };
    assert!(mail.to == "client@example.com" && mail.text.contains("> Second"), "{}", mail.text);
    let last = say("Third").await;
    assert_eq!(install.mail_after(SOON).await.len(), 0);
    assert!(install.mail_after(TimeDelta::hours(1)).await[0].text.contains("> Third"));
    assert_eq!(client.list("/api/v1/notifications", "kind").await, ["messages"]);
    read(last).await;
    assert_eq!(client.list("/api/v1/notifications", "kind").await, [""; 0]);
}

#[tokio::test]
async fn daily_mail_leaves_at_eight_in_the_persons_zone() {
    use chrono::Timelike;
    let (install, tablo, client) = scene().await;
    client.patch(ME, json!({ "mail_frequency": "daily", "time_zone": "Asia/Tokyo" })).await.expect(200);
    let hour =
        || install.backend.now().with_timezone(&"Asia/Tokyo".parse::<tablo_formats::zone::Zone>().unwrap()).hour();
    install.backend.clock.advance(TimeDelta::hours((36 - i64::from(hour())) % 24));
    let mut sent = Vec::new();
    for step in 0..24 {
        if step < 2 {
            assign(&install, &tablo, "Task", &client).await;
        }
        sent.extend(install.mail_after(TimeDelta::hours(1)).await.into_iter().map(|mail| (hour(), mail.subject)));
    }
    assert_eq!(sent, [(8, "Sample owner assigned you “Task”, and 1 more".to_owned())]);
}

#[tokio::test]
async fn one_click_from_anywhere_unsubscribes_and_the_inbox_goes_on() {
    let (install, tablo, client) = scene().await;
    assign(&install, &tablo, "First", &client).await;
    let url: url::Url = install.mail_after(SOON).await.remove(0).unsubscribe_url.unwrap().parse().unwrap();
    let webmail = install.visitor(Surface::Portal).with_header("origin", "https://mail.example");
    for _ in 0..2 {
        webmail.send("POST", &url[url::Position::BeforePath..], "List-Unsubscribe=One-Click").await.expect(200);
    }
    assign(&install, &tablo, "Second", &client).await;
    assert_eq!(install.mail_after(SOON).await.len(), 0);
    assert_eq!(client.list("/api/v1/notifications", "title").await, ["Second", "First"]);
}

#[tokio::test]
async fn a_clients_upload_tells_the_staff_and_theirs_tells_nobody() {
    let (install, tablo, client) = scene().await;
    let upload = format!("/api/v1/tablo-files/{tablo}/upload");
    install.owner.upload(&upload, "brief.txt", b"x").await.expect(201);
    let photo = client.upload(&upload, "photo.gif", PICTURE).await.id();
    let [mail] = &install.mail_after(SOON).await[..] else { panic!("expected one mail") };
    assert_eq!((&*mail.to, &*mail.subject), ("owner@example.com", "Sample client uploaded “photo.gif”"));
    assert!(links_in(mail)[0].as_str().contains(&format!("files?open=file&id={photo}")));
}
