//! An open board that asks only about the tasks that changed ends up as one that is loaded afresh.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use tablo_model::live::NAMED_TASKS_LIMIT;
use tablo_model::task::{Status, TaskFilter, TaskGroups};
use tablo_model::task_view::TaskView;
use tablo_server::{Actor, tasks};
use uuid::Uuid;

use crate::prelude::*;

struct Viewer {
    actor: Actor,
    tablo: Uuid,
    filter: TaskFilter,
}

impl Viewer {
    async fn new(install: &Install, person: &Browser, tablo: &str, filter: TaskFilter) -> Self {
        Self { actor: install.actor_of(person).await, tablo: tablo.parse().unwrap(), filter }
    }

    async fn board(&self) -> TaskGroups {
        tasks::in_view(&self.actor, self.tablo, &self.filter, TaskView::default(), None).await.unwrap()
    }

    async fn updated(&self, board: &TaskGroups, changed: &str) -> Option<TaskGroups> {
        let changed = [changed.parse().unwrap()];
        tasks::board_update(&self.actor, self.tablo, &self.filter, &changed).await.unwrap().applied_to(board)
    }
}

/// Edits at random, and returns how many of the updates were not enough.
async fn misses_on_a_board_of(length: usize) -> usize {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    let etape = owner.create(&data(&tablo, "etapes"), json!({ "title": "Design" })).await;
    let mut ids = Vec::new();
    for number in 0..length {
        let task = json!({ "title": format!("Task {number}"), "status": Status::ALL[number % 3] });
        ids.push(owner.create(&data(&tablo, "tasks"), task).await);
    }
    let with_a_one = TaskFilter { q: Some("1".into()), ..TaskFilter::default() };
    let viewers = [
        Viewer::new(&install, owner, &tablo, TaskFilter::default()).await,
        Viewer::new(&install, &client, &tablo, TaskFilter::default()).await,
        Viewer::new(&install, &client, &tablo, with_a_one).await,
    ];
    let mut boards = join_all(viewers.iter().map(Viewer::board)).await;

    let random = proptest::collection::vec((0..length, 1..length, 0..6_usize), 40);
    let mut misses = 0;
    for (which, distance, kind) in random.new_tree(&mut TestRunner::deterministic()).unwrap().current() {
        let change = match kind {
            0 => json!({ "title": format!("Renamed {distance}") }),
            1 => json!({ "internal": distance % 2 == 0 }),
            2 => json!({ "assignee_id": owner.account, "etape_id": etape }),
            3 => json!({ "before_id": ids[(which + distance) % length] }),
            _ => json!({ "status": Status::ALL[distance % 4] }),
        };
        owner.patch(&data(&tablo, &format!("tasks/{}", ids[which])), change.clone()).await.expect(200);
        for (viewer, board) in viewers.iter().zip(&mut boards) {
            let (updated, fresh) = (viewer.updated(board, &ids[which]).await, viewer.board().await);
            match updated {
                // As JSON, because the browser never learns a task's position.
                Some(updated) => assert_eq!(json!(updated), json!(fresh), "after {change}"),
                None => misses += 1,
            }
            *board = fresh;
        }
    }
    misses
}

#[tokio::test]
async fn an_update_is_always_enough_for_a_board_that_shows_every_task() {
    assert_eq!(misses_on_a_board_of(12).await, 0);
}

#[tokio::test]
async fn columns_that_are_cut_short_fill_up_from_an_update() {
    // When all the columns grow longer at once, an update lacks their new rows.
    let misses = misses_on_a_board_of(130).await;
    assert!(misses <= 4, "{misses}");
}

#[tokio::test]
async fn an_update_is_not_enough_when_the_choice_of_labels_changes() {
    let (install, tablo, client) = with_a_client().await;
    let viewer = Viewer::new(&install, &client, &tablo, TaskFilter::default()).await;
    let label = install.owner.create("/api/v1/organization/labels", json!({ "name": "Urgent" })).await;
    let task = add(&install.owner, &tablo, "tasks", json!({ "title": "Sample" })).await;
    for change in [json!({ "label_ids": [label] }), json!({ "internal": true })] {
        let board = viewer.board().await;
        install.owner.patch(&task, change).await.expect(200);
        assert_eq!(viewer.updated(&board, id_of(&task)).await, None);
    }
}

#[tokio::test]
async fn an_update_tells_a_client_nothing_of_an_internal_task_and_takes_only_a_few_ids() {
    let (install, tablo, client) = with_a_client().await;
    let task = add(&install.owner, &tablo, "tasks", json!({ "title": "Ours", "internal": true })).await;
    let Viewer { actor, tablo, filter } = Viewer::new(&install, &client, &tablo, TaskFilter::default()).await;
    let ids = [id_of(&task).parse().unwrap(); NAMED_TASKS_LIMIT + 1];

    let update = tasks::board_update(&actor, tablo, &filter, &ids[1..]).await.unwrap();
    assert_eq!(update.tasks, []);
    assert!(update.columns.iter().all(|column| column.ids.items.is_empty() && column.total == Some(0)));
    let refusal = tasks::board_update(&actor, tablo, &filter, &ids).await.unwrap_err().into_refusal();
    assert_eq!(refusal.code(), "invalid");
}
