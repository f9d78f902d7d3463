//! Tasks and étapes.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::prelude::*;

#[tokio::test]
async fn a_change_touches_only_the_fields_that_it_names() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    let input =
        json!({ "title": "Task", "description": "Text", "due_date": "2027-03-01", "assignee_id": owner.account });
    let path = data(&tablo, &format!("tasks/{}", owner.create(&data(&tablo, "tasks"), input).await));
    assert_eq!(owner.get("/api/v1/user/me/tasks").await.json()["items"][0]["task"]["title"], "Task");
    let task = owner.patch(&path, json!({ "status": "done", "due_date": null })).await.expect(200);
    assert_eq!(
        [&task["description"], &task["status"], &task["due_date"]],
        [&json!("Text"), &json!("done"), &Value::Null]
    );
    assert!(owner.list("/api/v1/user/me/tasks", "task").await.is_empty());
}

#[tokio::test]
async fn a_task_cannot_point_outside_its_tablo_or_end_before_it_starts() {
    let install = Install::start().await;
    let (owner, tablo, other) = (&install.owner, install.tablo("First").await, install.tablo("Other").await);
    let foreign_etape = owner.create(&data(&other, "etapes"), json!({ "title": "x" })).await;
    let outsider = install.person(Role::Member, "outsider@example.com").await.account;
    for (field, value) in [
        ("etape_id", json!(foreign_etape)),
        ("assignee_id", json!(outsider)),
        ("due_date", json!("2026-12-31")),
        ("due_date", json!("+99999-01-01")),
        ("due_date", json!("2027-02-30")),
        ("status", json!("later")),
        ("description", json!("x".repeat(50_001))),
    ] {
        owner
            .post(&data(&tablo, "tasks"), json!({ "title": "x", "start_date": "2027-01-01", field: value }))
            .await
            .invalid(field);
    }
    owner.delete(&data(&tablo, &format!("etapes/{foreign_etape}"))).await.expect(404);
}

#[tokio::test]
async fn of_two_edits_from_the_same_version_the_second_is_refused() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    let mut paths = vec![of_tablo(&tablo, "")];
    for list in ["tasks", "etapes", "events"] {
        let id = owner.create(&data(&tablo, list), json!({ "title": "x", "start_date": "2027-01-01" })).await;
        paths.push(data(&tablo, &format!("{list}/{id}")));
    }
    for path in paths {
        let edits =
            ["a", "b"].map(async |text| owner.patch(&path, json!({ "description": text, "version": 1 })).await.status);
        let mut statuses = join_all(edits).await;
        statuses.sort_unstable();
        assert_eq!(statuses, [200, 409], "{path}");
    }
}

#[tokio::test]
async fn order_and_progress_follow_any_series_of_moves() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    let mut expected = Vec::new();
    for _ in 0..5 {
        expected.push((owner.create(&data(&tablo, "tasks"), json!({ "title": "x" })).await, false));
    }
    let random = proptest::collection::vec((0..5_usize, 0..5_usize, proptest::bool::ANY), 30);
    let random = random.new_tree(&mut TestRunner::deterministic()).unwrap().current();
    // The same gap, halved until it is used up.
    for (from, to, is_done) in std::iter::repeat_n((4, 1, false), 25).chain(random) {
        let (id, _) = expected.remove(from);
        let change =
            json!({ "before_id": expected.get(to).map(|(id, _)| id), "status": if is_done { "done" } else { "todo" } });
        owner.patch(&data(&tablo, &format!("tasks/{id}")), change).await.expect(200);
        expected.insert(to, (id, is_done));
        assert_eq!(
            owner.list(&data(&tablo, "tasks"), "id").await,
            expected.iter().map(|(id, _)| id.as_str()).collect::<Vec<_>>()
        );
        let done = expected.iter().filter(|(_, is_done)| *is_done).count();
        assert_eq!(owner.get(&of_tablo(&tablo, "")).await.json()["progress"], json!({ "done": done, "total": 5 }));
    }
}

#[tokio::test]
async fn an_internal_etape_hides_its_tasks_even_after_it_is_deleted() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let id = owner.create(&data(&tablo, "etapes"), json!({ "title": "Stage" })).await;
    for (title, internal) in [("Plain", false), ("Marked", true)] {
        owner.create(&data(&tablo, "tasks"), json!({ "title": title, "etape_id": id, "internal": internal })).await;
    }
    let etape = data(&tablo, &format!("etapes/{id}"));
    for (internal, seen) in [(true, vec![]), (false, vec!["Plain"]), (true, vec![])] {
        owner.patch(&etape, json!({ "internal": internal })).await.expect(200);
        assert_eq!(client.list(&data(&tablo, "tasks"), "title").await, seen);
        assert_eq!(client.get(&of_tablo(&tablo, "")).await.json()["progress"]["total"], seen.len());
    }
    owner.delete(&etape).await.expect(204);
    assert_eq!(owner.list(&data(&tablo, "tasks"), "internal").await, [true, true]);
    assert!(client.list(&data(&tablo, "tasks"), "title").await.is_empty());
}

#[tokio::test]
async fn etapes_swap_with_their_neighbours_and_stop_at_the_ends() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    let moved = owner.create(&data(&tablo, "etapes"), json!({ "title": "a" })).await;
    for title in ["b", "c"] {
        owner.create(&data(&tablo, "etapes"), json!({ "title": title })).await;
    }
    for (step, order) in
        [("up", ["a", "b", "c"]), ("down", ["b", "a", "c"]), ("down", ["b", "c", "a"]), ("up", ["b", "a", "c"])]
    {
        owner.patch(&data(&tablo, &format!("etapes/{moved}")), json!({ "step": step })).await.expect(200);
        assert_eq!(owner.list(&data(&tablo, "etapes"), "title").await, order);
    }
}

#[tokio::test]
async fn the_title_filter_ignores_case_and_accents() {
    let install = Install::start().await;
    let tasks = data(&install.tablo("First").await, "tasks");
    for title in ["Écrire", "100% sure"] {
        install.owner.create(&tasks, json!({ "title": title })).await;
    }
    assert_eq!(install.owner.list(&format!("{tasks}?q=ecri"), "title").await, ["Écrire"]);
    assert_eq!(install.owner.list(&format!("{tasks}?q=%25"), "title").await, ["100% sure"]);
}
