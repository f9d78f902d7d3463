//! A field of a task that was added in one place and not in another fails here.

use tablo_model::task::{Task, TaskChange};

use crate::prelude::*;

#[tokio::test]
async fn the_struct_and_the_sql_type_have_the_same_fields_in_the_same_order() {
    let install = Install::start().await;
    let query = "select attname::text from pg_attribute where attrelid = 'task'::regclass and not attisdropped
        order by attnum";
    let in_postgres: Vec<String> = sqlx::query_scalar(query).fetch_all(install.database()).await.unwrap();
    let printed = format!("{:#?}", Task::default());
    let in_rust = printed.lines().filter_map(|line| Some(line.strip_prefix("    ")?.split_once(':')?.0));
    assert_eq!(in_rust.filter(|name| !name.starts_with(' ')).collect::<Vec<_>>(), in_postgres);
}

#[tokio::test]
async fn every_field_is_stored_read_exported_and_imported() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Website").await);
    let tasks = data(&tablo, "tasks");
    // No two values are alike, and none is a default.
    let sample = json!({
        "title": "A title",
        "description": "A description",
        "status": "in_review",
        "etape_id": owner.create(&data(&tablo, "etapes"), json!({ "title": "Design" })).await,
        "assignee_id": owner.account,
        "start_date": "2027-03-01",
        "due_date": "2027-03-02",
        "internal": true,
        "recurrence": "FREQ=WEEKLY;COUNT=3",
        "label_ids": [owner.create("/api/v1/organization/labels", json!({ "name": "Urgent" })).await],
    });
    for field in schemars::schema_for!(TaskChange).as_value()["properties"].as_object().unwrap().keys() {
        let instructions = ["before_id", "version", "file_ids", "tick", "add_label_ids", "remove_label_ids"];
        let is_instruction = instructions.contains(&field.as_str());
        assert!(is_instruction || sample.get(field).is_some(), "give the sample a value for {field}");
    }

    owner.create(&tasks, sample.clone()).await;
    let blank = owner.create(&tasks, json!({ "title": "Blank" })).await;
    owner.patch(&format!("{tasks}/{blank}"), sample.clone()).await.expect(200);
    let export = owner.get(&of_tablo(&tablo, "/export.csv")).await;
    owner.upload(&of_tablo(&tablo, "/import"), "tasks.csv", &export.body).await.expect(201);

    let listed = owner.get(&tasks).await.expect(200)["items"].take();
    for (index, way) in ["created", "changed", "imported", "imported"].into_iter().enumerate() {
        let alone = owner.get(&format!("{tasks}/{}", listed[index]["id"].as_str().unwrap())).await.expect(200);
        assert_eq!(alone, listed[index]);
        for (field, value) in sample.as_object().unwrap() {
            assert_eq!(&alone[field], value, "the {field} of a task that was {way}");
        }
    }
}
