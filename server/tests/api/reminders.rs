//! Chasing clients for approvals and to-dos.

use crate::prelude::*;

const DAY: TimeDelta = TimeDelta::days(1);
const REMINDER: &str = "Reminder: “Logo” is waiting for you";

/// A task called Logo, with these fields. Returns its id.
async fn scene(fields: impl FnOnce(&Install, &Browser) -> Value) -> (Install, String, Browser, String) {
    let install = Install::start().await;
    let tablo = install.tablo("Website").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let mut task = fields(&install, &client);
    task["title"] = "Logo".into();
    let task = install.owner.create(&data(&tablo, "tasks"), task).await;
    install.mail_after(TimeDelta::minutes(1)).await;
    (install, tablo, client, task)
}

/// Returns the approval's route.
async fn ask(install: &Install, tablo: &str, task: &str, client: &Browser) -> String {
    let question = json!({ "kind": "task", "subject_id": task, "approver_ids": [client.account] });
    let asked = install.owner.post(&data(tablo, "approvals"), question).await.expect(201);
    install.mail_after(TimeDelta::minutes(1)).await;
    data(tablo, &format!("approvals/{}", asked["items"][0]["id"].as_str().unwrap()))
}

fn late_to_do(install: &Install, client: &Browser) -> Value {
    json!({ "assignee_id": client.account, "due_date": (install.backend.now() - DAY * 2).date_naive() })
}

/// On which of the next days, counted from 1, a reminder left.
async fn reminded_on(install: &Install, days: u32) -> Vec<u32> {
    let mut found = Vec::new();
    for day in 1..=days {
        for mail in install.reminders_after(DAY).await {
            assert_eq!((&*mail.to, &*mail.subject), ("client@example.com", REMINDER));
            found.push(day);
        }
    }
    found
}

#[tokio::test]
async fn an_approval_is_chased_after_three_days_and_twice_at_most() {
    let (install, tablo, client, task) = scene(|_, _| json!({})).await;
    ask(&install, &tablo, &task, &client).await;
    assert_eq!(reminded_on(&install, 10).await, [3, 6]);
}

#[tokio::test]
async fn a_to_do_is_chased_once_it_is_late_and_twice_at_most() {
    let (install, tablo, _, task) = scene(|_, client| json!({ "assignee_id": client.account })).await;
    let now = install.backend.now();
    install.backend.clock.advance((now + DAY).date_naive().and_hms_opt(12, 0, 0).unwrap().and_utc() - now);
    let due_date = (install.backend.now() + DAY * 2).date_naive();
    install.owner.patch(&data(&tablo, &format!("tasks/{task}")), json!({ "due_date": due_date })).await.expect(200);
    assert_eq!(reminded_on(&install, 10).await, [3, 6]);
}

#[tokio::test]
async fn a_task_that_is_late_when_it_becomes_a_to_do_gets_a_day() {
    let (install, tablo, client, task) = scene(|_, _| json!({})).await;
    let late = late_to_do(&install, &client);
    let sheet = format!("title,assignee,due_date\nLogo,client@example.com,{}", late["due_date"].as_str().unwrap());
    install.owner.upload(&of_tablo(&tablo, "/import"), "tasks.csv", sheet.as_bytes()).await.expect(201);
    assert_eq!(install.reminders_after(TimeDelta::hours(23)).await.len(), 0);
    assert_eq!(install.reminders_after(TimeDelta::hours(1)).await[0].subject, REMINDER);

    install.owner.patch(&data(&tablo, &format!("tasks/{task}")), late).await.expect(200);
    install.mail_after(TimeDelta::minutes(1)).await;
    assert_eq!(install.reminders_after(TimeDelta::hours(23)).await.len(), 0);
    assert_eq!(install.reminders_after(TimeDelta::hours(1)).await[0].subject, REMINDER);
}

#[tokio::test]
async fn nothing_is_chased_that_is_done_hidden_stale_archived_or_turned_off() {
    let (install, tablo, client, task) = scene(late_to_do).await;
    let (task, tablo) = (data(&tablo, &format!("tasks/{task}")), of_tablo(&tablo, ""));
    let due_date = client.get(&task).await.json()["due_date"].take();
    for (route, field, quiet, usual) in [
        (&*task, "status", json!("done"), json!("todo")),
        (&task, "internal", json!(true), json!(false)),
        (&task, "due_date", json!("2001-01-01"), due_date),
        (&tablo, "archived", json!(true), json!(false)),
        (ORGANIZATION, "sends_reminders", json!(false), json!(true)),
    ] {
        install.owner.patch(route, json!({ field: quiet })).await.expect(200);
        assert_eq!(reminded_on(&install, 1).await, [0; 0], "{field}");
        install.owner.patch(route, json!({ field: usual })).await.expect(200);
    }
    assert_eq!(reminded_on(&install, 1).await, [1]);

    client.patch(ME, json!({ "mail_frequency": "off" })).await.expect(200);
    assert_eq!(reminded_on(&install, 3).await, [0; 0]);
    assert_eq!(client.list("/api/v1/notifications", "kind").await, ["reminder", "reminder", "assigned"]);
}

#[tokio::test]
async fn staff_remind_once_a_day_of_what_still_waits() {
    let (install, tablo, client, task) = scene(late_to_do).await;
    let approval = ask(&install, &tablo, &task, &client).await;
    let task = data(&tablo, &format!("tasks/{task}"));
    let remind = async |route: &str| install.owner.post(&format!("{route}/remind"), json!({})).await;
    for route in [&approval, &task] {
        remind(route).await.expect(204);
        assert_eq!(install.mail_after(TimeDelta::hours(23)).await[0].subject, REMINDER);
        remind(route).await.refused(409, "conflict");
        install.backend.clock.advance(TimeDelta::hours(1));
        remind(route).await.expect(204);
        install.mail_after(DAY).await;
    }
    client.post(&format!("{approval}/decision"), json!({ "state": "approved" })).await.expect(200);
    client.post(&format!("{task}/complete"), json!({})).await.expect(200);
    for route in [&approval, &task] {
        remind(route).await.refused(409, "conflict");
    }
}
