//! What becomes of values that Tablo does not know, and taking an import back.

use crate::import::{import, undo, warns_of};
use crate::import_products::sample;
use crate::prelude::*;

const UNKNOWN: &[u8] =
    b"title,status,assignee,budget\nOne,Parked,Nobody,3\n,todo,,\nTwo,parked,\"Nobody, Sample owner\",\n";

#[tokio::test]
async fn the_api_is_strict_until_it_is_told_to_keep_and_then_names_all_that_it_chose() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    for file in [UNKNOWN, &sample("asana.csv"), &sample("linear.csv")] {
        import(&install, &tablo, "", file).await.refused(422, "invalid");
    }
    let answer = import(&install, &tablo, "?on_unknown=keep", UNKNOWN).await.expect(201);
    assert_eq!(
        answer["warnings"],
        json!([
            "The status “Parked” is unknown, and was read as todo.",
            "“Nobody” is no one person of this tablo, and is kept in the description.",
            "Row 3 was skipped, because it has no title.",
            "“budget” is a filled column that was not used.",
        ])
    );
    assert_eq!((&answer["imported"], &answer["skipped"]), (&json!(2), &json!(1)));
    assert_eq!(owner.list(&data(&tablo, "tasks"), "description").await, ["assignee: Nobody"; 2]);
    assert_eq!(owner.list(&data(&tablo, "tasks"), "assignee_id").await, [Value::Null, json!(owner.account)]);
}

#[tokio::test]
async fn our_own_export_goes_into_a_tablo_that_its_assignees_cannot_open() {
    let (install, tablo, client) = with_a_client().await;
    let owner = &install.owner;
    add(owner, &tablo, "tasks", json!({ "title": "Send photos", "assignee_id": client.account })).await;
    let (export, other) = (owner.get(&of_tablo(&tablo, "/export.csv")).await, install.tablo("Other").await);
    let answer = import(&install, &other, "", &export.body).await.expect(201);
    assert!(answer["product"] == "Tablo" && warns_of(&answer, "Sample client"), "{answer}");
    assert_eq!(owner.list(&data(&other, "tasks"), "assignee_id").await, [Value::Null]);
    assert_eq!(owner.list(&data(&other, "tasks"), "description").await, ["assignee: Sample client"]);
}

#[tokio::test]
async fn an_import_is_undone_as_a_whole_and_takes_nothing_else_along() {
    let install = Install::start().await;
    let (owner, tablo, labels) = (&install.owner, install.tablo("Sample").await, format!("{ORGANIZATION}/labels"));
    add(owner, &tablo, "etapes", json!({ "title": "Design" })).await;
    add(owner, &tablo, "tasks", json!({ "title": "Earlier" })).await;
    let answer = import(&install, &tablo, "?on_unknown=keep", &sample("asana.csv")).await.expect(201);
    let copy = owner.list(&labels, "id").await.remove(0);
    add(owner, &install.tablo("Other").await, "tasks", json!({ "title": "Elsewhere", "label_ids": [copy] })).await;

    undo(&install, &tablo, &answer).await;
    assert_eq!(owner.list(&data(&tablo, "tasks"), "title").await, ["Earlier"]);
    assert_eq!(owner.list(&data(&tablo, "etapes"), "title").await, ["Design"]);
    assert_eq!(owner.list(&labels, "name").await, ["copy"]);
}
