//! What an organization knows of people who are gone.

use crate::prelude::*;

#[tokio::test]
async fn adding_someone_again_shows_nothing_of_them_until_they_come_back() {
    let install = Install::start().await;
    let (owner, person) = (&install.owner, install.person(Role::Member, "person@example.com").await);
    let (elsewhere, members) = (install.add_organization("Other").await, format!("{ORGANIZATION}/members"));
    let stranger = install.person_in(elsewhere, Role::Owner, "stranger@example.com").await;
    let addition = json!({ "email": "person@example.com", "name": "As typed", "role": "member" });
    let switch = async |organization| {
        let choice = json!({ "organization_id": organization, "is_default": true });
        person.post(&format!("{ME}/organization"), choice).await.expect(204);
    };
    stranger.create(&members, addition.clone()).await;
    switch(install.organization).await;
    person.delete(&member(&person)).await.expect(204);
    person.patch(ME, json!({ "name": "New name" })).await.expect(200);
    person.upload(&format!("{ME}/avatar"), "me.gif", PICTURE).await.expect(204);

    let added = owner.post(&members, addition).await.expect(201);
    assert_eq!((&added["name"], &added["person"]["avatar_id"]), (&json!("As typed"), &Value::Null));
    let laptop = install.visitor(Surface::App).at_address("192.0.2.99");
    log_in(&laptop, "person@example.com", "wrong").await.expect(401);
    log_in(&laptop, "person@example.com", PASSWORD).await.expect(200);
    for browser in [&person, &laptop] {
        assert_eq!(browser.get(ME).await.json()["organization_id"], json!(elsewhere));
    }
    let from_the_laptop = format!("{ORGANIZATION}/audit?q=192.0.2.99");
    assert_eq!(stranger.list(&from_the_laptop, "action").await, ["signed_in", "sign_in_failed"]);
    assert!(owner.list(&from_the_laptop, "action").await.is_empty());

    switch(install.organization).await;
    person.get(ME).await.expect(200);
    log_in(&laptop, "person@example.com", PASSWORD).await.expect(200);
    assert_eq!(owner.list(&from_the_laptop, "actor").await, ["New name <person@example.com>"]);
}

#[tokio::test]
async fn a_pruned_client_is_listed_until_they_are_erased() {
    let install = Install::start().await;
    let (owner, tablo, clients) = (&install.owner, install.tablo("Sample").await, format!("{ORGANIZATION}/clients"));
    let client = install.person(Role::Client, "client@example.com").await;
    owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": "client@example.com" })).await;
    client.create(&data(&tablo, "messages"), json!({ "body": "Mine" })).await;
    owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);
    assert_eq!(tablo_server::accounts::prune::prune(&install.backend, true).await.unwrap().len(), 1);

    let route = format!("{clients}/{}", client.account);
    assert_eq!(owner.list(&clients, "is_pruned").await, [true]);
    assert_eq!(owner.list(&clients, "email").await, ["client@example.com"]);
    owner.patch(&route, json!({ "is_active": true })).await.refused(404, "not_found");
    owner.delete(&route).await.expect(204);

    assert_eq!(owner.list(&data(&tablo, "messages"), "author").await[0]["name"], "");
    for list in [clients, of_tablo(&tablo, "/client-invites")] {
        assert!(owner.list(&list, "id").await.is_empty());
    }
    owner.delete(&route).await.refused(404, "not_found");
}

#[tokio::test]
async fn someone_invited_again_signs_in_by_any_way_and_has_nothing_until_they_accept() {
    let install = Install::start().await;
    let (owner, person) = (&install.owner, install.person(Role::Member, "person@example.com").await);
    for way in ["password", "magic link"] {
        owner.delete(&member(&person)).await.expect(204);
        let browser = install.visitor(Surface::App);
        log_in(&browser, "person@example.com", PASSWORD).await.refused(401, "invalid_credentials");
        owner
            .create(&format!("{ORGANIZATION}/invites"), json!({ "email": "person@example.com", "role": "member" }))
            .await;
        let invite = format!("/api/v1/invites/{}", install.mailed_token().await);
        browser.post(&format!("{invite}/accept"), json!({})).await.refused(401, "invalid_credentials");

        if way == "password" {
            log_in(&browser, "person@example.com", PASSWORD).await.expect(204);
        } else {
            ask_for(&browser, "magic-link", "person@example.com").await.expect(202);
            redeem(&browser, &install.mailed_token().await).await.expect(204);
        }
        browser.get(ME).await.refused(401, "unauthenticated");
        assert_eq!(browser.get(&invite).await.expect(200)["is_signed_in"], true);
        assert_eq!(browser.post(&format!("{invite}/accept"), json!({})).await.expect(200)["role"], "member");
        browser.get(ME).await.expect(200);
    }
}
