//! Events that are announced by mail, and what each person's calendar is told afterwards.

use tablo_server::mail::inbox::Rendered;

use crate::prelude::*;
use crate::replies::{CLIENT, OWNER};

const NOTHING: [&str; 0] = [];

async fn announce(install: &Install, tablo: &str, more: Value) -> String {
    let starts_at = format!("{}T09:00:00Z", day(install, 7));
    let mut event = json!({ "title": "Review", "starts_at": starts_at, "announce": true });
    event.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    add(&install.owner, tablo, "events", event).await
}

fn property<'a>(mail: &'a Rendered, name: &str) -> &'a str {
    mail.invitation.as_ref().unwrap().lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap()
}

async fn mails_to(install: &Install, address: &str) -> Vec<Rendered> {
    install.mail().await.into_iter().filter(|mail| mail.to == address && mail.invitation.is_some()).collect()
}

/// What the client's calendar is told.
async fn told(install: &Install) -> Vec<String> {
    let line = |mail| ["METHOD", "SEQUENCE", "SUMMARY"].map(|name| property(mail, name)).join(" ");
    mails_to(install, CLIENT).await.iter().map(line).collect()
}

#[tokio::test]
async fn a_change_updates_the_same_entry_and_deleting_cancels_it() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, event) = (&install.owner, announce(&install, &tablo, json!({ "location": "Room 2" })).await);
    let first = mails_to(&install, CLIENT).await.remove(0);
    assert_eq!((first.subject.as_str(), property(&first, "LOCATION")), ("Invitation: Review", "Room 2"));
    assert!(!first.invitation.as_ref().unwrap().contains(OWNER), "a client sees no one's address");

    owner.patch(&event, json!({ "title": "Final review" })).await.expect(200);
    let second = mails_to(&install, CLIENT).await.remove(0);
    assert_eq!((property(&second, "UID"), property(&second, "SEQUENCE")), (property(&first, "UID"), "1"));
    owner.patch(&event, json!({ "title": "Final review", "announce": true })).await.expect(200);
    assert_eq!(told(&install).await, NOTHING);

    for sequence in [2, 4] {
        owner.delete(&event).await.expect(204);
        assert_eq!(told(&install).await, [format!("CANCEL {sequence} Final review")]);
        restore(owner, &event).await.expect(200);
        assert_eq!(told(&install).await, [format!("REQUEST {} Final review", sequence + 1)]);
    }
}

#[tokio::test]
async fn a_client_never_gets_an_internal_one_nor_its_later_words() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, event) = (&install.owner, announce(&install, &tablo, json!({ "internal": true })).await);
    assert_eq!(install.mail().await.iter().map(|mail| &mail.to).collect::<Vec<_>>(), [OWNER]);
    owner.patch(&event, json!({ "internal": false })).await.expect(200);
    assert_eq!(told(&install).await, ["REQUEST 0 Review"]);

    owner.patch(&event, json!({ "internal": true, "title": "Secret", "description": "Secret" })).await.expect(200);
    let cancelled = mails_to(&install, CLIENT).await.remove(0);
    assert_eq!(property(&cancelled, "METHOD"), "CANCEL");
    assert!(!json!(cancelled).to_string().contains("Secret"));
    owner.patch(&event, json!({ "title": "More secret" })).await.expect(200);
    assert_eq!(told(&install).await, NOTHING);
}

#[tokio::test]
async fn two_changes_at_once_are_one_mail_with_both() {
    let (install, tablo, _) = with_a_client().await;
    let colleague = install.person_on(&tablo, Role::Member, "member@example.com").await;
    let event = announce(&install, &tablo, json!({})).await;
    install.mail().await;
    let title = install.owner.patch(&event, json!({ "title": "Moved" }));
    for reply in join_all([title, colleague.patch(&event, json!({ "location": "Upstairs" }))]).await {
        reply.expect(200);
    }
    let mails = mails_to(&install, CLIENT).await;
    let said: Vec<_> = mails.iter().map(|mail| [property(mail, "SUMMARY"), property(mail, "LOCATION")]).collect();
    assert_eq!(said, [["Moved", "Upstairs"]]);
}

#[tokio::test]
async fn a_moved_occurrence_leaves_its_series_and_arrives_by_itself() {
    let (install, tablo, _) = with_a_client().await;
    let series = announce(&install, &tablo, json!({ "recurrence": "FREQ=WEEKLY;COUNT=4" })).await;
    assert!(property(&mails_to(&install, CLIENT).await[0], "RRULE").contains("WEEKLY"));
    let second = format!("{series}?occurrence={}", day(&install, 14));
    install.owner.patch(&second, json!({ "title": "Longer review" })).await.expect(200);
    let mut mails = mails_to(&install, CLIENT).await;
    mails.sort_by_key(|mail| mail.subject.clone());
    let subjects: Vec<_> = mails.iter().map(|mail| &mail.subject).collect();
    assert_eq!(subjects, ["Changed: Review", "Invitation: Longer review"]);
    assert!(mails[0].invitation.as_ref().unwrap().contains("EXDATE"));
    assert!(mails[0].text.contains("does not take place as planned on") && !mails[1].text.contains("as planned"));

    install.owner.delete(&series).await.expect(204);
    let mut cancelled = told(&install).await;
    cancelled.sort();
    assert_eq!(cancelled, ["CANCEL 1 Longer review", "CANCEL 2 Review"]);
}

#[tokio::test]
async fn nothing_is_sent_unasked_for_the_past_or_for_a_copy() {
    let (install, tablo, _) = with_a_client().await;
    announce(&install, &tablo, json!({ "announce": false })).await;
    announce(&install, &tablo, json!({ "starts_at": format!("{}T09:00:00Z", day(&install, -3)) })).await;
    assert!(install.mail().await.is_empty());

    announce(&install, &tablo, json!({})).await;
    assert_eq!(told(&install).await, ["REQUEST 0 Review"]);
    let copy = install.owner.create("/api/v1/tablos", json!({ "copy_of": tablo })).await;
    assert_eq!(install.owner.list(&data(&copy, "events"), "announced").await, [false; 3]);
    assert!(install.mail().await.is_empty());
}

#[tokio::test]
async fn it_is_cancelled_for_whoever_loses_the_tablo() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, event) = (&install.owner, announce(&install, &tablo, json!({})).await);
    install.mail().await;
    owner.delete(&of_tablo(&tablo, "")).await.expect(204);
    assert_eq!(told(&install).await, ["CANCEL 1 Review"]);
    restore(owner, &of_tablo(&tablo, "")).await.expect(200);
    assert_eq!(told(&install).await, ["REQUEST 2 Review"]);

    owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);
    owner.patch(&event, json!({ "title": "Without them" })).await.expect(200);
    assert_eq!(told(&install).await, ["CANCEL 3 Review"]);
    owner.patch(&event, json!({ "title": "Still without" })).await.expect(200);
    assert_eq!(told(&install).await, NOTHING);
}

#[tokio::test]
async fn a_client_without_a_password_gets_a_way_in_and_the_description_as_it_is_shown() {
    let install = Install::start().await;
    let tablo = install.tablo("Website").await;
    install.owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": CLIENT })).await;
    announce(&install, &tablo, json!({ "description": "**Agenda**" })).await;
    let mail = mails_to(&install, CLIENT).await.remove(0);
    assert_eq!(links_in(&mail)[0].path(), "/set-password");
    assert!(mail.html.contains("<strong>Agenda</strong>"));
}
