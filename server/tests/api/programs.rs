//! API tokens, calendar feeds and `openapi.json`.

use crate::prelude::*;

#[tokio::test]
async fn a_token_is_shown_once_does_what_it_may_and_ends_when_revoked() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let ((reader, _), (writer, address)) =
        (install.with_token(owner, true).await, install.with_token(owner, false).await);
    assert_eq!(owner.list("/api/v1/user/me/tokens", "token").await, [Value::Null, Value::Null]);

    writer.create(&data(&tablo, "tasks"), json!({ "title": "By script" })).await;
    assert_eq!(reader.list(&data(&tablo, "tasks"), "title").await, ["By script"]);
    reader.post(&data(&tablo, "tasks"), json!({ "title": "x" })).await.refused(403, "forbidden");
    reader.patch(ME, json!({ "name": "x" })).await.refused(403, "forbidden");
    let mut socket = reader.try_socket(&tablo, "").await.unwrap();
    socket.send(json!({ "type": "message", "body": "x" })).await;
    assert_eq!(socket.next("error").await["code"], "forbidden");
    for closed in ["tokens", "second-factor"] {
        writer
            .post(&format!("{ME}/{closed}"), json!({ "name": "x", "read_only": false }))
            .await
            .refused(403, "forbidden");
    }
    writer.with_header("host", "clients.localhost").get(ME).await.refused(401, "unauthenticated");
    assert!(owner.list("/api/v1/user/me/tokens", "last_used_at").await.iter().all(Value::is_string));

    let mut socket = writer.socket(&tablo).await;
    owner.delete(&address).await.expect(204);
    writer.get(ME).await.refused(401, "unauthenticated");
    assert_eq!(socket.next("closed").await["code"], 4403);
}

#[tokio::test]
async fn a_token_holds_in_one_organization_and_does_not_survive_deactivation() {
    let install = Install::start().await;
    let colleague = install.person(Role::Member, "member@example.com").await;
    let (program, _) = install.with_token(&colleague, false).await;
    let elsewhere = install.add_organization("Other").await;
    let stranger = install.person_in(elsewhere, Role::Owner, "stranger@example.com").await;
    let tablo = stranger.create("/api/v1/tablos", json!({ "name": "Theirs" })).await;
    stranger
        .create("/api/v1/organization/members", json!({ "email": "member@example.com", "name": "x", "role": "admin" }))
        .await;
    colleague.get(&of_tablo(&tablo, "")).await.expect(200);
    program.get(&of_tablo(&tablo, "")).await.refused(404, "not_found");
    program.get(&format!("/api/v1/tablos?organization={elsewhere}")).await.refused(403, "forbidden");

    for is_active in [false, true] {
        install.owner.patch(&member(&colleague), json!({ "is_active": is_active })).await.expect(200);
        program.get(ME).await.refused(401, "unauthenticated");
    }
}

#[tokio::test]
async fn a_password_reset_ends_the_tokens() {
    let install = Install::start().await;
    let ((program, _), visitor) = (install.with_token(&install.owner, true).await, install.visitor(Surface::App));
    ask_for(&visitor, "forgot-password", "owner@example.com").await.expect(202);
    visitor
        .post("/api/v1/auth/reset-password", json!({ "token": install.mailed_token().await, "password": PASSWORD }))
        .await
        .expect(200);
    program.get(ME).await.refused(401, "unauthenticated");
}

#[tokio::test]
async fn a_feed_ends_when_replaced_or_revoked_and_for_good_with_the_access() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let (route, calendar) = (of_tablo(&tablo, "/calendar-feed"), install.visitor(Surface::Portal));
    let new_feed = async || {
        let url: url::Url = client.post(&route, json!({})).await.expect(201)["url"].as_str().unwrap().parse().unwrap();
        assert_eq!(calendar.get(url.path()).await.header("content-type"), "text/calendar; charset=utf-8");
        url.path().to_owned()
    };
    let (replaced, revoked) = (new_feed().await, new_feed().await);
    calendar.get(&replaced).await.expect(404);
    client.delete(&route).await.expect(204);
    calendar.get(&revoked).await.expect(404);

    let feed = new_feed().await;
    owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);
    calendar.get(&feed).await.expect(404);
    owner.post(&of_tablo(&tablo, "/access"), json!({ "account_id": client.account })).await.expect(201);
    calendar.get(&feed).await.expect(404);
}

/// After a change that was meant, run the tests with `INSTA_UPDATE=always`.
#[tokio::test]
async fn openapi_covers_every_route_and_any_change_to_it_shows() {
    let install = Install::start().await;
    let document = install.visitor(Surface::App).get("/api/v1/openapi.json").await.expect(200);
    for (method, path) in tablo_server::web::routes().listed() {
        if let Some(path) = path.strip_prefix("/api/v1") {
            assert!(
                document["paths"][path][method.as_str().to_lowercase()]["responses"].is_object(),
                "{method} {path}"
            );
        }
    }
    for (name, operations) in ["paths", "webhooks"].iter().flat_map(|part| document[part].as_object().unwrap()) {
        for (method, operation) in operations.as_object().unwrap() {
            let is_sentence = operation["summary"].as_str().is_some_and(|text| text.ends_with('.'));
            assert!(is_sentence, "add {method} {name} to sentences.txt");
        }
    }
    insta::assert_snapshot!("openapi", serde_json::to_string_pretty(&document).unwrap());
}

#[tokio::test]
async fn no_token_makes_changes_or_removes_an_owner() {
    let install = Install::start().await;
    let (program, _) = install.with_token(&install.owner, false).await;
    let (admin, other) = (
        install.person(Role::Admin, "admin@example.com").await,
        install.person(Role::Owner, "other@example.com").await,
    );
    let (admins_program, _) = install.with_token(&admin, false).await;
    let address = tablo_model::email::EmailAddress::parse("admin@example.com").unwrap();
    tablo_server::organizations::invite_owner(&install.backend, &slug(install.organization), &address).await.unwrap();
    let (link, invite) = (install.mailed_token().await, program.list(&format!("{ORGANIZATION}/invites"), "id").await);

    for reply in [
        program.post(&format!("{}/transfer-ownership", member(&admin)), json!({})).await,
        program.patch(&member(&admin), json!({ "role": "owner" })).await,
        program.patch(&member(&other), json!({ "role": "admin" })).await,
        program.patch(&member(&other), json!({ "is_active": false })).await,
        program.delete(&member(&other)).await,
        program.delete(&member(&install.owner)).await,
        program.post(&format!("{ORGANIZATION}/invites/{}/resend", invite[0].as_str().unwrap()), json!({})).await,
        admins_program.post(&format!("/api/v1/invites/{link}/accept"), json!({})).await,
    ] {
        reply.refused(403, "forbidden");
    }
    program.patch(&member(&admin), json!({ "role": "member" })).await.expect(200);

    // Someone who has left is no owner any more.
    install.owner.delete(&member(&other)).await.expect(204);
    let again = json!({ "email": "other@example.com", "name": "Other", "role": "member" });
    program.create(&format!("{ORGANIZATION}/members"), again).await;
}

#[tokio::test]
async fn the_feeds_and_staff_invites_that_a_token_made_end_with_it() {
    let install = Install::start().await;
    let (owner, tablo, other) = (&install.owner, install.tablo("Sample").await, install.tablo("Other").await);
    let (program, token) = install.with_token(owner, false).await;
    let feed = async |maker: &Browser, tablo: &str| {
        let made = maker.post(&of_tablo(tablo, "/calendar-feed"), json!({})).await.expect(201);
        made["url"].as_str().unwrap().parse::<url::Url>().unwrap().path().to_owned()
    };
    let invite = async |sender: &Browser, route: &str, email: &str| {
        sender.create(route, json!({ "email": email, "role": "admin" })).await;
        format!("/api/v1/invites/{}", install.mailed_token().await)
    };
    let (team, guests) = (format!("{ORGANIZATION}/invites"), of_tablo(&tablo, "/guest-invites"));
    invite(&program, &team, "resent@example.com").await;
    let ways_in = [
        (Surface::App, feed(&program, &tablo).await, 404),
        (Surface::App, invite(&program, &team, "admin@example.com").await, 410),
        (Surface::App, invite(&program, &guests, "guest@example.com").await, 410),
        (Surface::App, feed(owner, &other).await, 200),
        (Surface::App, invite(owner, &team, "resent@example.com").await, 200),
        (Surface::Portal, invite(&program, &of_tablo(&tablo, "/client-invites"), "client@example.com").await, 200),
    ];
    for (surface, path, _) in &ways_in {
        install.visitor(*surface).get(path).await.expect(200);
    }

    owner.delete(&token).await.expect(204);
    for (surface, path, status) in ways_in {
        install.visitor(surface).get(&path).await.expect(status);
    }
}
