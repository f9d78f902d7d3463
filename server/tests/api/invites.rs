use crate::prelude::*;

const CLIENT: &str = "client+tag@example.com";

async fn invite(install: &Install, tablo: &str, email: &str) -> Value {
    install.owner.post(&of_tablo(tablo, "/client-invites"), json!({ "email": email })).await.expect(201)
}

async fn states(install: &Install, tablo: &str) -> Vec<Value> {
    install.owner.list(&of_tablo(tablo, "/client-invites"), "state").await
}

async fn accept(browser: &Browser, token: &str, password: &str) -> Reply {
    browser
        .post(&format!("/api/v1/client-invites/{token}/accept"), json!({ "password": password, "name": "Sample" }))
        .await
}

async fn inspect(install: &Install, token: &str) -> Reply {
    install.visitor(Surface::Portal).get(&format!("/api/v1/client-invites/{token}")).await
}

/// An install with one tablo, and one mailed invite to it.
async fn invited() -> (Install, String, String, String) {
    let install = Install::start().await;
    let tablo = install.tablo("First").await;
    let id = invite(&install, &tablo, CLIENT).await["id"].as_str().unwrap().to_owned();
    let token = install.mailed_token().await;
    (install, tablo, id, token)
}

#[tokio::test]
async fn a_new_address_gets_a_setup_link_and_then_only_notifications() {
    let install = Install::start().await;
    let (first, second) = (install.tablo("First").await, install.tablo("Second").await);
    assert_eq!(invite(&install, &first, " Client+Tag@Example.COM ").await["kind"], "setup");
    assert_eq!(states(&install, &first).await, ["waiting"]);
    assert!(install.owner.list(&of_tablo(&first, "/access"), "email").await.contains(&json!(CLIENT)));

    let link = install.mailed_link().await;
    assert_eq!((link.host_str().unwrap(), link.path()), ("clients.localhost", "/set-password"));
    assert!(link.query().unwrap().ends_with(&format!("tenant={}", slug(install.organization))));
    assert_eq!(states(&install, &first).await, ["pending"]);
    let token = link.query_pairs().next().unwrap().1.into_owned();
    let client = install.visitor(Surface::Portal);
    assert_eq!(accept(&client, &token, PASSWORD).await.expect(200)["email"], CLIENT);
    assert_eq!(client.list("/api/v1/tablos", "name").await, ["First"]);
    assert_eq!(states(&install, &first).await, ["accepted"]);

    assert_eq!(invite(&install, &second, "CLIENT+TAG@example.com").await["kind"], "notification");
    let link = install.mailed_link().await;
    assert_eq!(link.path(), format!("/tablo/{second}"));
    assert!(!link.as_str().contains("token"));
    assert_eq!(client.list("/api/v1/tablos", "name").await, ["First", "Second"]);
}

#[tokio::test]
async fn looking_at_a_link_or_trying_a_weak_password_spends_nothing() {
    let (install, _, _, token) = invited().await;
    assert_eq!(inspect(&install, &token).await.expect(200)["tablo_name"], "First");
    let client = install.visitor(Surface::Portal);
    for weak in ["short", "password1234", "qwertyuiop", CLIENT, &"long enough ".repeat(22)] {
        accept(&client, &token, weak).await.refused(422, "weak_password");
    }
    accept(&client, &token, PASSWORD).await.expect(200);
    inspect(&install, &token).await.refused(410, "token_used");
    inspect(&install, "made-up").await.refused(404, "token_invalid");
}

#[tokio::test]
async fn of_twenty_simultaneous_submits_exactly_one_wins() {
    let (install, _, _, token) = invited().await;
    let other = install.tablo("Second").await;
    invite(&install, &other, CLIENT).await;
    let tokens = [token, install.mailed_token().await];
    let attempts = (0..20).map(async |index| {
        accept(&install.visitor(Surface::Portal), &tokens[index % 2], &format!("{PASSWORD} {index}")).await.status
    });
    let statuses = join_all(attempts).await;
    assert_eq!(statuses.iter().filter(|status| **status == 410).count(), 19, "{statuses:?}");
    let winner = statuses.iter().position(|status| *status == 200).unwrap();
    log_in(&install.visitor(Surface::Portal), CLIENT, &format!("{PASSWORD} {winner}")).await.expect(200);
    assert_eq!([states(&install, &other).await], [["accepted"]]);
}

#[tokio::test]
async fn a_link_warns_then_expires_and_resending_gives_a_full_new_lifetime() {
    let (install, tablo, id, old) = invited().await;
    for (days, state) in [(24, "pending"), (2, "expiring"), (4, "expired")] {
        install.backend.clock.advance(TimeDelta::days(days));
        assert_eq!(states(&install, &tablo).await, [state]);
    }
    inspect(&install, &old).await.refused(410, "token_expired");

    install.owner.post(&of_tablo(&tablo, &format!("/client-invites/{id}/resend")), json!({})).await.expect(200);
    let new = install.mailed_token().await;
    install.backend.clock.advance(TimeDelta::days(29));
    inspect(&install, &old).await.refused(410, "token_cancelled");
    inspect(&install, &new).await.expect(200);
}

#[tokio::test]
async fn cancelling_kills_the_link_and_withdraws_only_the_access_that_it_granted() {
    let (install, first, id, token) = invited().await;
    let second = install.tablo("Second").await;
    invite(&install, &second, CLIENT).await;
    let kept = install.mailed_token().await;
    install.owner.delete(&of_tablo(&first, &format!("/client-invites/{id}"))).await.expect(204);
    let client = install.visitor(Surface::Portal);
    accept(&client, &token, PASSWORD).await.refused(410, "token_cancelled");
    accept(&client, &kept, PASSWORD).await.expect(200);
    assert_eq!(client.list("/api/v1/tablos", "name").await, ["Second"]);

    let needless = invite(&install, &second, CLIENT).await;
    install
        .owner
        .delete(&of_tablo(&second, &format!("/client-invites/{}", needless["id"].as_str().unwrap())))
        .await
        .expect(204);
    assert!(install.mail().await.is_empty(), "a cancelled invite is not mailed");
    client.get(&of_tablo(&second, "")).await.expect(200);
}

#[tokio::test]
async fn revoking_also_kills_an_open_link() {
    let (install, tablo, _, token) = invited().await;
    let account = install.owner.list(&of_tablo(&tablo, "/client-invites"), "account_id").await.remove(0);
    install.owner.delete(&of_tablo(&tablo, &format!("/access/{}", account.as_str().unwrap()))).await.expect(204);
    inspect(&install, &token).await.refused(410, "token_cancelled");
}

#[tokio::test]
async fn someone_else_who_is_signed_in_neither_takes_nor_burns_the_invite() {
    let (install, _, _, token) = invited().await;
    let other = install.person(Role::Client, "other@example.com").await;
    accept(&other, &token, PASSWORD).await.refused(403, "email_mismatch");
    accept(&install.visitor(Surface::App), &token, PASSWORD).await.refused(404, "token_invalid");
    inspect(&install, &token).await.expect(200);
}

#[tokio::test]
async fn forgot_password_helps_someone_with_a_live_invite_and_nobody_else() {
    let (install, tablo, id, _) = invited().await;
    let visitor = install.visitor(Surface::Portal);
    let forgot = async || visitor.post("/api/v1/auth/forgot-password", json!({ "email": CLIENT })).await.expect(202);
    forgot().await;
    inspect(&install, &install.mailed_token().await).await.expect(200);

    install.owner.delete(&of_tablo(&tablo, &format!("/client-invites/{id}"))).await.expect(204);
    forgot().await;
    assert!(install.mail().await.is_empty());
}

#[tokio::test]
async fn no_table_holds_a_usable_link_or_cookie() {
    let (install, _, _, token) = invited().await;
    let cookie = install.owner.cookie_line().split_once('=').unwrap().1.to_owned();
    let dump: String = sqlx::query_scalar(
        "select string_agg(query_to_xml(format('table %I.%I', schemaname, tablename), true, false, '')::text, '')
        from pg_tables where schemaname in ('public', 'graphile_worker')",
    )
    .fetch_one(install.database())
    .await
    .unwrap();
    assert!(dump.contains(CLIENT) && !dump.contains(&token) && !dump.contains(&cookie));
}

#[tokio::test]
async fn the_owner_of_a_new_organization_joins_by_a_mailed_link() {
    let install = Install::start().await;
    let owner = tablo_model::email::EmailAddress::parse("second@example.com").unwrap();
    tablo_server::organizations::create(&install.backend, "Second Agency", &owner, "fr".parse().unwrap())
        .await
        .unwrap();
    let mail = install.mail().await.remove(0);
    assert_eq!(mail.subject, "Rejoignez Second Agency sur Tablo");
    let token = links_in(&mail)[0].query_pairs().next().unwrap().1.into_owned();
    let me = install
        .visitor(Surface::App)
        .post(&format!("/api/v1/invites/{token}/accept"), json!({ "password": PASSWORD }))
        .await
        .expect(200);
    assert_eq!((&me["role"], &me["organization_name"]), (&json!("owner"), &json!("Second Agency")));
}

#[tokio::test]
async fn a_guests_invite_ends_with_its_senders_right_to_send_it_and_a_clients_stays() {
    let install = Install::start().await;
    let owner = &install.owner;
    for loss in ["removed", "deactivated", "made a guest", "revoked", "no longer tablo admin", "demoted", "promoted"] {
        let (tablo, role) = (install.tablo(loss).await, if loss == "demoted" { Role::Admin } else { Role::Member });
        let sender = install.person(role, &format!("{tablo}@example.com")).await;
        let access = of_tablo(&tablo, "/access");
        let grant =
            async |is_admin| owner.post(&access, json!({ "account_id": sender.account, "is_admin": is_admin })).await;
        grant(role == Role::Member).await.expect(201);
        let mut links = Vec::new();
        for kind in ["guest", "client"] {
            let email = format!("{kind}-{tablo}@example.com");
            sender.create(&of_tablo(&tablo, &format!("/{kind}-invites")), json!({ "email": email })).await;
            links.push(format!("/api/v1/invites/{}", install.mailed_token().await));
        }

        let change = async |change| owner.patch(&member(&sender), change).await;
        let reply = match loss {
            "removed" => owner.delete(&member(&sender)).await,
            "deactivated" => change(json!({ "is_active": false })).await,
            "made a guest" => change(json!({ "role": "guest" })).await,
            "revoked" => owner.delete(&format!("{access}/{}", sender.account)).await,
            "no longer tablo admin" => grant(false).await,
            "demoted" => change(json!({ "role": "member" })).await,
            _ => change(json!({ "role": "admin" })).await,
        };
        assert!(reply.status < 300, "{loss}");
        let guests_link = install.visitor(Surface::App).get(&links[0]).await;
        assert_eq!(guests_link.status, if loss == "promoted" { 200 } else { 410 }, "{loss}");
        install.visitor(Surface::Portal).get(&links[1]).await.expect(200);
    }
}
