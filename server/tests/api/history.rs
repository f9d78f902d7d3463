//! A task's history, and its checklist.

use crate::prelude::*;

/// Oldest first.
async fn history(reader: &Browser, task: &str) -> Vec<String> {
    let entries = reader.get(&format!("{task}/history")).await.expect(200)["items"].take();
    let line = |entry: &Value| {
        let parts = [&entry["person"]["name"], &entry["what"], &entry["before"], &entry["after"]];
        parts.map(|part| part.as_str().unwrap_or("-")).join(" | ")
    };
    entries.as_array().unwrap().iter().rev().map(line).collect()
}

#[tokio::test]
async fn a_client_gets_none_of_what_happened_while_the_task_was_internal() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let etape = add(owner, &tablo, "etapes", json!({ "title": "Secret", "internal": true })).await;
    let task = add(owner, &tablo, "tasks", json!({ "title": "Draft", "internal": true })).await;
    for change in [
        json!({ "title": "Logo", "internal": false }),
        json!({ "etape_id": id_of(&etape) }),
        json!({ "due_date": "2027-01-01" }),
        json!({ "etape_id": null, "internal": false }),
        json!({ "assignee_id": client.account }),
    ] {
        owner.patch(&task, change).await.expect(200);
    }
    client.post(&format!("{task}/complete"), json!({})).await.expect(200);

    let shared = ["Sample owner | assignee | - | Sample client", "Sample client | status | todo | done"];
    assert_eq!(history(&client, &task).await, shared);
    let hidden = [
        "Sample owner | created | - | -",
        "Sample owner | title | Draft | Logo",
        "Sample owner | internal | true | false",
        "Sample owner | etape | - | Secret",
        "Sample owner | due_date | - | 2027-01-01",
        "Sample owner | etape | Secret | -",
    ];
    assert_eq!(history(owner, &task).await, [&hidden[..], &shared].concat());
}

#[tokio::test]
async fn a_tick_changes_one_box_and_the_count() {
    let (install, tablo, _) = with_a_client().await;
    let owner = &install.owner;
    let task = add(owner, &tablo, "tasks", json!({ "title": "x", "description": "- [x] One\n- [ ] *Two*" })).await;
    let ticked = owner.patch(&task, json!({ "tick": { "item": 1, "done": true } })).await.expect(200);
    assert_eq!(ticked["description"], "- [x] One\n- [x] *Two*");
    assert_eq!(ticked["checklist"], json!({ "done": 2, "total": 2 }));
    assert_eq!(history(owner, &task).await[1], "Sample owner | ticked | - | Two");
    owner.patch(&task, json!({ "tick": { "item": 2, "done": true } })).await.invalid("tick");
}
