//! Deleted tasks, étapes and events.

use crate::prelude::*;

#[tokio::test]
async fn a_deleted_item_shows_nowhere_and_comes_back_whole_and_in_place() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, due) = (&install.owner, day(&install, -2));
    let label = owner.create("/api/v1/organization/labels", json!({ "name": "Gone" })).await;
    let item = json!({
        "title": "Gone", "start_date": due, "due_date": due, "assignee_id": client.account, "label_ids": [label]
    });
    add(owner, &tablo, "tasks", json!({ "title": "First" })).await;
    let mut items = Vec::new();
    for list in ["tasks", "etapes", "events"] {
        items.push(add(owner, &tablo, list, item.clone()).await);
    }
    add(owner, &tablo, "tasks", json!({ "title": "Last" })).await;
    add(&client, &tablo, "comments", json!({ "task_id": id_of(&items[0]), "body": "Gone too" })).await;
    let feed = owner.post(&of_tablo(&tablo, "/calendar-feed"), json!({})).await.expect(201);
    let feed = format!("/calendar/{}", id_of(feed["url"].as_str().unwrap()));
    let mut roads: Vec<_> = ["tasks", "etapes", "events", "comments"].map(|list| data(&tablo, list)).into();
    roads.extend(["/api/v1/search?q=gone", "/api/v1/notifications"].map(String::from));
    let read_all = async || {
        let mut answers = vec![owner.get(&of_tablo(&tablo, "/export.csv")).await.text()];
        answers.push(client.get("/api/v1/organization/labels").await.text());
        for (reader, road) in
            [owner, &client].into_iter().flat_map(|reader| roads.iter().map(move |road| (reader, road)))
        {
            answers.push(reader.get(road).await.text());
        }
        answers
    };
    let before = read_all().await;
    assert!(before.iter().all(|answer| answer.contains("Gone")), "{before:#?}");
    assert!(owner.get(&feed).await.text().contains("Gone"));

    for item in &items {
        owner.delete(item).await.expect(204);
        owner.delete(item).await.expect(404);
        owner.patch(item, json!({ "title": "x" })).await.expect(404);
    }
    let zip: String = owner.get(&of_tablo(&tablo, "/export.zip")).await.unzipped().into_values().collect();
    for answer in read_all().await.into_iter().chain([zip, owner.get(&feed).await.text()]) {
        assert!(!answer.contains("Gone"), "{answer}");
    }
    assert_eq!(client.get(&of_tablo(&tablo, "")).await.expect(200)["progress"]["total"], 2);
    client.post(&format!("{}/complete", items[0]), json!({})).await.expect(404);
    owner.post(&data(&tablo, "tasks"), json!({ "title": "x", "etape_id": id_of(&items[1]) })).await.invalid("etape_id");
    assert_eq!(owner.list(&data(&tablo, "trash"), "kind").await, ["event", "etape", "task"]);

    for item in &items {
        assert_eq!(restore(owner, item).await.expect(200)["title"], "Gone");
        restore(owner, item).await.expect(404);
    }
    assert_eq!(read_all().await, before);
}

#[tokio::test]
async fn nobody_is_mailed_or_reminded_of_it_and_it_is_purged_after_thirty_days() {
    let (install, tablo, client) = with_a_client().await;
    let late = json!({ "title": "Logo", "due_date": day(&install, -1), "assignee_id": client.account });
    let task = add(&install.owner, &tablo, "tasks", late).await;
    install.owner.delete(&task).await.expect(204);
    assert_eq!(install.reminders_after(TimeDelta::days(2)).await.len(), 0);
    let count = async |table: &str| {
        let query = sqlx::query_scalar::<_, i64>(sqlx::AssertSqlSafe(format!("select count(*) from {table}")));
        query.fetch_one(install.database()).await.unwrap()
    };
    assert_eq!(count("reminders").await, 0);

    for (days, left) in [(27, 1), (2, 0)] {
        install.backend.clock.advance(TimeDelta::days(days));
        let owner = install.signed_in(install.owner.account, Surface::App).await;
        assert_eq!(owner.list(&data(&tablo, "trash"), "id").await.len(), left);
        if left == 0 {
            restore(&owner, &task).await.expect(404);
        }
        install.clean_up().await;
        assert_eq!(count("tasks").await, left as i64);
    }
}

#[tokio::test]
async fn an_etape_takes_its_tasks_back_and_never_shows_what_it_hid() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let etape = add(owner, &tablo, "etapes", json!({ "title": "Hidden", "internal": true })).await;
    let other = add(owner, &tablo, "etapes", json!({ "title": "Other" })).await;
    let mut tasks = Vec::new();
    for internal in [false, true, false, false] {
        tasks.push(
            add(owner, &tablo, "tasks", json!({ "title": "x", "etape_id": id_of(&etape), "internal": internal })).await,
        );
    }
    owner.delete(&tasks[3]).await.expect(204);
    owner.delete(&etape).await.expect(204);
    restore(owner, &tasks[3]).await.expect(200);
    assert_eq!(client.list(&data(&tablo, "tasks"), "id").await.len(), 0);
    owner.patch(&tasks[2], json!({ "etape_id": id_of(&other) })).await.expect(200);

    restore(owner, &etape).await.expect(200);
    assert_eq!(owner.list(&data(&tablo, "tasks"), "etape_title").await, ["Hidden", "Hidden", "Other", "Hidden"]);
    assert_eq!(owner.list(&data(&tablo, "tasks"), "marked_internal").await, [false, true, true, false]);
    assert_eq!(client.list(&data(&tablo, "tasks"), "id").await.len(), 0);
}

#[tokio::test]
async fn an_approval_waits_again_when_its_task_is_restored() {
    let (install, tablo, client) = with_a_client().await;
    let task = add(&install.owner, &tablo, "tasks", json!({ "title": "Logo" })).await;
    let question = json!({ "kind": "task", "subject_id": id_of(&task), "approver_ids": [client.account] });
    install.owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    install.owner.delete(&task).await.expect(204);
    assert_eq!(client.list(&data(&tablo, "approvals"), "state").await, ["withdrawn"]);
    restore(&install.owner, &task).await.expect(200);
    assert_eq!(client.list(&data(&tablo, "approvals"), "state").await, ["waiting"]);
}

#[tokio::test]
async fn postgres_opens_the_trash_to_no_client() {
    let (install, tablo, client) = with_a_client().await;
    install.owner.delete(&add(&install.owner, &tablo, "tasks", json!({ "title": "x" })).await).await.expect(204);
    for (person, seen) in [(&install.owner, 1), (&client, 0)] {
        let query = sqlx::query("select from items_in_trash($1::uuid)").bind(&tablo);
        assert_eq!(query.fetch_all(&mut *install.transaction_of(person).await).await.unwrap().len(), seen);
    }
}

#[tokio::test]
async fn undo_shows_no_task_whose_internal_etape_has_gone() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let etape = add(owner, &tablo, "etapes", json!({ "title": "Costs", "internal": true })).await;
    let task = add(owner, &tablo, "tasks", json!({ "title": "Margin", "etape_id": id_of(&etape) })).await;
    let change = json!({ "ids": [id_of(&task)], "change": { "etape_id": null, "internal": true } });
    let done = owner.post(&data(&tablo, "tasks/bulk"), change).await.expect(200);
    owner.delete(&etape).await.expect(204);
    owner.post(&data(&tablo, &format!("undo/{}", done["undo_id"].as_str().unwrap())), json!({})).await.expect(204);
    client.get(&task).await.expect(404);
}

#[tokio::test]
async fn the_answer_about_a_deleted_task_stays_on_record_and_out_of_the_way() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let task = add(owner, &tablo, "tasks", json!({ "title": "Narwhal" })).await;
    let question = json!({ "kind": "task", "subject_id": id_of(&task), "approver_ids": [client.account] });
    owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    let approval = client.list(&data(&tablo, "approvals"), "id").await.remove(0);
    let decide = data(&tablo, &format!("approvals/{}/decision", approval.as_str().unwrap()));
    client.post(&decide, json!({ "state": "changes_requested", "comment": "No" })).await.expect(200);
    let shows = async || {
        let places = ["/api/v1/search?q=narwhal", "/api/v1/notifications"];
        [owner.get(places[0]).await, owner.get(places[1]).await].map(|reply| reply.text().contains("Narwhal"))
    };
    owner.delete(&task).await.expect(204);
    assert_eq!(shows().await, [false; 2]);
    assert_eq!(client.list(&data(&tablo, "approvals"), "state").await, ["changes_requested"]);
    restore(owner, &task).await.expect(200);
    assert_eq!(shows().await, [true; 2]);
}
