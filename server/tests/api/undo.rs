//! Undo takes back only one's own change.

use crate::import::{self, import};
use crate::prelude::*;

/// Changes one task as the bulk bar does, and returns the route that undoes it.
pub async fn change_many(staff: &Browser, tablo: &str, task: &str, change: Value) -> String {
    let done = staff.post(&data(tablo, "tasks/bulk"), json!({ "ids": [id_of(task)], "change": change })).await;
    data(tablo, &format!("undo/{}", done.expect(200)["undo_id"].as_str().unwrap()))
}

pub async fn undo(staff: &Browser, route: &str) {
    staff.post(route, json!({})).await.expect(204);
}

struct Series {
    install: Install,
    tablo: String,
    first: String,
}

impl Series {
    async fn start() -> Self {
        let (install, tablo, _) = with_a_client().await;
        let weekly = json!({ "title": "Report", "due_date": "2027-03-01", "recurrence": "FREQ=WEEKLY" });
        Self { first: add(&install.owner, &tablo, "tasks", weekly).await, install, tablo }
    }

    /// Returns the route of the undo, and that of the next round.
    async fn finish(&self, round: &str) -> (String, String) {
        let undo = change_many(&self.install.owner, &self.tablo, round, json!({ "status": "done" })).await;
        let ids = self.install.owner.list(&data(&self.tablo, "tasks?sort=due_date"), "id").await;
        (undo, data(&self.tablo, &format!("tasks/{}", ids.last().unwrap().as_str().unwrap())))
    }

    /// For each round, by due date, whether it has the rule.
    async fn rules(&self) -> Vec<bool> {
        let rules = self.install.owner.list(&data(&self.tablo, "tasks?sort=due_date"), "recurrence").await;
        rules.iter().map(Value::is_string).collect()
    }
}

#[tokio::test]
async fn a_round_that_someone_has_worked_on_stays_and_keeps_the_rule() {
    for work in ["comment", "edit", "file", "finish"] {
        let series = Series::start().await;
        let colleague = series.install.person_on(&series.tablo, Role::Member, "member@example.com").await;
        let (route, next) = series.finish(&series.first).await;
        let reply = match work {
            "comment" => {
                colleague.post(&data(&series.tablo, "comments"), json!({ "task_id": id_of(&next), "body": "x" })).await
            }
            "edit" => colleague.patch(&next, json!({ "description": "Figures" })).await,
            "file" => colleague.upload(&format!("{next}/files"), "figures.txt", b"x").await,
            _ => colleague.patch(&next, json!({ "status": "done" })).await,
        };
        assert!(reply.status < 300, "{}", reply.text());
        undo(&series.install.owner, &route).await;
        assert_eq!(colleague.get(&series.first).await.expect(200)["status"], "todo");
        let expected: &[bool] = if work == "finish" { &[false, false, true] } else { &[false, true] };
        assert_eq!(series.rules().await, expected, "{work}");
    }
}

#[tokio::test]
async fn one_round_has_the_rule_whatever_is_undone_restored_or_reopened() {
    let series = Series::start().await;
    let owner = &series.install.owner;
    let (route, next) = series.finish(&series.first).await;
    undo(owner, &route).await;
    assert_eq!(series.rules().await, [true]);
    restore(owner, &next).await.expect(200);
    assert_eq!(series.rules().await, [true, false]);

    owner.delete(&next).await.expect(204);
    let (_, next) = series.finish(&series.first).await;
    for status in ["todo", "done"] {
        owner.patch(&series.first, json!({ "status": status })).await.expect(200);
        assert_eq!(series.rules().await, [false, true]);
    }
    owner.delete(&next).await.expect(204);
    restore(owner, &next).await.expect(200);
    assert_eq!(series.rules().await, [false, true]);
}

#[tokio::test]
async fn undoing_an_import_leaves_what_has_been_worked_on_with_its_etape() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let sheet = "title,etape\nEdited,Design\nDiscussed,Design\nGiven a file,Design\nUntouched,Design\nAlone,Build\n";
    let answer = import(&install, &tablo, "", sheet.as_bytes()).await.expect(201);
    let ids = owner.list(&data(&tablo, "tasks"), "id").await;
    let task = |index: usize| data(&tablo, &format!("tasks/{}", ids[index].as_str().unwrap()));
    owner.patch(&task(0), json!({ "due_date": "2027-03-01" })).await.expect(200);
    client.create(&data(&tablo, "comments"), json!({ "task_id": ids[1], "body": "Blue" })).await;
    owner.upload(&format!("{}/files", task(2)), "logo.txt", b"x").await;

    import::undo(&install, &tablo, &answer).await;
    assert_eq!(owner.list(&data(&tablo, "tasks"), "title").await, ["Edited", "Discussed", "Given a file"]);
    assert_eq!(owner.list(&data(&tablo, "etapes"), "title").await, ["Design"]);
}

#[tokio::test]
async fn undo_restores_nothing_that_a_colleague_has_deleted_again() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, colleague) = (&install.owner, install.person_on(&tablo, Role::Member, "member@example.com").await);
    let task = add(owner, &tablo, "tasks", json!({ "title": "Logo" })).await;
    let done = owner.post(&data(&tablo, "tasks/bulk"), json!({ "ids": [id_of(&task)], "delete": true })).await;
    install.backend.clock.advance(TimeDelta::minutes(1));
    restore(&colleague, &task).await.expect(200);
    colleague.delete(&task).await.expect(204);
    import::undo(&install, &tablo, &done.expect(200)).await;
    owner.get(&task).await.expect(404);
}
