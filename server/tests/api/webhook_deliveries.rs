//! Retrying, pausing and sending again.

use std::sync::atomic::Ordering;

use crate::prelude::*;
use crate::webhooks::{Receiver, WEBHOOKS, allowing_loopback};

#[tokio::test]
async fn a_failure_is_retried_for_a_day_under_one_id_and_then_pauses_the_webhook() {
    let (install, tablo, _) = allowing_loopback().await;
    let (owner, admin) = (&install.owner, install.person(Role::Admin, "admin@example.com").await);
    let receiver = Receiver::add(owner, json!({ "events": ["task.created"] })).await;
    receiver.status.store(307, Ordering::SeqCst);
    let task = add(owner, &tablo, "tasks", json!({ "title": "Logo" })).await;
    owner.patch(&task, json!({ "title": "Renamed" })).await.expect(200);
    let deliveries = format!("{}/deliveries", receiver.route);

    let mut waits = vec![TimeDelta::zero()];
    loop {
        install.deliver_after(*waits.last().unwrap()).await;
        let next = owner.list(&deliveries, "next_attempt_at").await.remove(0);
        let Ok(next) = serde_json::from_value::<chrono::DateTime<chrono::Utc>>(next) else { break };
        // The clock moves by whole seconds.
        waits.push(TimeDelta::seconds((next - install.backend.now()).num_seconds() + 1));
    }
    assert!(waits.is_sorted() && waits[1] < TimeDelta::seconds(30), "{waits:?}");
    assert_eq!(waits.iter().sum::<TimeDelta>().num_hours(), 24);
    let attempts = receiver.take();
    let (id, body) = (attempts[0].0["webhook-id"].to_str().unwrap(), &attempts[0].1);
    assert_eq!(attempts.len(), waits.len(), "no redirect is followed");
    assert!(body.contains("Logo") && attempts.iter().all(|other| other.0["webhook-id"] == id && other.1 == *body));
    assert_eq!(owner.list(&deliveries, "state").await, ["failed"]);
    assert_eq!(owner.list(WEBHOOKS, "failing").await, [true]);
    let mails = install.mail().await;
    assert_eq!(mails.iter().map(|mail| &mail.subject).collect::<Vec<_>>(), ["The webhook to 127.0.0.1 is paused"; 2]);

    receiver.status.store(204, Ordering::SeqCst);
    add(owner, &tablo, "tasks", json!({ "title": "While paused" })).await;
    let again = admin.post(&format!("{deliveries}/{id}/resend"), json!({})).await.expect(200);
    assert_eq!((&again["state"], &again["status"]), (&json!("delivered"), &json!(204)));
    admin.patch(&receiver.route, json!({ "paused": false })).await.expect(200);
    add(owner, &tablo, "tasks", json!({ "title": "Resumed" })).await;
    install.deliver_after(TimeDelta::zero()).await;
    let [resent, resumed] = &receiver.take()[..] else { panic!("expected two requests") };
    assert!(resent.0["webhook-id"] == id && resumed.1.contains("Resumed"));
}

#[tokio::test]
async fn a_receiver_that_asks_for_a_wait_gets_nothing_meanwhile_and_costs_no_attempt() {
    let (install, tablo, _) = allowing_loopback().await;
    let owner = &install.owner;
    let receiver = Receiver::add(owner, json!({ "events": ["task.created"] })).await;
    let deliveries = format!("{}/deliveries", receiver.route);
    for title in ["First", "Second"] {
        add(owner, &tablo, "tasks", json!({ "title": title })).await;
    }
    for round in 0..10 {
        let is_down = round % 2 == 1;
        let date = (install.backend.now() + TimeDelta::minutes(10)).format("%a, %d %b %Y %T GMT").to_string();
        *receiver.retry_after.lock().unwrap() = if is_down { date } else { "600".to_owned() };
        receiver.status.store(if is_down { 503 } else { 429 }, Ordering::SeqCst);
        install.deliver_after(TimeDelta::zero()).await;
        install.deliver_after(TimeDelta::minutes(8)).await;
        assert_eq!(receiver.take().len(), 1, "round {round}");
        assert_eq!(owner.list(WEBHOOKS, "failing").await, [is_down]);
        install.backend.clock.advance(TimeDelta::minutes(3));
    }
    assert_eq!(owner.list(&deliveries, "attempts").await, [0, 0]);

    receiver.status.store(200, Ordering::SeqCst);
    install.deliver_after(TimeDelta::zero()).await;
    let [first, second] = &receiver.take()[..] else { panic!("expected two requests") };
    assert!(first.1.contains("First") && second.1.contains("Second"));
    assert_eq!(owner.list(WEBHOOKS, "failing").await, [false]);
}

#[tokio::test]
async fn a_receiver_that_never_answers_holds_up_nobody_else() {
    let (install, tablo, client) = allowing_loopback().await;
    let silent = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", silent.local_addr().unwrap());
    for _ in 0..12 {
        install.owner.create(WEBHOOKS, json!({ "url": url, "events": ["task.created"] })).await;
    }
    let receiver = Receiver::add(&install.owner, json!({})).await;
    add(&install.owner, &tablo, "tasks", json!({ "title": "Logo", "assignee_id": client.account })).await;
    let meanwhile = async {
        let _held = join_all((0..12).map(|_| silent.accept())).await;
        while receiver.take().is_empty() {
            tokio::time::sleep(std::time::Duration::from_millis(20)).await;
        }
        assert_eq!(install.mail_after(TimeDelta::minutes(3)).await.len(), 1);
    };
    tokio::select! {
        () = install.deliver_after(TimeDelta::zero()) => panic!("the silent receiver's time ran out first"),
        () = meanwhile => {}
    }
}

#[tokio::test]
async fn what_is_refused_sends_nothing_and_what_is_erased_or_old_is_forgotten() {
    let (install, tablo, client) = allowing_loopback().await;
    let (owner, receiver) = (&install.owner, Receiver::add(&install.owner, json!({})).await);
    let deliveries = format!("{}/deliveries", receiver.route);
    let task = add(owner, &tablo, "tasks", json!({ "title": "Logo" })).await;
    let bulk = json!({ "ids": [id_of(&task), tablo], "change": { "status": "done" } });
    assert!(owner.post(&data(&tablo, "tasks/bulk"), bulk).await.status >= 400);
    add(&client, &tablo, "messages", json!({ "body": "Hello" })).await;
    assert_eq!(owner.list(&deliveries, "event").await, ["message.created", "task.created"]);

    owner.delete(&format!("{ORGANIZATION}/clients/{}", client.account)).await.expect(204);
    install.deliver_after(TimeDelta::zero()).await;
    assert_eq!(owner.list(&deliveries, "event").await, ["access.revoked", "task.created"]);
    assert!(receiver.take().iter().all(|(_, body)| !body.contains("client@") && !body.contains("Sample client")));
    install.backend.clock.advance(TimeDelta::days(15));
    install.clean_up().await;
    assert!(owner.list(&deliveries, "event").await.is_empty());
}

#[tokio::test]
async fn an_address_that_is_no_longer_allowed_is_not_called() {
    let install = Install::start().await;
    let [webhook, _] = install.add_webhook().await;
    assert_eq!(install.owner.list(&format!("{WEBHOOKS}/{webhook}/deliveries"), "failure").await, ["not_public"]);
}
