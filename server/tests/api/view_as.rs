use crate::prelude::*;

#[tokio::test]
async fn staff_get_byte_for_byte_what_the_client_gets_and_change_nothing() {
    let install = Install::start().await;
    let (owner, tablo, other) = (&install.owner, install.tablo("Sample").await, install.tablo("Other").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let mut file = String::new();
    for internal in [true, false] {
        let item = json!({
            "title": "x", "name": format!("{internal}"), "body": "x", "start_date": "2027-01-01", "internal": internal
        });
        for list in ["etapes", "tasks", "events", "messages", "folders"] {
            owner.create(&data(&tablo, list), item.clone()).await;
        }
        file = owner
            .upload(&format!("/api/v1/tablo-files/{tablo}/upload?internal={internal}"), &format!("{internal}"), b"x")
            .await
            .id();
    }
    let looking = owner.fork();
    looking.set_cookie("tablo_view_as", &format!("{tablo}.{}", client.account));

    for list in ["etapes", "tasks", "events", "messages", "folders", "files"] {
        let (path, theirs) = (data(&tablo, list), client.get(&data(&tablo, list)).await.expect(200));
        assert_eq!(looking.get(&path).await.json(), theirs);
        assert_eq!(owner.get(&format!("{path}?view_as={}", client.account)).await.json(), theirs);
        assert_ne!(owner.get(&path).await.json(), theirs);
    }
    for list in ["tasks", "messages"] {
        looking.post(&data(&tablo, list), json!({ "title": "x", "body": "x" })).await.refused(403, "forbidden");
        looking.create(&data(&other, list), json!({ "title": "x", "body": "x" })).await;
    }
    looking.post(&of_tablo(&tablo, "/calendar-feed"), json!({})).await.refused(403, "forbidden");

    let mut socket = looking.try_socket(&tablo, "").await.unwrap();
    socket.send(json!({ "type": "message", "body": "Forged" })).await;
    assert_eq!(socket.next("error").await["code"], "forbidden");
    assert_eq!(
        owner.try_socket(&tablo, "").await.unwrap().next("presence").await["people"].as_array().unwrap().len(),
        1
    );
    for (body, internal) in [("Hidden", true), ("Shown", false)] {
        owner.create(&data(&tablo, "messages"), json!({ "body": body, "internal": internal })).await;
    }
    assert_eq!(socket.next("message").await["message"]["body"], "Shown");

    looking.get(&format!("/api/v1/tablo-files/{tablo}/{file}")).await.expect(200);
    assert_eq!(owner.list("/api/v1/organization/audit?action=downloaded", "actor_id").await, [json!(owner.account)]);
}

#[tokio::test]
async fn it_opens_nothing_that_the_staff_member_could_not_open_anyway() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let colleague = install.person_on(&tablo, Role::Member, "colleague@example.com").await;
    let outsider = install.person(Role::Member, "outsider@example.com").await;
    let stranger =
        install.person_in(install.add_organization("Other").await, Role::Owner, "stranger@example.com").await;
    let view = |account| data(&tablo, &format!("tasks?view_as={account}"));
    for person in [&outsider, &stranger] {
        person.get(&view(client.account)).await.refused(404, "not_found");
    }
    colleague.get(&view(install.owner.account)).await.refused(404, "not_found");
    colleague.get(&view(client.account)).await.expect(200);
}

#[tokio::test]
async fn a_socket_does_not_turn_into_a_staff_one_among_the_clients() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let looking = install.owner.fork();
    looking.set_cookie("tablo_view_as", &format!("{tablo}.{}", client.account));
    let mut socket = looking.try_socket(&tablo, "").await.unwrap();
    socket.next("ready").await;
    install.owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);
    assert_eq!(socket.next("closed").await["code"], 1013);
    assert_eq!(looking.get(&of_tablo(&tablo, "")).await.expect(200)["viewed_as"], Value::Null);
}

#[tokio::test]
async fn a_client_without_a_name_is_viewed_by_address() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let as_invited = "update accounts set name = '' where email = 'client@example.com'";
    sqlx::query(as_invited).execute(install.database()).await.unwrap();
    let viewed = install.owner.get(&of_tablo(&tablo, &format!("?view_as={}", client.account))).await.expect(200);
    assert_eq!(viewed["viewed_as"]["name"], "client@example.com");
}

#[tokio::test]
async fn a_guest_learns_no_address_by_viewing_as_its_holder() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let guest = install.person_on(&tablo, Role::Guest, "guest@example.com").await;
    let invite = owner.post(&of_tablo(&tablo, "/client-invites"), json!({ "email": "nameless@example.com" })).await;
    let (client, task) =
        (invite.json()["account_id"].take(), owner.create(&data(&tablo, "tasks"), json!({ "title": "x" })).await);
    let question = json!({ "kind": "task", "subject_id": task, "approver_ids": [client] });
    owner.post(&data(&tablo, "approvals"), question).await.expect(201);

    for (viewer, sees_it) in [(owner, true), (&guest, false)] {
        let read = async |path: String| viewer.get(&format!("{path}?view_as={}", client.as_str().unwrap())).await;
        for answer in [
            read(data(&tablo, "approvals")).await.expect(200).to_string(),
            read(of_tablo(&tablo, "")).await.expect(200).to_string(),
            read(of_tablo(&tablo, "/export.zip")).await.unzipped().into_values().collect(),
        ] {
            assert_eq!(answer.contains("nameless@"), sees_it, "{answer}");
        }
    }
}

#[tokio::test]
async fn each_way_of_asking_is_audited_once_an_hour() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let ((program, _), by_cookie) = (install.with_token(owner, true).await, owner.fork());
    by_cookie.set_cookie("tablo_view_as", &format!("{tablo}.{}", client.account));
    let views = async |field| owner.list("/api/v1/organization/audit?action=viewed_as_client", field).await;

    for (hour, (viewer, query)) in
        [(&program, format!("?view_as={}", client.account)), (&by_cookie, String::new())].iter().enumerate()
    {
        for list in ["tasks", "files"] {
            viewer.get(&data(&tablo, &format!("{list}{query}"))).await.expect(200);
        }
        assert_eq!(views("actor_id").await, vec![json!(owner.account); hour + 1]);
        install.backend.clock.advance(TimeDelta::minutes(61));
    }
    assert_eq!(views("subject_id").await[0], json!(client.account));
    assert_eq!(views("detail").await[0], "Sample");
}
