//! Events and tasks that repeat.

use crate::prelude::*;

/// A call in Paris at nine, on the four Mondays around the change to summer time.
pub async fn weekly_call() -> (Install, String, Browser, String) {
    let (install, tablo, client) = with_a_client().await;
    install.owner.patch(ME, json!({ "time_zone": "Europe/Paris" })).await.expect(200);
    let call = json!({ "title": "Call", "starts_at": "2027-03-15T08:00:00Z", "recurrence": "FREQ=WEEKLY;COUNT=4" });
    let event = add(&install.owner, &tablo, "events", call).await;
    (install, tablo, client, event)
}

pub async fn calendar(reader: &Browser, tablo: &str) -> Vec<String> {
    let list = data(tablo, "events?from=2027-03-01&to=2027-12-31");
    let (titles, starts) = (walk(reader, &list, "title").await, walk(reader, &list, "starts_at").await);
    let line =
        |(title, start): (&Value, Value)| format!("{} {}", title.as_str().unwrap(), &start.as_str().unwrap()[5..16]);
    titles.iter().zip(starts).map(line).collect()
}

#[tokio::test]
async fn occurrences_keep_their_wall_clock_time_where_the_event_was_made() {
    let (install, tablo, client, event) = weekly_call().await;
    add(&install.owner, &tablo, "events", json!({ "title": "Once", "starts_at": "2027-03-23T12:00:00Z" })).await;
    let in_utc = ["Call 03-15T08:00", "Call 03-22T08:00", "Once 03-23T12:00", "Call 03-29T07:00", "Call 04-05T07:00"];
    assert_eq!(calendar(&client, &tablo).await, in_utc);
    install.owner.patch(ME, json!({ "time_zone": "UTC" })).await.expect(200);
    install.owner.patch(&event, json!({ "location": "Online" })).await.expect(200);
    assert_eq!(calendar(&install.owner, &tablo).await, in_utc);
    assert_eq!(client.list(&data(&tablo, "events?from=2027-03-29&to=2027-03-29"), "occurrence").await, ["2027-03-29"]);
    assert_eq!(client.list(&data(&tablo, "events"), "title").await, ["Call", "Once"]);

    for rule in ["FREQ=HOURLY", "FREQ=DAILY;BYHOUR=9,17", "every day", "FREQ=DAILY;UNTIL=20200101"] {
        install.owner.patch(&event, json!({ "recurrence": rule })).await.invalid("recurrence");
    }
}

#[tokio::test]
async fn a_time_that_the_clocks_skip_and_a_rule_without_an_end_are_both_listed() {
    let (install, tablo, _) = with_a_client().await;
    let owner = &install.owner;
    let nightly = json!({
        "title": "Night", "starts_at": "2027-03-27T02:30:00+01:00", "time_zone": "Europe/Paris",
        "recurrence": "FREQ=DAILY",
    });
    add(owner, &tablo, "events", nightly).await;
    let first = owner.list(&data(&tablo, "events?from=2027-03-27&limit=3"), "starts_at").await;
    assert_eq!(first, ["2027-03-27T01:30:00Z", "2027-03-28T01:30:00Z", "2027-03-29T00:30:00Z"]);
    assert_eq!(owner.list(&data(&tablo, "events?from=9999-12-01&to=9999-12-31"), "id").await.len(), 0);
}

#[tokio::test]
async fn one_occurrence_or_all_later_ones_change_or_go_and_the_feed_says_so() {
    let (install, tablo, client, event) = weekly_call().await;
    let owner = &install.owner;
    let moved = json!({ "title": "Moved", "starts_at": "2027-03-23T13:00:00Z" });
    owner.patch(&format!("{event}?occurrence=2027-03-22"), moved).await.expect(200);
    owner.patch(&format!("{event}?occurrence=2027-03-22"), json!({})).await.expect(404);
    let later = json!({ "title": "Later", "starts_at": "2027-03-30T08:00:00Z" });
    let later = owner.patch(&format!("{event}?occurrence=2027-03-29&scope=later"), later).await.expect(200);
    let later = later["id"].as_str().unwrap();
    assert_eq!(
        calendar(&client, &tablo).await,
        ["Call 03-15T08:00", "Moved 03-23T13:00", "Later 03-30T08:00", "Later 04-06T08:00"]
    );

    let feed = client.post(&of_tablo(&tablo, "/calendar-feed"), json!({})).await.expect(201);
    let feed = client.get(&format!("/calendar/{}", id_of(feed["url"].as_str().unwrap()))).await.text();
    for line in [
        "DTSTART;TZID=Europe/Paris:20270315T090000",
        "RRULE:FREQ=WEEKLY;UNTIL=20270328T070000Z",
        "EXDATE;TZID=Europe/Paris:20270322T090000",
        "RRULE:FREQ=WEEKLY;COUNT=2",
        "BEGIN:DAYLIGHT\r\nDTSTART:20270328T020000\r\nTZOFFSETFROM:+0100\r\nTZOFFSETTO:+0200",
    ] {
        assert!(feed.contains(&format!("\n{line}\r")), "{line} in {feed}");
    }

    owner.delete(&data(&tablo, &format!("events/{later}?occurrence=2027-04-06&scope=later"))).await.expect(204);
    owner.delete(&format!("{event}?scope=later")).await.invalid("occurrence");
    owner.delete(&format!("{event}?occurrence=2027-03-15")).await.expect(204);
    assert_eq!(calendar(&client, &tablo).await, ["Moved 03-23T13:00", "Later 03-30T08:00"]);

    // What was changed alone still goes with its event: into the trash, out of it, and out of clients' sight.
    owner.delete(&event).await.expect(204);
    assert_eq!(calendar(owner, &tablo).await, [""; 0]);
    owner.post(&format!("{event}/restore"), json!({})).await.expect(200);
    owner.patch(&event, json!({ "internal": true })).await.expect(200);
    assert_eq!((calendar(owner, &tablo).await.len(), calendar(&client, &tablo).await.len()), (2, 0));
}

#[tokio::test]
async fn a_change_for_all_is_given_on_any_occurrence() {
    let (install, tablo, client, event) = weekly_call().await;
    install.owner.delete(&format!("{event}?occurrence=2027-03-22")).await.expect(204);
    let a_day_later_at_ten = json!({ "starts_at": "2027-03-30T10:00:00+02:00" });
    install.owner.patch(&format!("{event}?occurrence=2027-03-29&scope=all"), a_day_later_at_ten).await.expect(200);
    assert_eq!(calendar(&client, &tablo).await, ["Call 03-16T09:00", "Call 03-30T08:00", "Call 04-06T08:00"]);
}

#[tokio::test]
async fn finishing_a_task_makes_the_next_once_whoever_does_it() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, list) = (&install.owner, data(&tablo, "tasks"));
    let task = json!({
        "title": "Report", "description": "- [x] Send", "start_date": "2027-01-29", "due_date": "2027-01-31",
        "assignee_id": client.account, "recurrence": "FREQ=MONTHLY;BYMONTHDAY=-1;COUNT=3",
    });
    let first = add(owner, &tablo, "tasks", task).await;
    for status in ["done", "todo", "done"] {
        owner.patch(&first, json!({ "status": status })).await.expect(200);
    }
    for _second_and_third in 0..2 {
        let next = owner.get(&format!("{list}?status=todo")).await.expect(200)["items"][0].take();
        assert_eq!((&next["description"], &next["checklist"]["done"]), (&json!("- [ ] Send"), &json!(0)));
        client.post(&format!("{list}/{}/complete", next["id"].as_str().unwrap()), json!({})).await.expect(200);
    }
    assert_eq!(owner.list(&list, "start_date").await, ["2027-01-29", "2027-02-26", "2027-03-29"]);
    assert_eq!(owner.list(&list, "due_date").await, ["2027-01-31", "2027-02-28", "2027-03-31"]);

    let daily = owner.create(&list, json!({ "title": "Daily", "recurrence": "FREQ=DAILY" })).await;
    let finished = owner.post(&format!("{list}/bulk"), json!({ "ids": [daily], "change": { "status": "done" } })).await;
    assert_eq!(owner.list(&format!("{list}?status=todo"), "due_date").await, [day(&install, 1)]);
    let undo = data(&tablo, &format!("undo/{}", finished.expect(200)["undo_id"].as_str().unwrap()));
    owner.post(&undo, json!({})).await.expect(204);
    assert_eq!(owner.list(&format!("{list}?q=Daily"), "recurrence").await, ["FREQ=DAILY"]);
}

#[tokio::test]
async fn one_occurrence_cannot_end_or_change_the_rule_of_the_others() {
    let (install, tablo, client, event) = weekly_call().await;
    for rule in [json!(null), json!("FREQ=DAILY")] {
        let change = json!({ "recurrence": rule });
        install.owner.patch(&format!("{event}?occurrence=2027-03-22"), change).await.invalid("recurrence");
    }
    assert_eq!(calendar(&client, &tablo).await.len(), 4);
}

#[tokio::test]
async fn an_occurrence_in_the_trash_becomes_internal_with_its_event() {
    let (install, tablo, client, event) = weekly_call().await;
    let alone = install.owner.patch(&format!("{event}?occurrence=2027-03-22"), json!({ "title": "Alone" })).await;
    let alone = data(&tablo, &format!("events/{}", alone.expect(200)["id"].as_str().unwrap()));
    install.owner.delete(&alone).await.expect(204);
    install.owner.patch(&event, json!({ "internal": true })).await.expect(200);
    install.owner.post(&format!("{alone}/restore"), json!({})).await.expect(200);
    assert_eq!(calendar(&client, &tablo).await, [""; 0]);
}

#[tokio::test]
async fn a_monthly_task_misses_no_month() {
    for (first, expected) in [
        ("2027-01-31", ["2027-02-28", "2027-03-31"]),
        ("2027-12-30", ["2028-01-30", "2028-02-29"]),
        ("2027-01-30", ["2027-02-28", "2027-03-30"]),
        ("2027-01-29", ["2027-02-28", "2027-03-29"]),
    ] {
        let (install, tablo, _) = with_a_client().await;
        let (owner, tasks) = (&install.owner, data(&tablo, "tasks"));
        owner.create(&tasks, json!({ "title": "Invoice", "due_date": first, "recurrence": "FREQ=MONTHLY" })).await;
        for due in expected {
            let open = owner.list(&format!("{tasks}?status=todo"), "id").await.remove(0);
            owner.patch(&format!("{tasks}/{}", open.as_str().unwrap()), json!({ "status": "done" })).await.expect(200);
            assert_eq!(owner.list(&format!("{tasks}?status=todo"), "due_date").await, [due]);
        }
    }
}

#[tokio::test]
async fn a_series_that_moves_gains_and_loses_no_occurrence() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let rule = "FREQ=WEEKLY;BYDAY=MO,WE;COUNT=4";
    let call = json!({ "title": "Call", "starts_at": "2027-05-03T08:00:00Z", "recurrence": rule });
    let event = add(owner, &tablo, "events", call).await;
    owner.patch(&format!("{event}?occurrence=2027-05-05"), json!({ "title": "Alone" })).await.expect(200);
    owner.patch(&event, json!({ "starts_at": "2027-05-12T08:00:00Z" })).await.expect(200);
    let moved = ["Call 05-12T08:00", "Alone 05-14T08:00", "Call 05-19T08:00", "Call 05-24T08:00"];
    assert_eq!(calendar(&client, &tablo).await, moved);

    owner.delete(&format!("{event}?occurrence=2027-05-24&scope=later")).await.expect(204);
    owner.patch(&event, json!({ "starts_at": "2027-06-02T08:00:00Z" })).await.invalid("recurrence");
}
