//! Events from an iCalendar file.

use chrono::{DateTime, Utc};

use crate::import::{import, in_paris, undo, warns_of};
use crate::prelude::*;

const GOOGLE: &str = include_str!("samples/calendars/google.ics");
const OUTLOOK: &str = include_str!("samples/calendars/outlook.ics");
const APPLE: &str = include_str!("samples/calendars/apple.ics");

/// Each occurrence, with its time in UTC or its days.
async fn calendar(reader: &Browser, tablo: &str) -> Vec<String> {
    let page = reader.get(&data(tablo, "events?from=2027-01-01&to=2027-12-31")).await.expect(200);
    let line = |event: &Value| {
        let text = |field: &str| event[field].as_str().unwrap();
        match event["starts_at"].as_str() {
            Some(start) => {
                format!("{} {}", text("title"), start.parse::<DateTime<Utc>>().unwrap().format("%m-%dT%H:%M"))
            }
            None => format!("{} {} to {}", text("title"), &text("start_date")[5..], &text("end_date")[5..]),
        }
    };
    page["items"].as_array().unwrap().iter().map(line).collect()
}

async fn taken(install: &Install, file: impl AsRef<[u8]>) -> (String, Value) {
    let tablo = install.tablo("Sample").await;
    let answer = import(install, &tablo, "", file.as_ref()).await.expect(201);
    (tablo, answer)
}

#[tokio::test]
async fn googles_repeats_and_exceptions_come_in_however_the_file_was_saved() {
    let install = in_paris().await;
    let (tablo, answer) = taken(&install, GOOGLE).await;
    let expected = ["Call 03-15T08:00", "Moved call 03-30T12:00", "Call 04-05T07:00", "Fair 04-12 to 04-13"];
    assert_eq!(calendar(&install.owner, &tablo).await, expected);
    assert_eq!((&answer["imported"], &answer["skipped"]), (&json!(3), &json!(1)));
    assert!(warns_of(&answer, "Dropped") && warns_of(&answer, "ATTENDEE"), "{answer}");
    assert_eq!(install.owner.list(&data(&tablo, "events"), "description").await[0], "First the news, then\nthe plan");

    let (before, after) = GOOGLE.as_bytes().split_at(GOOGLE.find('é').unwrap() + 1);
    for (form, file) in [
        ("CRLF and a mark", format!("\u{feff}{}", GOOGLE.replace('\n', "\r\n")).into_bytes()),
        ("empty lines", format!("\n{}", GOOGLE.replace("\nEND", "\n\nEND")).into()),
        ("folded within a letter", [before, b"\r\n ", after].concat()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(GOOGLE).0.into()),
        ("UTF-16", format!("\u{feff}{GOOGLE}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("joined to itself", GOOGLE.repeat(2).into()),
    ] {
        let (tablo, _) = taken(&install, file).await;
        assert_eq!(calendar(&install.owner, &tablo).await, expected, "{form}");
        assert_eq!(install.owner.list(&data(&tablo, "events"), "location").await[0], "Café du marché, Lyon", "{form}");
    }
}

#[tokio::test]
async fn outlooks_zones_are_known_by_name_by_cities_or_by_offset() {
    let install = in_paris().await;
    let (tablo, answer) = taken(&install, OUTLOOK).await;
    let shared = ["Review 03-08T14:00", "Review 03-15T13:00", "Far away 04-02T03:00", "Closed 04-05 to 04-05"];
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    assert_eq!(calendar(&client, &tablo).await, shared);
    assert_eq!(calendar(&install.owner, &tablo).await[2], "Margins 04-01T10:00");
    assert_eq!(answer["warnings"], json!(["“Customized Time Zone” is an unknown time zone, and was guessed."]));
}

#[tokio::test]
async fn apples_lengths_and_extra_dates_come_in_and_the_rest_is_named() {
    let install = in_paris().await;
    let (tablo, answer) = taken(&install, APPLE).await;
    let expected = ["Invoices 03-26T16:00", "Invoices 04-09T15:00", "Invoices 04-30T15:00", "Proofs 05-01T06:00"];
    assert_eq!(calendar(&install.owner, &tablo).await, expected);
    let first = &install.owner.get(&data(&tablo, "events")).await.json()["items"][0];
    assert_eq!(first["ends_at"], "2027-03-26T17:45:00+01:00");
    assert_eq!(first["description"], "https://example.com/invoices");
    assert!(["Proofs", "Buy ink", "VALARM"].iter().all(|name| warns_of(&answer, name)), "{answer}");
}

#[tokio::test]
async fn a_second_import_makes_no_doubles_and_each_can_be_undone() {
    let install = in_paris().await;
    let (owner, (tablo, first)) = (&install.owner, taken(&install, GOOGLE).await);
    let at_first = calendar(owner, &tablo).await;
    assert_eq!(import(&install, &tablo, "", GOOGLE.as_bytes()).await.expect(201)["imported"], 0);
    assert_eq!(calendar(owner, &tablo).await, at_first);

    let renamed = import(&install, &tablo, "", GOOGLE.replace("SUMMARY:Fair", "SUMMARY:Show").as_bytes()).await;
    assert_eq!(calendar(owner, &tablo).await[3..], ["Show 04-12 to 04-13"]);
    undo(&install, &tablo, &renamed.expect(201)).await;
    assert_eq!(calendar(owner, &tablo).await, at_first);
    undo(&install, &tablo, &first).await;
    assert_eq!(calendar(owner, &tablo).await, [""; 0]);
    import(&install, &tablo, "", GOOGLE.as_bytes()).await.expect(201);
    assert_eq!(calendar(owner, &tablo).await, at_first);
}

#[tokio::test]
async fn what_staff_hid_stays_hidden_when_it_is_imported_again() {
    let install = in_paris().await;
    let (owner, (tablo, _)) = (&install.owner, taken(&install, GOOGLE).await);
    let call = owner.list(&data(&tablo, "events"), "id").await.remove(0);
    let call = data(&tablo, &format!("events/{}", call.as_str().unwrap()));
    owner.patch(&call, json!({ "internal": true })).await.expect(200);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let visible = calendar(&client, &tablo).await;
    assert!(visible.iter().all(|line| !line.starts_with("Call")), "{visible:?}");

    let another_exception = GOOGLE.replace("20270329T09", "20270405T09").replace("Moved call", "Secret call");
    for file in [GOOGLE, &another_exception] {
        import(&install, &tablo, "", file.as_bytes()).await.expect(201);
        assert_eq!(calendar(&client, &tablo).await, visible);
    }
    owner.delete(&call).await.expect(204);
    import(&install, &tablo, "", GOOGLE.as_bytes()).await.expect(201);
    assert_eq!(calendar(&client, &tablo).await, visible);
}

#[tokio::test]
async fn a_damaged_or_overlong_calendar_is_refused_whole() {
    let install = in_paris().await;
    let tablo = install.tablo("Sample").await;
    let of = |event: &str, count| {
        format!("BEGIN:VCALENDAR\n{}END:VCALENDAR\n", format!("BEGIN:VEVENT\n{event}END:VEVENT\n").repeat(count))
    };
    for (file, cause) in [
        (GOOGLE[..GOOGLE.find("UID:fair").unwrap()].to_owned(), "cut short"),
        (of("", 0), "no events"),
        (of("", 50_001), "50000"),
        (of("RRULE:FREQ=DAILY\n", 1001), "1000"),
    ] {
        let refusal = import(&install, &tablo, "", file.as_bytes()).await.expect(422).to_string();
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
    assert_eq!(calendar(&install.owner, &tablo).await, [""; 0]);
}

#[tokio::test]
async fn a_later_file_moves_drops_and_cancels_what_an_earlier_one_brought() {
    let install = in_paris().await;
    let of =
        |lines: &str| format!("BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:a\nSUMMARY:Call\n{lines}\nEND:VEVENT\nEND:VCALENDAR");
    let series = "DTSTART:20270301T090000Z\nRRULE:FREQ=WEEKLY;COUNT=2";
    let (tablo, mut answer) = taken(&install, of(&format!("{series}\nRDATE:20270305T160000Z"))).await;
    for (lines, expected) in [
        (
            "RECURRENCE-ID:20270308T090000Z\nDTSTART:20270309T100000Z",
            &["03-01T09:00", "03-05T16:00", "03-09T10:00"][..],
        ),
        (&format!("{series}\nEXDATE:20270308T090000Z"), &["03-01T09:00"]),
        (&format!("{series}\nSTATUS:CANCELLED"), &[]),
    ] {
        answer = import(&install, &tablo, "", of(lines).as_bytes()).await.expect(201);
        let expected: Vec<_> = expected.iter().map(|time| format!("Call {time}")).collect();
        assert_eq!(calendar(&install.owner, &tablo).await, expected, "{lines}");
    }
    undo(&install, &tablo, &answer).await;
    assert_eq!(calendar(&install.owner, &tablo).await, ["Call 03-01T09:00"]);
}

/// Each entry has the same `UID`.
fn file_of(entries: &[&str]) -> String {
    let entry = |lines: &&str| format!("BEGIN:VEVENT\nUID:a\nSUMMARY:Call\n{lines}\nEND:VEVENT\n");
    format!("BEGIN:VCALENDAR\n{}END:VCALENDAR", entries.iter().map(entry).collect::<String>())
}

fn calls(times: &str) -> Vec<String> {
    times.split_whitespace().map(|time| format!("Call {time}:00")).collect()
}

const MONDAYS: &str = "DTSTART:20270301T090000Z\nRRULE:FREQ=WEEKLY;COUNT=4";
const EACH_MONDAY: &str = "03-01T09 03-08T09 03-15T09 03-22T09";

#[tokio::test]
async fn what_other_programs_write_gives_the_dates_that_they_mean() {
    let install = in_paris().await;
    let owner = &install.owner;
    let (tablo, _) = taken(&install, include_str!("samples/calendars/1-one-moved.ics")).await;
    assert_eq!(calendar(owner, &tablo).await[1], "Review 01-12T09:00");
    import(&install, &tablo, "", include_bytes!("samples/calendars/2-moved-back.ics")).await.expect(201);
    assert_eq!(calendar(owner, &tablo).await, ["04", "11", "18"].map(|day| format!("Review 01-{day}T09:00")));

    let (tablo, _) = taken(&install, include_str!("samples/calendars/exchange-all-day.ics")).await;
    let tuesdays = ["05", "12", "19", "26"].map(|day| format!("Market day 01-{day} to 01-{day}"));
    assert_eq!(calendar(owner, &tablo).await, tuesdays);

    let (tablo, _) = taken(&install, include_str!("samples/calendars/rdate-period.ics")).await;
    let ends = owner.list(&data(&tablo, "events"), "ends_at").await;
    assert_eq!(ends, ["2027-01-04T11:00:00+01:00", "2027-01-06T13:00:00+01:00"]);

    let (tablo, _) = taken(&install, include_str!("samples/calendars/untitled-series.ics")).await;
    assert_eq!(calendar(owner, &tablo).await, ["04", "11", "18"].map(|day| format!("(No title) 01-{day}T09:00")));

    for count in ["0", "-1", "99999"] {
        let rule = format!("DTSTART:20270301T090000Z\nRRULE:FREQ=WEEKLY;COUNT={count};UNTIL=20270322T090000Z");
        let (tablo, _) = taken(&install, file_of(&[&rule])).await;
        assert_eq!(calendar(owner, &tablo).await, calls(EACH_MONDAY), "{count}");
    }
}

#[tokio::test]
async fn each_import_leaves_exactly_what_its_file_holds() {
    let install = in_paris().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let older = "RECURRENCE-ID:20270308T090000Z\nSEQUENCE:1\nDTSTART:20270309T090000Z";
    let newer = "RECURRENCE-ID:20270308T090000Z\nSEQUENCE:2\nDTSTART:20270310T090000Z";
    let all_later = "RECURRENCE-ID;RANGE=THISANDFUTURE:20270315T090000Z\nDTSTART:20270316T140000Z";
    let files = [
        (vec![MONDAYS, newer, older], "03-01T09 03-10T09 03-15T09 03-22T09"),
        (vec![all_later, MONDAYS], "03-01T09 03-08T09 03-16T14 03-23T14"),
        (vec![MONDAYS, older, all_later], "03-01T09 03-09T09 03-16T14 03-23T14"),
        (vec![MONDAYS], EACH_MONDAY),
    ];
    for (entries, expected) in files.iter().chain(files.iter().rev()) {
        let before = calendar(owner, &tablo).await;
        let answer = import(&install, &tablo, "", file_of(entries).as_bytes()).await.expect(201);
        undo(&install, &tablo, &answer).await;
        assert_eq!(calendar(owner, &tablo).await, before, "undoing {entries:?}");
        import(&install, &tablo, "", file_of(entries).as_bytes()).await.expect(201);
        assert_eq!(calendar(owner, &tablo).await, calls(expected), "{entries:?}");
    }
}

#[tokio::test]
async fn a_split_in_tablo_makes_no_doubles_and_what_it_hid_stays_hidden() {
    let install = in_paris().await;
    for (scope, internal, shared) in [
        ("later", false, EACH_MONDAY),
        ("later", true, "03-01T09 03-08T09"),
        ("one", true, "03-01T09 03-08T09 03-22T09"),
    ] {
        let (owner, (tablo, _)) = (&install.owner, taken(&install, file_of(&[MONDAYS])).await);
        let client = install.person_on(&tablo, Role::Client, &format!("{scope}-{internal}@example.com")).await;
        let id = owner.list(&data(&tablo, "events"), "id").await.remove(0);
        let route = data(&tablo, &format!("events/{}?occurrence=2027-03-15&scope={scope}", id.as_str().unwrap()));
        owner.patch(&route, json!({ "starts_at": "2027-03-20T09:00:00Z", "internal": internal })).await.expect(200);
        // The moved one now stands nearer to this day than to its own.
        let nearer = route.replace(&format!("03-15&scope={scope}"), "03-22");
        assert_eq!(owner.delete(&nearer).await.status, if scope == "one" { 204 } else { 404 });
        for _twice in 0..2 {
            import(&install, &tablo, "", file_of(&[MONDAYS]).as_bytes()).await.expect(201);
            assert_eq!(calendar(owner, &tablo).await, calls(EACH_MONDAY), "{scope} {internal}");
            assert_eq!(calendar(&client, &tablo).await, calls(shared), "{scope} {internal}");
        }
    }
}
