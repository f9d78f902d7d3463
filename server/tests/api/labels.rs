use crate::prelude::*;

const LABELS: &str = "/api/v1/organization/labels";

#[tokio::test]
async fn a_client_sees_only_the_labels_on_tasks_that_they_can_see() {
    let (install, tablo, client) = with_a_client().await;
    let (owner, elsewhere) = (&install.owner, install.tablo("Other").await);
    let mut tasks = Vec::new();
    for (name, tablo, internal) in
        [("Shown", &tablo, false), ("Hidden", &tablo, true), ("Elsewhere", &elsewhere, false)]
    {
        let label = owner.create(LABELS, json!({ "name": name })).await;
        tasks.push(
            add(owner, tablo, "tasks", json!({ "title": name, "label_ids": [label], "internal": internal })).await,
        );
    }
    assert_eq!(client.list(LABELS, "name").await, ["Shown"]);
    assert_eq!(owner.list(LABELS, "name").await, ["Elsewhere", "Hidden", "Shown"]);

    let guest = install.person_on(&tablo, Role::Guest, "guest@example.com").await;
    guest.upload(&of_tablo(&tablo, "/import"), "tasks.csv", b"title,labels\nx,Elsewhere").await.expect(201);
    assert_eq!(guest.list(LABELS, "name").await, ["Hidden", "Shown"]);

    owner.patch(&tasks[0], json!({ "internal": true })).await.expect(200);
    let shared = owner.patch(&tasks[1], json!({ "internal": false })).await.expect(200);
    assert_eq!(client.list(LABELS, "name").await, ["Hidden"]);
    let filtered = data(&tablo, &format!("tasks?label_id={}", shared["label_ids"][0].as_str().unwrap()));
    assert_eq!(owner.list(&filtered, "title").await, ["Hidden"]);
    assert_eq!(client.list(&filtered, "labels").await, [shared["labels"].clone()]);
}

#[tokio::test]
async fn a_label_has_one_name_in_its_own_organization_and_leaves_its_tasks_when_deleted() {
    let (install, tablo, _) = with_a_client().await;
    let owner = &install.owner;
    let label = add_label(owner, "Réunion").await;
    owner.post(LABELS, json!({ "name": " reunion " })).await.refused(409, "conflict");
    for name in ["", "a, b", &"x".repeat(51)] {
        owner.post(LABELS, json!({ "name": name })).await.invalid("name");
    }
    let stranger = install.person_in(install.add_organization("Other").await, Role::Owner, "other@example.com").await;
    let theirs = add_label(&stranger, "Réunion").await;
    owner.post(&data(&tablo, "tasks"), json!({ "title": "x", "label_ids": [theirs] })).await.invalid("label_ids");

    let task = add(owner, &tablo, "tasks", json!({ "title": "x", "label_ids": [label, label] })).await;
    owner.patch(&format!("{LABELS}/{label}"), json!({ "name": "Call", "color": "#112233" })).await.expect(200);
    assert_eq!(
        owner.get(&task).await.expect(200)["labels"],
        json!([{ "id": label, "name": "Call", "color": "#112233" }])
    );
    owner.delete(&format!("{LABELS}/{label}")).await.expect(204);
    assert_eq!(owner.get(&task).await.expect(200)["label_ids"], json!([]));
}

async fn add_label(staff: &Browser, name: &str) -> String {
    staff.create(LABELS, json!({ "name": name })).await
}

#[tokio::test]
async fn an_import_finds_and_makes_labels_and_keeps_what_cannot_be_one() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, long) = (&install.owner, "x".repeat(51));
    add_label(owner, "Design").await;
    let file = format!("Title,Tags\nOne,\"design, Print;DESIGN\"\nTwo,{long}");
    owner.upload(&of_tablo(&tablo, "/import"), "tasks.csv", file.as_bytes()).await.expect(201);
    assert_eq!(owner.list(LABELS, "name").await, ["Design", "Print"]);
    assert_eq!(owner.list(&data(&tablo, "tasks"), "description").await, ["".to_owned(), format!("Tags: {long}")]);
    assert!(owner.get(&of_tablo(&tablo, "/export.csv")).await.text().contains("\"Design, Print\""));
}
