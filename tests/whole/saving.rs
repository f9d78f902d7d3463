//! What a screen says of a change is true.

use serde_json::json;
use tablo_model::Refusal;
use tablo_model::refusal::Problem;
use tablo_server::testing::Reply;

use crate::server_functions::{ScreenReply, call};
use crate::{data, with_a_client};

fn notice(reply: &Reply) -> String {
    reply.expect(200)["notice"].as_str().unwrap_or_default().to_owned()
}

fn would_show(reply: &Reply, count: i64) {
    let refusal: Refusal = serde_json::from_value(reply.expect(422)).unwrap();
    assert_eq!(refusal, Refusal::invalid("confirmed", Problem::WouldShow(count)));
}

#[tokio::test]
async fn sharing_an_etape_says_first_how_many_tasks_it_shows() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, tasks) = (&install.owner, data(&tablo, "tasks"));
    let etape = owner.create(&data(&tablo, "etapes"), json!({ "title": "Costs", "internal": true })).await;
    let mut task = String::new();
    for internal in [true, false, false] {
        task = owner.create(&tasks, json!({ "title": "x", "etape_id": etape, "internal": internal })).await;
    }
    let shared_alone = call(owner, "tasks/change", &format!("tablo={tablo}&ids[]={task}&set[]=internal=false")).await;
    assert!(notice(&shared_alone).contains("still cannot see"), "{}", shared_alone.text());

    let form = format!("tablo={tablo}&id={etape}&version=1&title=Costs&description=");
    would_show(&call(owner, "etapes/save", &form).await, 2);
    assert_eq!(client.list(&tasks, "id").await.len(), 0);
    would_show(&call(owner, "etapes/save", &format!("{form}&confirmed=1")).await, 2);
    call(owner, "etapes/save", &format!("{form}&confirmed=2")).await.expect(200);
    assert_eq!(client.list(&tasks, "id").await.len(), 2);
}

#[tokio::test]
async fn sharing_a_folder_counts_all_that_it_shows_and_sharing_inside_it_claims_no_success() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, folders) = (&install.owner, data(&tablo, "folders"));
    let outer = owner.create(&folders, json!({ "name": "Costs", "internal": true })).await;
    let mut file = String::new();
    for (name, internal) in [("Rates", true), ("Plans", false)] {
        let inner = owner.create(&folders, json!({ "name": name, "parent_id": outer, "internal": internal })).await;
        file = owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload?folder_id={inner}"), "a", b"x").await.id();
    }
    let shared_alone = call(owner, "files/save", &format!("tablo={tablo}&id={file}&name=a&folder_id={outer}")).await;
    assert!(notice(&shared_alone).contains("its folder is internal"), "{}", shared_alone.text());

    let form = format!("tablo={tablo}&id={outer}&name=Costs");
    would_show(&call(owner, "folders/save", &form).await, 2);
    call(owner, "folders/save", &format!("{form}&confirmed=2")).await.expect(200);
    assert_eq!(client.list(&folders, "name").await, ["Costs", "Plans"]);
    assert_eq!(client.list(&data(&tablo, "files"), "name").await, ["a"]);
}

#[tokio::test]
async fn an_approval_always_takes_a_second_step() {
    let (install, tablo, client) = with_a_client().await;
    let task = install.owner.create(&data(&tablo, "tasks"), json!({ "title": "Logo" })).await;
    let question = json!({ "kind": "task", "subject_id": task, "approver_ids": [client.account] });
    let asked = install.owner.post(&data(&tablo, "approvals"), question).await.expect(201);
    let form = format!("tablo={tablo}&id={}&comment=", asked["items"][0]["id"].as_str().unwrap());
    for _ in 0..2 {
        call(&client, "approvals/decide", &format!("{form}&state=approved")).await.refuses_field("confirmed");
    }
    call(&client, "approvals/decide", &format!("{form}&confirmed=true")).await.expect(200);
    assert_eq!(client.list(&data(&tablo, "approvals"), "state").await, ["approved"]);
}

#[tokio::test]
async fn an_etapes_dialog_moves_its_tasks_as_the_roadmap_does() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, tasks) = (&install.owner, data(&tablo, "tasks"));
    let dates = json!({ "title": "Design", "start_date": "2027-03-01", "due_date": "2027-03-05" });
    let etape = owner.create(&data(&tablo, "etapes"), dates).await;
    owner.create(&tasks, json!({ "title": "Logo", "etape_id": etape, "due_date": "2027-03-03" })).await;
    let form = format!("tablo={tablo}&id={etape}&version=1&title=Look&description=");
    let moved = format!("{form}&start_date=2027-03-08&due_date=2027-03-12&move_tasks=true");
    let saved = call(owner, "etapes/save", &moved).await.expect(200);
    assert!(saved["undo"].is_null(), "an Undo would not take the title back");
    assert_eq!(owner.list(&tasks, "due_date").await, ["2027-03-10"]);
}

#[tokio::test]
async fn each_import_dialog_offers_only_its_own_undo_which_says_what_stays() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, tasks) = (&install.owner, data(&tablo, "tasks"));
    owner.upload(&format!("/api/v1/tablos/{tablo}/import"), "plan.csv", b"title\nOne\nTwo\n").await.expect(201);
    let last =
        async |kind: &str| owner.post("/api/ui/import/last", json!({ "tablo": tablo, "kind": kind })).await.expect(200);
    assert_eq!(last("event").await, json!(null));
    let offer = last("task").await;
    assert_eq!((&offer["file_name"], &offer["count"]), (&json!("plan.csv"), &json!(2)));

    let first = owner.list(&tasks, "id").await.remove(0);
    owner.create(&data(&tablo, "comments"), json!({ "task_id": first, "body": "Begun" })).await;
    let undone = call(owner, "undo", &format!("tablo={tablo}&id={}", offer["undo"]["id"].as_str().unwrap())).await;
    assert!(notice(&undone).ends_with("changed since: 1."), "{}", undone.text());
}
