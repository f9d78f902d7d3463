//! Many tasks at once: changing them, moving them with their étape, undoing that, and sorting them.

use crate::prelude::*;

async fn tasks(staff: &Browser, tablo: &str, items: Vec<Value>) -> Vec<String> {
    let mut ids = Vec::new();
    for item in items {
        ids.push(staff.create(&data(tablo, "tasks"), item).await);
    }
    ids
}

async fn undo(staff: &Browser, tablo: &str, outcome: &Value) -> Reply {
    staff.post(&data(tablo, &format!("undo/{}", outcome["undo_id"].as_str().unwrap())), json!({})).await
}

#[tokio::test]
async fn all_change_or_none_does() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, bulk) = (&install.owner, data(&tablo, "tasks/bulk"));
    let items =
        vec![json!({ "title": "a", "due_date": "2027-01-01" }), json!({ "title": "b", "start_date": "9999-12-01" })];
    let ids = tasks(owner, &tablo, items).await;
    let foreign = tasks(owner, &install.tablo("Other").await, vec![json!({ "title": "c" })]).await.remove(0);
    let before = owner.get(&data(&tablo, "tasks")).await.json();

    let done = json!({ "status": "done" });
    for (request, field) in [
        (json!({ "ids": ids, "change": { "status": "done", "due_date": "2027-06-01" } }), "due_date"),
        (json!({ "ids": ids, "change": done, "shift_days": 40 }), "shift_days"),
        (json!({ "ids": ids, "shift_days": i32::MIN }), "shift_days"),
        (json!({ "ids": ids, "change": { "title": "Same" } }), "title"),
        (json!({ "ids": ids, "change": { "assignee_id": foreign } }), "assignee_id"),
        (json!({ "ids": vec![&ids[0]; 501], "change": done }), "ids"),
        (json!({ "ids": [], "change": done }), "ids"),
    ] {
        owner.post(&bulk, request).await.invalid(field);
    }
    for delete in [false, true] {
        owner.post(&bulk, json!({ "ids": [ids[0], foreign], "change": done, "delete": delete })).await.expect(404);
    }
    assert_eq!(owner.get(&data(&tablo, "tasks")).await.json(), before);

    let shifted = owner.post(&bulk, json!({ "ids": vec![&ids[0]; 500], "shift_days": -2 })).await.expect(200);
    assert_eq!(shifted["items"][0]["due_date"], "2026-12-30");
}

#[tokio::test]
async fn each_person_gets_one_notification_and_each_socket_one_update() {
    let (install, tablo, client) = with_a_client().await;
    let items = (0..4).map(|number| json!({ "title": format!("Task {number}"), "internal": number == 0 })).collect();
    let ids = tasks(&install.owner, &tablo, items).await;
    let mut socket = install.owner.socket(&tablo).await;
    // What the tasks' own making announced has arrived once this has.
    add(&install.owner, &tablo, "messages", json!({ "body": "Before", "internal": true })).await;
    socket.next("message").await;
    add(&install.owner, &tablo, "messages", json!({ "body": "Still before", "internal": true })).await;
    socket.next("message").await;
    socket.received.clear();

    let assign = json!({ "ids": ids, "change": { "assignee_id": client.account } });
    install.owner.post(&data(&tablo, "tasks/bulk"), assign).await.expect(200);
    socket.next("changed").await;
    for body in ["After", "Well after"] {
        add(&install.owner, &tablo, "messages", json!({ "body": body, "internal": true })).await;
        socket.next("message").await;
    }
    assert_eq!(socket.received.iter().filter(|frame| frame["type"] == "changed").count(), 1);

    // The internal one is neither named nor counted.
    assert_eq!(client.list("/api/v1/notifications", "more").await, [2]);
    let [mail] = &install.mail_after(TimeDelta::minutes(3)).await[..] else { panic!("expected one mail") };
    assert_eq!(mail.subject, "Sample owner assigned you “Task 1” and 2 more");
}

#[tokio::test]
async fn undo_puts_back_all_but_what_was_changed_since() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, list) = (&install.owner, data(&tablo, "tasks"));
    let ids = tasks(owner, &tablo, vec![json!({ "title": "a", "due_date": "2027-01-01" }); 2]).await;
    let change = json!({ "ids": ids, "change": { "status": "in_review" }, "shift_days": 7 });
    let changed = owner.post(&format!("{list}/bulk"), change).await.expect(200);
    owner.patch(&format!("{list}/{}", ids[1]), json!({ "status": "done" })).await.expect(200);
    undo(owner, &tablo, &changed).await.expect(204);
    undo(owner, &tablo, &changed).await.expect(404);
    assert_eq!(owner.list(&list, "status").await, ["todo", "done"]);
    assert_eq!(owner.list(&list, "due_date").await, ["2027-01-01"; 2]);

    let deleted = owner.post(&format!("{list}/bulk"), json!({ "ids": ids, "delete": true })).await.expect(200);
    assert_eq!(owner.list(&list, "id").await.len(), 0);
    undo(owner, &tablo, &deleted).await.expect(204);
    assert_eq!(owner.list(&list, "id").await, ids);
}

#[tokio::test]
async fn an_etape_takes_its_open_tasks_along_and_pushes_later_ones_only_when_asked() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, mut etapes) = (&install.owner, Vec::new());
    for month in ["01", "02", "03"] {
        let (start, due) = (format!("2027-{month}-01"), format!("2027-{month}-10"));
        etapes
            .push(add(owner, &tablo, "etapes", json!({ "title": month, "start_date": start, "due_date": due })).await);
        let task = |status| {
            json!({
                "title": "x", "status": status, "due_date": due, "etape_id": id_of(&etapes[etapes.len() - 1])
            })
        };
        tasks(owner, &tablo, vec![task("todo"), task("done")]).await;
    }
    for (change, of_etapes, of_tasks) in [
        (json!({ "start_date": "2027-02-02" }), "10 10 10", "10 10 10 10 10 10"),
        (json!({ "shift_days": 1, "move_tasks": true }), "10 11 10", "10 10 11 10 10 10"),
        (json!({ "due_date": "2027-02-13", "move_tasks": true, "push_later": true }), "10 13 12", "10 10 11 10 12 10"),
    ] {
        owner.patch(&etapes[1], change).await.expect(200);
        for (list, expected) in [("etapes", of_etapes), ("tasks", of_tasks)] {
            let dates = owner.list(&data(&tablo, list), "due_date").await;
            assert_eq!(dates.iter().map(|date| &date.as_str().unwrap()[8..]).collect::<Vec<_>>().join(" "), expected);
        }
    }
}

#[tokio::test]
async fn a_sorted_list_is_paged_whole_and_a_view_is_each_persons_own() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let etape = owner.create(&data(&tablo, "etapes"), json!({ "title": "Design" })).await;
    let items = vec![
        json!({ "title": "d", "status": "done", "due_date": "2027-01-02" }),
        json!({ "title": "B", "etape_id": etape, "assignee_id": owner.account }),
        json!({ "title": "c", "status": "in_review", "due_date": "2027-01-01", "assignee_id": client.account }),
        json!({ "title": "a", "etape_id": etape, "due_date": "2027-01-03" }),
    ];
    tasks(owner, &tablo, items).await;
    for (order, expected) in [
        ("sort=title", "aBcd"),
        ("sort=due_date", "cdaB"),
        ("group=status", "Bacd"),
        ("sort=assignee", "cBda"),
        ("group=etape&sort=title", "aBcd"),
    ] {
        let titles = walk(owner, &data(&tablo, &format!("tasks?{order}")), "title").await;
        assert_eq!(titles.iter().map(|title| title.as_str().unwrap()).collect::<String>(), expected, "{order}");
    }

    let view = json!({ "view": "list", "sort": "due_date", "group": "etape" });
    owner.send("PUT", &of_tablo(&tablo, "/task-view"), view.to_string()).await.expect(200);
    let colleague = install.person(Role::Admin, "admin@example.com").await;
    assert_eq!(owner.get(&of_tablo(&tablo, "")).await.expect(200)["task_view"], view);
    assert_eq!(colleague.get(&of_tablo(&tablo, "")).await.expect(200)["task_view"], Value::Null);
}
