//! Nothing that one person can repeat grows without bound.

use crate::prelude::*;

#[tokio::test]
async fn a_person_holds_fifty_sockets_and_gets_each_back_when_it_closes() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let mut sockets = Vec::new();
    for _ in 0..50 {
        sockets.push(client.try_socket(&tablo, "").await.unwrap());
    }
    assert_eq!(client.try_socket(&tablo, "").await.err(), Some(429));
    install.owner.socket(&tablo).await;

    sockets.pop();
    let reopen = async {
        while client.try_socket(&tablo, "").await.is_err() {
            tokio::task::yield_now().await;
        }
    };
    tokio::time::timeout(std::time::Duration::from_secs(60), reopen).await.unwrap();
}

#[tokio::test]
async fn an_address_is_invited_to_one_place_ten_times_an_hour_however_it_is_asked_for() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let invitee = json!({ "email": "invited@example.com", "role": "member" });
    for route in [of_tablo(&tablo, "/client-invites"), format!("{ORGANIZATION}/invites")] {
        let mut invite = String::new();
        for _ in 0..5 {
            invite = format!("{route}/{}", owner.create(&route, invitee.clone()).await);
            owner.post(&format!("{invite}/resend"), json!({})).await.expect(200);
            owner.delete(&invite).await.expect(204);
        }
        owner.post(&format!("{invite}/resend"), json!({})).await.refused(429, "rate_limited");
        owner.post(&route, invitee.clone()).await.refused(429, "rate_limited");
        owner.create(&of_tablo(&install.tablo("Other").await, "/client-invites"), invitee.clone()).await;
        install.backend.clock.advance(TimeDelta::minutes(61));
        owner.create(&route, invitee.clone()).await;
    }
}

#[tokio::test]
async fn sign_ins_that_succeed_are_bounded_in_rate_and_in_number() {
    let install = Install::start().await;
    let visitor = install.visitor(Surface::App);
    log_in(&visitor, "owner@example.com", PASSWORD).await.expect(200);
    let as_if_repeated = "
        insert into rate_limit_hits
        select gen_random_uuid(), key_hash, expires_at from rate_limit_hits, generate_series(2, 300);
        insert into sign_ins (id, token_hash, account_id, created_at, last_seen_at)
        select gen_random_uuid(), sha256(n::text::bytea), id, now(), now() - interval '1 day'
        from accounts, generate_series(1, 400) n";
    sqlx::raw_sql(as_if_repeated).execute(install.database()).await.unwrap();
    log_in(&visitor.fork(), "owner@example.com", PASSWORD).await.refused(429, "rate_limited");

    install.clean_up().await;
    assert_eq!(visitor.list(&format!("{ME}/devices?limit=500"), "id").await.len(), 300);
}

#[tokio::test]
async fn an_organization_stores_up_to_its_limit_and_no_byte_more() {
    let settings = Box::new(|settings: &mut tablo_server::settings::Settings| settings.max_storage = Some(100));
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let (owner, tablo, other) = (&install.owner, install.tablo("Sample").await, install.tablo("Other").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let upload = async |sender: &Browser, tablo: &str, size: usize| {
        sender.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "file", &vec![0; size]).await
    };

    let unseen = upload(owner, &other, 60).await.id();
    upload(&client, &tablo, 41).await.refused(413, "too_large");
    let (first, second) = tokio::join!(upload(&client, &tablo, 40), upload(owner, &other, 40));
    assert_eq!(first.status + second.status, 201 + 413);
    let stored = install.backend.settings.data_dir.join("files").join(install.organization.to_string());
    assert_eq!(std::fs::read_dir(stored).unwrap().count(), 2);

    let stranger = install.person_in(install.add_organization("Other").await, Role::Owner, "other@example.com").await;
    upload(&stranger, &stranger.create("/api/v1/tablos", json!({ "name": "Theirs" })).await, 100).await.expect(201);

    upload(owner, &other, 0).await.expect(201);
    owner.delete(&format!("/api/v1/tablo-files/{other}/{unseen}/versions/1")).await.expect(204);
    upload(&client, &tablo, 60).await.expect(201);
}
