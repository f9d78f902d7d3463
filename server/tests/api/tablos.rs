use crate::prelude::*;

#[tokio::test]
async fn a_member_sees_the_tablos_given_to_them_and_those_they_create() {
    let install = Install::start().await;
    let (given, _) = (install.tablo("Given").await, install.tablo("Unseen").await);
    let member = install.person_on(&given, Role::Member, "member@example.com").await;
    let own = member.create("/api/v1/tablos", json!({ "name": "own", "color": "#00AA11" })).await;
    assert_eq!(member.list("/api/v1/tablos", "name").await, ["Given", "own"]);
    assert_eq!(install.owner.list("/api/v1/tablos", "name").await, ["Given", "own", "Unseen"]);
    let renamed = member.patch(&of_tablo(&own, ""), json!({ "name": "Renamed" })).await.expect(200);
    assert_eq!((&renamed["name"], &renamed["color"]), (&json!("Renamed"), &json!("#00aa11")));
}

#[tokio::test]
async fn an_archived_tablo_can_be_read_but_not_changed() {
    let install = Install::start().await;
    let tablo = install.tablo("First").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    install.owner.patch(&of_tablo(&tablo, ""), json!({ "archived": true })).await.expect(200);
    assert!(install.owner.list("/api/v1/tablos?shelf=active", "id").await.is_empty());
    client.get(&data(&tablo, "tasks")).await.expect(200);
    client.post(&data(&tablo, "messages"), json!({ "body": "x" })).await.refused(409, "conflict");
    install.owner.post(&data(&tablo, "tasks"), json!({ "title": "x" })).await.refused(409, "conflict");
    install.owner.patch(&of_tablo(&tablo, ""), json!({ "archived": false })).await.expect(200);
    client.create(&data(&tablo, "messages"), json!({ "body": "x" })).await;
}

#[tokio::test]
async fn a_deleted_tablo_can_be_restored_for_thirty_days() {
    let install = Install::start().await;
    let member = install.person(Role::Member, "member@example.com").await;
    let tablo = member.create("/api/v1/tablos", json!({ "name": "First" })).await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    member.create(&data(&tablo, "tasks"), json!({ "title": "Kept" })).await;
    member.delete(&of_tablo(&tablo, "")).await.expect(204);
    for person in [&client, &member, &install.owner] {
        person.get(&data(&tablo, "tasks")).await.expect(404);
        assert!(person.list("/api/v1/tablos", "id").await.is_empty());
    }
    assert!(client.list("/api/v1/tablos?shelf=trash", "id").await.is_empty());
    assert_eq!(member.list("/api/v1/tablos?shelf=trash", "name").await, ["First"]);

    install.backend.clock.advance(TimeDelta::days(29));
    install.clean_up().await;
    member.post(&of_tablo(&tablo, "/restore"), json!({})).await.expect(200);
    assert_eq!(client.list(&data(&tablo, "tasks"), "title").await, ["Kept"]);
}

#[tokio::test]
async fn every_list_can_be_walked_to_its_end() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("0").await);
    let names: Vec<_> = (0..7).map(|index| index.to_string()).collect();
    for name in &names {
        for list in ["etapes", "tasks", "events", "messages"] {
            owner.create(&data(&tablo, list), json!({ "title": name, "body": name, "start_date": "2027-01-01" })).await;
        }
        owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), name, b"x").await.expect(201);
        owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": format!("{name}@example.com") })).await;
        if name != "0" {
            install.tablo(name).await;
        }
    }
    for (list, field) in [("etapes", "title"), ("tasks", "title"), ("events", "title"), ("files", "name")] {
        assert_eq!(walk(owner, &data(&tablo, list), field).await, names, "{list}");
    }
    assert_eq!(walk(owner, "/api/v1/tablos", "name").await, names);
    assert_eq!(walk(owner, &data(&tablo, "messages"), "body").await, names.iter().rev().cloned().collect::<Vec<_>>());
    assert_eq!(walk(owner, &of_tablo(&tablo, "/client-invites"), "email").await.len(), 7);
    assert_eq!(walk(owner, &of_tablo(&tablo, "/access"), "email").await.len(), 8);
}

#[tokio::test]
async fn the_demo_fills_every_tab_and_seeds_only_once() {
    let install = Install::start().await;
    sqlx::raw_sql("delete from organizations; delete from accounts").execute(install.database()).await.unwrap();
    let agency = tablo_server::demo::seed(&install.backend).await.unwrap();
    assert_eq!(tablo_server::demo::seed(&install.backend).await.unwrap(), agency);
    let client = install.visitor(Surface::Portal);
    log_in(&client, tablo_server::demo::CLIENT, tablo_server::demo::PASSWORD).await.expect(200);
    let tablos = client.list("/api/v1/tablos", "id").await;
    assert_eq!(tablos.len(), 2);
    for (tablo, list) in
        tablos.iter().flat_map(|tablo| ["etapes", "tasks", "events", "files", "messages"].map(|list| (tablo, list)))
    {
        assert!(!client.list(&data(tablo.as_str().unwrap(), list), "id").await.is_empty(), "{list}");
    }
}
