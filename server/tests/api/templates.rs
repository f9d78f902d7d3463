//! Copies, templates and starters.

use crate::prelude::*;

const TABLOS: &str = "/api/v1/tablos";

#[tokio::test]
async fn a_copy_has_the_plan_with_its_marks_and_new_dates_and_nothing_that_was_said() {
    let (install, source, client) = with_a_client().await;
    let owner = &install.owner;
    owner.patch(ME, json!({ "time_zone": "Europe/Paris" })).await.expect(200);
    let label = owner.create("/api/v1/organization/labels", json!({ "name": "Print" })).await;
    let etape = json!({ "title": "Hidden", "internal": true, "start_date": "2027-01-06", "due_date": "2027-01-20" });
    let etape = owner.create(&data(&source, "etapes"), etape).await;
    let file = owner.upload(&files_of(&source, "upload"), "a.txt", b"x").await.id();
    let done = json!({
        "title": "Done", "status": "done", "description": "- [x] One", "due_date": "2027-01-10", "label_ids": [label],
        "assignee_id": client.account, "file_ids": [file],
    });
    let task = owner.create(&data(&source, "tasks"), done).await;
    add(owner, &source, "tasks", json!({ "title": "Within", "etape_id": etape, "assignee_id": owner.account })).await;
    owner
        .delete(&add(owner, &source, "tasks", json!({ "title": "x", "due_date": "2020-01-01" })).await)
        .await
        .expect(204);
    let call = json!({
        "title": "Call", "starts_at": "2027-01-04T09:00:00+01:00", "recurrence": "FREQ=WEEKLY;BYDAY=MO;UNTIL=20270118"
    });
    owner.delete(&format!("{}?occurrence=2027-01-11", add(owner, &source, "events", call).await)).await.expect(204);
    let folder = owner.create(&data(&source, "folders"), json!({ "name": "Outer", "internal": true })).await;
    add(owner, &source, "folders", json!({ "name": "Inner", "parent_id": folder })).await;
    add(owner, &source, "comments", json!({ "task_id": task, "body": "x" })).await;
    add(&client, &source, "messages", json!({ "body": "x" })).await;
    let question = json!({ "kind": "task", "subject_id": task, "approver_ids": [client.account] });
    owner.post(&data(&source, "approvals"), question).await.expect(201);
    let before = owner.get(&data(&source, "tasks")).await.json();

    let copy = owner.create(TABLOS, json!({ "name": "Second", "copy_of": source, "start_date": "2027-06-02" })).await;
    let all = async |list: &str, field: &str| Value::from(owner.list(&data(&copy, list), field).await);
    for (list, field, expected) in [
        ("etapes", "start_date", json!(["2027-06-04"])),
        ("etapes", "internal", json!([true])),
        ("tasks", "due_date", json!(["2027-06-08", null])),
        ("tasks", "status", json!(["todo", "todo"])),
        ("tasks", "description", json!(["- [ ] One", ""])),
        ("tasks", "label_ids", json!([[label], []])),
        ("tasks", "etape_title", json!([null, "Hidden"])),
        ("tasks", "internal", json!([false, true])),
        ("tasks", "assignee_id", json!([null, owner.account])),
        ("tasks", "files", json!([[], []])),
        ("events?from=2027-01-01", "starts_at", json!(["2027-06-07T09:00:00+02:00", "2027-06-21T09:00:00+02:00"])),
        ("folders", "internal", json!([true, true])),
    ] {
        assert_eq!(all(list, field).await, expected, "{field} of {list}");
    }
    for list in ["messages", "comments", "approvals", "files", "trash"] {
        assert_eq!(all(list, "id").await, json!([]), "{list}");
    }
    client.get(&of_tablo(&copy, "")).await.expect(404);
    assert_eq!(owner.get(&data(&source, "tasks")).await.json(), before);
}

#[tokio::test]
async fn only_someone_who_can_open_the_source_copies_it_and_a_refused_copy_leaves_nothing() {
    let (install, source, _) = with_a_client().await;
    add(
        &install.owner,
        &source,
        "tasks",
        json!({ "title": "x", "start_date": "2027-01-01", "due_date": "2027-03-01" }),
    )
    .await;
    let copy = json!({ "name": "Copy", "copy_of": source });
    let stranger = install.person_in(install.add_organization("Other").await, Role::Owner, "other@example.com").await;
    let member = install.person(Role::Member, "member@example.com").await;
    let guest = install.person_on(&source, Role::Guest, "guest@example.com").await;
    for (person, status) in [(&stranger, 404), (&member, 404), (&guest, 403)] {
        person.post(TABLOS, copy.clone()).await.expect(status);
    }
    install.owner.post(TABLOS, json!({ "copy_of": source, "start_date": "9999-12-01" })).await.invalid("start_date");
    assert_eq!(install.owner.list(TABLOS, "name").await, ["Website"]);

    install.owner.post(&of_tablo(&source, "/access"), json!({ "account_id": member.account })).await.expect(201);
    let theirs = member.create(TABLOS, copy).await;
    assert_eq!(member.list(&data(&theirs, "tasks"), "due_date").await, ["2027-03-01"]);
}

#[tokio::test]
async fn a_template_stays_out_of_lists_my_tasks_and_reminders() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    for assignee in [owner.account, client.account] {
        add(owner, &tablo, "tasks", json!({ "title": "x", "assignee_id": assignee, "due_date": day(&install, -1) }))
            .await;
    }
    owner.patch(&of_tablo(&tablo, ""), json!({ "is_template": true })).await.expect(200);
    for list in [TABLOS, "/api/v1/tablos?shelf=active", "/api/v1/user/me/tasks", "/api/v1/user/me/home"] {
        assert_eq!(owner.list(list, "id").await.len(), 0, "{list}");
    }
    assert_eq!(owner.list("/api/v1/tablos?shelf=templates", "name").await, ["Website"]);
    client.get(&of_tablo(&tablo, "")).await.expect(404);
    assert_eq!(install.reminders_after(TimeDelta::days(2)).await.len(), 0);
    assert_eq!(owner.post(TABLOS, json!({ "copy_of": tablo })).await.expect(201)["is_template"], false);

    owner.patch(&of_tablo(&tablo, ""), json!({ "is_template": false })).await.expect(200);
    assert_eq!(install.reminders_after(TimeDelta::hours(1)).await.len(), 1);
}

#[tokio::test]
async fn every_starter_fills_a_tablo_alike_in_both_languages() {
    let install = Install::start().await;
    for starter in tablo_model::tablo::Starter::ALL {
        let mut plans = Vec::new();
        for locale in ["en", "fr"] {
            install.owner.patch(ME, json!({ "locale": locale })).await.expect(200);
            let tablo = install
                .owner
                .create(TABLOS, json!({ "name": "x", "starter": starter, "start_date": "2027-01-04" }))
                .await;
            assert_eq!(install.owner.list(&data(&tablo, "etapes"), "start_date").await[0], "2027-01-04");
            let tasks = data(&tablo, "tasks");
            plans.push((install.owner.list(&tasks, "due_date").await, install.owner.list(&tasks, "title").await));
        }
        assert!(plans[0].0.len() >= 5 && plans[0].0 == plans[1].0 && plans[0].1 != plans[1].1, "{plans:?}");
    }
}

#[tokio::test]
async fn a_repeating_task_is_copied_without_its_past() {
    let (install, source, _) = with_a_client().await;
    let invoice = json!({ "title": "Invoice", "due_date": "2027-01-04", "recurrence": "FREQ=MONTHLY" });
    let invoice = add(&install.owner, &source, "tasks", invoice).await;
    install.owner.patch(&invoice, json!({ "status": "done" })).await.expect(200);
    let copy = json!({ "name": "Copy", "copy_of": source, "start_date": "2028-01-01" });
    let copy = install.owner.create(TABLOS, copy).await;
    assert_eq!(install.owner.list(&data(&copy, "tasks"), "due_date").await, ["2028-01-01"]);

    // A round is known by its id, whatever it is called. A namesake is no round.
    install.owner.patch(&invoice, json!({ "title": "January's invoice" })).await.expect(200);
    let namesake = json!({ "title": "Invoice", "description": "Once", "status": "done" });
    add(&install.owner, &source, "tasks", namesake).await;
    let copy = install.owner.create(TABLOS, json!({ "name": "Copy", "copy_of": source })).await;
    assert_eq!(install.owner.list(&data(&copy, "tasks"), "title").await, ["Invoice", "Invoice"]);
}

#[tokio::test]
async fn no_client_is_invited_to_a_template() {
    let install = Install::start().await;
    let template = install.owner.create(TABLOS, json!({ "name": "Sample", "is_template": true })).await;
    let client = json!({ "email": "client@example.com" });
    install.owner.post(&of_tablo(&template, "/client-invites"), client).await.expect(409);
}
