//! Due dates among the events of a calendar.

use tablo_model::event::{CalendarEntry, EntryKind};
use tablo_server::agenda;
use tablo_server::events::Period;

use crate::prelude::*;

async fn titles(install: &Install, reader: &Browser, tablo: &str, period: Period) -> Vec<String> {
    titles_of(install, reader, tablo, period, None).await
}

async fn titles_of(
    install: &Install,
    reader: &Browser,
    tablo: &str,
    period: Period,
    only: Option<EntryKind>,
) -> Vec<String> {
    let (reader, mut titles, mut cursor) = (install.actor_of(reader).await, Vec::new(), None);
    loop {
        let page = agenda::page(&reader, tablo.parse().unwrap(), &period, only, cursor).await.unwrap().entries;
        titles.extend(page.items.into_iter().map(|entry| match entry {
            CalendarEntry::Event(event) => event.title,
            CalendarEntry::Due(due) => due.title,
        }));
        let Some(next) = page.next else { return titles };
        cursor = Some(next);
    }
}

#[tokio::test]
async fn it_has_the_stages_and_open_tasks_that_its_reader_may_see() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    add(owner, &tablo, "events", json!({ "title": "Call", "start_date": "2027-03-10" })).await;
    add(owner, &tablo, "etapes", json!({ "title": "Design", "due_date": "2027-03-31" })).await;
    let hidden = add(owner, &tablo, "etapes", json!({ "title": "Ours", "internal": true })).await;
    for task in [
        json!({ "title": "Logo", "due_date": "2027-03-01" }),
        json!({ "title": "Margin", "due_date": "2027-03-10", "etape_id": id_of(&hidden) }),
        json!({ "title": "Finished", "due_date": "2027-03-11", "status": "done" }),
        json!({ "title": "April", "due_date": "2027-04-01" }),
    ] {
        add(owner, &tablo, "tasks", task).await;
    }
    let deleted = add(owner, &tablo, "tasks", json!({ "title": "Deleted", "due_date": "2027-03-12" })).await;
    owner.delete(&deleted).await.expect(204);
    let march = || Period { from: "2027-03-01".parse().ok(), to: "2027-03-31".parse().ok(), q: None };
    assert_eq!(titles(&install, owner, &tablo, march()).await, ["Logo", "Call", "Margin", "Design"]);
    assert_eq!(titles(&install, &client, &tablo, march()).await, ["Logo", "Call", "Design"]);
    assert_eq!(titles(&install, &client, &tablo, Period { q: Some("LÖG".into()), ..march() }).await, ["Logo"]);
    assert_eq!(titles_of(&install, &client, &tablo, march(), Some(EntryKind::Events)).await, ["Call"]);
    assert_eq!(titles_of(&install, &client, &tablo, march(), Some(EntryKind::DueDates)).await, ["Logo", "Design"]);
}

#[tokio::test]
async fn each_due_date_is_on_one_page_of_a_long_list() {
    let (install, tablo, client) = with_a_client().await;
    let daily = json!({ "title": "Call", "start_date": day(&install, 1), "recurrence": "FREQ=DAILY;COUNT=60" });
    add(&install.owner, &tablo, "events", daily).await;
    let days = ["49", "50", "51", "90"];
    for offset in days {
        let task = json!({ "title": offset, "due_date": day(&install, offset.parse().unwrap()) });
        add(&install.owner, &tablo, "tasks", task).await;
    }
    let period = Period { from: day(&install, 0).parse().ok(), ..Period::default() };
    let mut titles = titles(&install, &client, &tablo, period).await;
    titles.retain(|title| title != "Call");
    assert_eq!(titles, days);
}
