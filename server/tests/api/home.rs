//! Seeing everything: the home page, status updates, and what is live around every page.

use crate::prelude::*;

const HOME: &str = "/api/v1/user/me/home";

#[tokio::test]
async fn each_tablo_says_what_is_late_what_waits_on_whom_and_what_is_next() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, quiet) = (&install.owner, install.tablo("A quiet one").await);
    add(owner, &quiet, "etapes", json!({ "title": "Soon", "due_date": day(&install, 1) })).await;
    add(owner, &quiet, "etapes", json!({ "title": "Also soon", "due_date": day(&install, 1) })).await;
    let etape = owner.create(&data(&tablo, "etapes"), json!({ "title": "Design" })).await;
    let mut task = String::new();
    for (assignee, offset) in [(owner.account, 0), (owner.account, -3), (client.account, -1)] {
        let item =
            json!({ "title": "Logo", "etape_id": etape, "assignee_id": assignee, "due_date": day(&install, offset) });
        task = owner.create(&data(&tablo, "tasks"), item).await;
    }
    let question = json!({ "kind": "task", "subject_id": task, "approver_ids": [client.account] });
    owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    owner.patch(&of_tablo(&tablo, ""), json!({ "accepts_requests": true })).await.expect(200);
    add(&client, &tablo, "requests", json!({ "title": "More" })).await;
    add(owner, &tablo, "status-updates", json!({ "health": "at_risk" })).await;

    let first = owner.get(HOME).await.expect(200)["items"][0].take();
    let expected = json!({
        "name": "Website", "clients": ["Sample client"], "client_looked_at": null, "current_etape": "Design",
        "next_date": day(&install, 0), "next_title": "Logo", "late": 2, "mine": 2, "waiting_on_team": 1,
        "waiting_on_clients": 2, "health": "at_risk", "progress": { "done": 0, "total": 3 },
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&first[field], value, "{field}");
    }
    for (query, names) in [
        ("sort=name", &["A quiet one", "Website"][..]),
        ("sort=next_date", &["Website", "A quiet one"]),
        ("only=late", &["Website"]),
        ("q=CLIENT", &["Website"]),
        ("q=quiet&only=needs_me", &[]),
    ] {
        assert_eq!(owner.list(&format!("{HOME}?{query}"), "name").await, names, "{query}");
    }
    assert_eq!(owner.list(&format!("{HOME}?q=quiet"), "next_title").await, ["Soon"]);
    assert_eq!(owner.list(&format!("{HOME}?sort=name"), "current_etape").await, ["Soon", "Design"]);
    let weekly = json!({ "title": "Call", "start_date": day(&install, -7), "recurrence": "FREQ=WEEKLY" });
    add(owner, &quiet, "events", weekly).await;
    assert_eq!(owner.list(&format!("{HOME}?q=quiet"), "next_title").await, ["Call"]);
    let member = install.person_on(&quiet, Role::Member, "member@example.com").await;
    assert_eq!(member.list(HOME, "name").await, ["A quiet one"]);
}

#[tokio::test]
async fn only_a_clients_own_look_counts_and_erasing_them_forgets_it() {
    let (install, tablo, client) = with_a_client().await;
    let looked = async || install.owner.list(HOME, "client_looked_at").await[0].is_string();
    install.owner.get(&of_tablo(&tablo, &format!("?view_as={}", client.account))).await.expect(200);
    assert!(!looked().await);
    client.get(&of_tablo(&tablo, "")).await.expect(200);
    assert!(looked().await);
    install.owner.delete(&format!("{ORGANIZATION}/clients/{}", client.account)).await.expect(204);
    assert!(sqlx::query("select from client_visits").fetch_all(install.database()).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_status_update_is_mailed_whole_to_clients_unless_it_is_deleted_first() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, body) = (&install.owner, format!("<b>Photos</b> are late. {}The end.", "More. ".repeat(100)));
    client.patch(ME, json!({ "locale": "fr" })).await.expect(200);
    owner.delete(&add(owner, &tablo, "status-updates", json!({ "health": "off_track" })).await).await.expect(204);
    add(owner, &tablo, "status-updates", json!({ "health": "at_risk", "body": body })).await;
    let [mail] = &install.mail_after(TimeDelta::minutes(3)).await[..] else { panic!("expected one mail") };
    assert_eq!((&*mail.to, &*mail.subject), ("client@example.com", "«\u{a0}Website\u{a0}» est à surveiller"));
    assert!(mail.text.contains("The end.") && !mail.html.contains("<b>"));

    assert_eq!(client.list("/api/v1/search?q=photos", "kind").await, ["status_update"]);
    assert!(client.get(&of_tablo(&tablo, "/export.zip")).await.unzipped()["status-updates.json"].contains("The end."));
    owner.post(&data(&tablo, "status-updates"), json!({ "health": "fine" })).await.invalid("health");
    owner
        .post(&data(&tablo, "status-updates"), json!({ "health": "on_track", "body": "x".repeat(2001) }))
        .await
        .invalid("body");
}

#[tokio::test]
async fn a_mention_in_the_discussion_notifies_once_and_only_those_who_can_read_it() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, admin) = (&install.owner, install.person(Role::Admin, "admin@example.com").await);
    let unread = async |person: &Browser| person.list("/api/v1/notifications?unread=true", "kind").await;
    let aside =
        add(owner, &tablo, "messages", json!({ "body": "@Sample admin @Sample client", "internal": true })).await;
    let edited = owner.patch(&aside, json!({ "body": "@Sample admin, look" })).await.expect(200);
    assert_eq!(edited["links"], json!([[0, 13]]));
    assert_eq!((unread(&admin).await, unread(&client).await), (vec![json!("mentioned")], vec![]));
    admin.post(&format!("{aside}/read"), json!({})).await.expect(204);
    assert_eq!(unread(&admin).await.len(), 0);
}

#[tokio::test]
async fn the_inbox_count_and_the_sidebar_follow_what_their_reader_can_see() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, member) = (&install.owner, install.person(Role::Member, "member@example.com").await);
    let mut socket = member.open_socket("/api/v1/user/me/live?tablos=30").await.unwrap();
    assert_eq!(socket.next("surroundings").await["tablos"], json!([]));

    install.tablo("Not theirs").await;
    owner.post(&of_tablo(&tablo, "/access"), json!({ "account_id": member.account })).await.expect(201);
    let granted = socket.next("surroundings").await;
    assert_eq!((granted["tablos"].as_array().unwrap().len(), &granted["tablos"][0]["name"]), (1, &json!("Website")));
    add(&client, &tablo, "messages", json!({ "body": "Hello" })).await;
    let told = socket.next("surroundings").await;
    assert_eq!((&told["unread_notices"], &told["tablos"][0]["unread"]), (&json!(1), &json!(1)));
    owner.patch(&of_tablo(&tablo, ""), json!({ "name": "Renamed" })).await.expect(200);
    assert_eq!(socket.next("surroundings").await["tablos"][0]["name"], "Renamed");
    member.post("/api/v1/notifications/read", json!({})).await.expect(204);
    assert_eq!(socket.next("surroundings").await["unread_notices"], 0);

    owner.patch(&crate::prelude::member(&member), json!({ "is_active": false })).await.expect(200);
    assert_eq!(socket.next("closed").await["code"], 4403);
}
