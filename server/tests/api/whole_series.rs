//! A series is one thing, however it was split and whichever of its occurrences were moved.

use crate::prelude::*;
use crate::repeats::{calendar, weekly_call};

const SPLIT: [&str; 4] = ["Call 03-15T08:00", "Moved 03-23T13:00", "Later 03-29T07:00", "Last 04-05T07:00"];
const NOTHING: [&str; 0] = [];

async fn change(install: &Install, tablo: &str, route: String, change: Value) -> String {
    let changed = install.owner.patch(&route, change).await.expect(200);
    data(tablo, &format!("events/{}", changed["id"].as_str().unwrap()))
}

/// Its first and its later part, each with an occurrence that was changed alone.
async fn split_call() -> (Install, String, Browser, [String; 2]) {
    let (install, tablo, client, first) = weekly_call().await;
    let moved = json!({ "title": "Moved", "starts_at": "2027-03-23T13:00:00Z" });
    change(&install, &tablo, format!("{first}?occurrence=2027-03-22"), moved).await;
    let later = format!("{first}?occurrence=2027-03-29&scope=later");
    let later = change(&install, &tablo, later, json!({ "title": "Later" })).await;
    change(&install, &tablo, format!("{later}?occurrence=2027-04-05"), json!({ "title": "Last" })).await;
    assert_eq!(calendar(&client, &tablo).await, SPLIT);
    (install, tablo, client, [first, later])
}

#[tokio::test]
async fn all_means_all_from_whichever_part_it_is_said() {
    let (install, tablo, client, [first, later]) = split_call().await;
    let owner = &install.owner;
    let from_occurrences =
        [format!("{first}?occurrence=2027-03-15&scope=all"), format!("{later}?occurrence=2027-03-29&scope=all")];
    for all in [&first, &later].into_iter().chain(&from_occurrences) {
        owner.patch(all, json!({ "internal": true })).await.expect(200);
        assert_eq!(calendar(&client, &tablo).await, NOTHING, "{all}");
        owner.patch(all, json!({ "internal": false })).await.expect(200);
        assert_eq!(calendar(&client, &tablo).await, SPLIT, "{all}");

        owner.delete(all).await.expect(204);
        assert_eq!(calendar(owner, &tablo).await, NOTHING, "{all}");
        assert_eq!(owner.list(&data(&tablo, "trash"), "id").await, [id_of(&first)], "{all}");
        owner.post(&format!("{first}/restore"), json!({})).await.expect(200);
        assert_eq!(calendar(&client, &tablo).await, SPLIT, "{all}");
    }
    let at_ten = json!({ "title": "All", "starts_at": "2027-03-29T10:00:00+02:00" });
    owner.patch(&from_occurrences[1], at_ten).await.expect(200);
    let changed = ["All 03-15T09:00", "All 03-23T13:00", "All 03-29T08:00", "All 04-05T08:00"];
    assert_eq!(calendar(&client, &tablo).await, changed, "the one with a time of its own keeps it");
}

#[tokio::test]
async fn this_and_all_later_reaches_through_the_later_parts() {
    let (install, tablo, client, first) = weekly_call().await;
    let from = |day: &str| format!("{first}?occurrence=2027-{day}&scope=later");
    change(&install, &tablo, from("04-05"), json!({ "title": "Later" })).await;
    let middle = change(&install, &tablo, from("03-22"), json!({ "internal": true })).await;
    assert_eq!(calendar(&client, &tablo).await, ["Call 03-15T08:00"]);
    assert_eq!(calendar(&install.owner, &tablo).await.len(), 4);
    install.owner.delete(&format!("{middle}?occurrence=2027-03-29&scope=later")).await.expect(204);
    assert_eq!(calendar(&install.owner, &tablo).await, ["Call 03-15T09:00", "Call 03-22T09:00"]);
}

#[tokio::test]
async fn sharing_a_series_leaves_hidden_the_occurrence_that_was_hidden_alone() {
    let (install, tablo, client, event) = weekly_call().await;
    change(&install, &tablo, format!("{event}?occurrence=2027-03-22"), json!({ "internal": true })).await;
    for internal in [true, false] {
        install.owner.patch(&event, json!({ "internal": internal })).await.expect(200);
    }
    assert_eq!(calendar(&client, &tablo).await, ["Call 03-15T08:00", "Call 03-29T07:00", "Call 04-05T07:00"]);
}

async fn copy_from(install: &Install, source: &str, start_date: &str) -> String {
    install.owner.create("/api/v1/tablos", json!({ "name": "Copy", "copy_of": source, "start_date": start_date })).await
}

#[tokio::test]
async fn a_copied_series_keeps_its_weekdays_and_its_count() {
    for end in ["COUNT=4", "UNTIL=20270312"] {
        let (install, source, _) = with_a_client().await;
        let rule = format!("FREQ=WEEKLY;BYDAY=MO,FR;{end}");
        let call = json!({ "title": "Call", "starts_at": "2027-03-01T09:00:00Z", "recurrence": rule });
        add(&install.owner, &source, "events", call).await;
        let copy = copy_from(&install, &source, "2027-03-04").await;
        let expected = ["03-05", "03-08", "03-12", "03-15"].map(|day| format!("Call {day}T09:00"));
        assert_eq!(calendar(&install.owner, &copy).await, expected, "{end}");
    }
}

#[tokio::test]
async fn the_copy_of_a_split_series_is_one_thing_too() {
    let (install, source, client, _) = split_call().await;
    let (owner, copy) = (&install.owner, copy_from(&install, &source, "2027-05-06").await);
    let in_paris = ["Call 05-10T09:00", "Moved 05-18T14:00", "Later 05-24T09:00", "Last 05-31T09:00"];
    assert_eq!(calendar(owner, &copy).await, in_paris);
    let first = owner.list(&data(&copy, "events"), "id").await.remove(0);
    owner.delete(&data(&copy, &format!("events/{}", first.as_str().unwrap()))).await.expect(204);
    assert_eq!(calendar(owner, &copy).await, NOTHING);
    assert_eq!(calendar(&client, &source).await, SPLIT);
}

#[tokio::test]
async fn another_end_is_the_end_of_the_whole_and_each_part_stays_as_it_is() {
    let (install, tablo, client, first) = weekly_call().await;
    let hidden = json!({ "internal": true, "starts_at": "2027-03-31T14:00:00+02:00" });
    change(&install, &tablo, format!("{first}?occurrence=2027-03-29&scope=later"), hidden).await;
    for (end, wednesdays) in
        [("UNTIL=20270414", &["03-31", "04-07", "04-14"][..]), ("COUNT=3", &["03-31"]), ("COUNT=2", &[])]
    {
        install.owner.patch(&first, json!({ "recurrence": format!("FREQ=WEEKLY;{end}") })).await.expect(200);
        let later: Vec<_> = wednesdays.iter().map(|day| format!("Call {day}T14:00")).collect();
        assert_eq!(calendar(&install.owner, &tablo).await[2..], later, "{end}");
        assert_eq!(calendar(&client, &tablo).await, ["Call 03-15T08:00", "Call 03-22T08:00"], "{end}");
    }
}

#[tokio::test]
async fn an_occurrence_goes_by_the_day_that_it_stands_for_and_keeps_its_own_notes() {
    let (install, tablo, client, first) = weekly_call().await;
    for (day, moved_to) in [("03-22", "04-02"), ("04-05", "03-25")] {
        let moved = json!({ "title": day, "description": "Own", "starts_at": format!("2027-{moved_to}T12:00:00Z") });
        change(&install, &tablo, format!("{first}?occurrence=2027-{day}"), moved).await;
    }
    install.owner.delete(&format!("{first}?occurrence=2027-03-29&scope=later")).await.expect(204);
    assert_eq!(calendar(&client, &tablo).await, ["Call 03-15T08:00", "03-22 04-02T12:00"]);
    install.owner.patch(&first, json!({ "description": "General" })).await.expect(200);
    assert_eq!(client.list(&data(&tablo, "events"), "description").await, ["General", "Own"]);
}
