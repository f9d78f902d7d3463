use crate::prelude::*;

async fn invite(admin: &Browser, email: &str, role: &str) -> Reply {
    admin.post(&format!("{ORGANIZATION}/invites"), json!({ "email": email, "role": role })).await
}

async fn accept(browser: &Browser, token: &str, password: &str) -> Reply {
    browser
        .post(&format!("/api/v1/invites/{token}/accept"), json!({ "password": password, "name": "From the form" }))
        .await
}

#[tokio::test]
async fn a_team_invite_works_once_and_for_seven_days() {
    let install = Install::start().await;
    let (owner, visitor) = (&install.owner, install.visitor(Surface::App));
    invite(owner, "new@example.com", "owner").await.invalid("role");
    invite(owner, "OWNER@example.com", "member").await.refused(409, "conflict");
    let id = invite(owner, "new@example.com", "admin").await.id();
    let old = install.mailed_token().await;
    install.backend.clock.advance(TimeDelta::days(7));
    accept(&visitor, &old, PASSWORD).await.refused(410, "token_expired");

    owner.post(&format!("{ORGANIZATION}/invites/{id}/resend"), json!({})).await.expect(200);
    let token = install.mailed_token().await;
    accept(owner, &token, PASSWORD).await.refused(403, "email_mismatch");
    assert_eq!(accept(&visitor, &token, PASSWORD).await.expect(200)["role"], "admin");
    accept(&visitor, &token, PASSWORD).await.refused(410, "token_used");
}

#[tokio::test]
async fn an_existing_account_joins_with_the_password_and_name_that_it_has() {
    let install = Install::start().await;
    let other = install.person_in(install.add_organization("Other").await, Role::Owner, "other@example.com").await;
    let theirs = other.create("/api/v1/tablos", json!({ "name": "Theirs" })).await;
    invite(&install.owner, "other@example.com", "member").await.expect(201);
    let (token, visitor) = (install.mailed_token().await, install.visitor(Surface::App));
    accept(&visitor, &token, "a brand new passphrase").await.refused(401, "invalid_credentials");
    let me = accept(&visitor, &token, PASSWORD).await.expect(200);
    assert_eq!([&me["name"], &me["role"], &me["organization_name"]], ["Sample owner", "member", "Sample Agency"]);
    assert_eq!(visitor.get(&of_tablo(&theirs, "")).await.expect(200)["may"]["manage"], true);
    assert!(visitor.list("/api/v1/tablos", "id").await.is_empty());

    let opens_in = async || {
        log_in(&install.visitor(Surface::App), "other@example.com", PASSWORD).await.json()["organization_name"].take()
    };
    assert_eq!(opens_in().await, "Other");
    visitor
        .post("/api/v1/user/me/organization", json!({ "organization_id": install.organization, "is_default": true }))
        .await
        .expect(204);
    assert_eq!(opens_in().await, "Sample Agency");
}

#[tokio::test]
async fn a_provisioned_person_signs_in_by_magic_link_and_nobody_else_gets_one() {
    let install = Install::start().await;
    let (given, _) = (install.tablo("Given").await, install.tablo("Unseen").await);
    let person =
        |tablo: &str| json!({ "email": "New@example.com", "name": "New", "role": "member", "tablo_ids": [tablo] });
    install
        .owner
        .post(&format!("{ORGANIZATION}/members"), person(&uuid::Uuid::nil().to_string()))
        .await
        .invalid("tablo_ids");
    install.owner.create(&format!("{ORGANIZATION}/members"), person(&given)).await;
    install.person(Role::Client, "client@example.com").await;
    let visitor = install.visitor(Surface::App);
    for email in ["nobody@example.com", "client@example.com", "new@example.com"] {
        ask_for(&visitor, "magic-link", email).await.expect(202);
    }
    let late = install.mailed_token().await;
    install.backend.clock.advance(TimeDelta::minutes(10));
    redeem(&visitor, &late).await.refused(410, "token_expired");

    ask_for(&visitor, "magic-link", "new@example.com").await;
    let token = install.mailed_token().await;
    redeem(&visitor, &token).await.expect(200);
    assert_eq!(visitor.list("/api/v1/tablos", "name").await, ["Given"]);
    redeem(&visitor, &token).await.refused(410, "token_used");
    assert_eq!(
        sqlx::query_scalar::<_, i64>("select count(*) from accounts").fetch_one(install.database()).await.unwrap(),
        3
    );
}

#[tokio::test]
async fn clients_get_magic_links_only_while_allowed() {
    let install = Install::start().await;
    install.person(Role::Client, "client@example.com").await;
    let (portal, allow) = (install.visitor(Surface::Portal), async |on: bool| {
        install.owner.patch(ORGANIZATION, json!({ "allows_client_magic_links": on })).await
    });
    ask_for(&portal, "magic-link", "client@example.com").await.expect(202);
    assert!(install.mail().await.is_empty());

    allow(true).await.expect(200);
    for email in ["stranger@example.com", "client@example.com"] {
        ask_for(&portal, "magic-link", email).await.expect(202);
    }
    let token = install.mailed_token().await;
    allow(false).await.expect(200);
    redeem(&portal, &token).await.refused(410, "token_cancelled");
    allow(true).await.expect(200);
    assert_eq!(redeem(&portal, &token).await.expect(200)["is_client"], true);
}

#[tokio::test]
async fn a_guest_gets_one_tablo_and_is_not_billable() {
    let install = Install::start().await;
    let (tablo, _) = (install.tablo("Given").await, install.tablo("Unseen").await);
    install.person(Role::Client, "client@example.com").await;
    let resting = install.person(Role::Member, "resting@example.com").await;
    install.owner.patch(&member(&resting), json!({ "is_active": false })).await.expect(200);
    let invite_guest =
        async |email: &str| install.owner.post(&of_tablo(&tablo, "/guest-invites"), json!({ "email": email })).await;
    invite_guest("resting@example.com").await.refused(409, "conflict");
    invite_guest("guest@example.com").await.expect(201);
    let guest = install.visitor(Surface::App);
    assert_eq!(accept(&guest, &install.mailed_token().await, PASSWORD).await.expect(200)["role"], "guest");
    assert_eq!(guest.list("/api/v1/tablos", "name").await, ["Given"]);
    let billing = install.owner.get("/api/v1/billing").await.expect(200);
    assert_eq!([&billing["billable_members"], &billing["guests"], &billing["clients"]], [1, 1, 1]);
}

#[tokio::test]
async fn a_change_of_role_or_state_reaches_the_next_request_and_open_sockets() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    for (index, change) in
        [Some(json!({ "role": "member" })), Some(json!({ "is_active": false })), None].into_iter().enumerate()
    {
        let admin = install.person(Role::Admin, &format!("{index}@example.com")).await;
        admin.create(&data(&tablo, "messages"), json!({ "body": "My work" })).await;
        let mut socket = admin.socket(&tablo).await;
        let status = match change {
            Some(change) => owner.patch(&member(&admin), change).await.status,
            None => owner.delete(&member(&admin)).await.status,
        };
        assert_eq!((status / 100, socket.next("closed").await["code"].as_u64()), (2, Some(4403)));
        assert_eq!(admin.get(&of_tablo(&tablo, "")).await.status, if index == 0 { 404 } else { 401 });
    }
    assert!(
        owner
            .list(&data(&tablo, "messages"), "author")
            .await
            .iter()
            .map(|author| &author["name"])
            .eq(["Sample admin"; 3])
    );
}

#[tokio::test]
async fn being_let_back_in_revives_no_old_cookie_link_or_removed_access() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    let person = install.person_on(&tablo, Role::Member, "member@example.com").await;
    let visitor = install.visitor(Surface::App);
    ask_for(&visitor, "magic-link", "member@example.com").await;
    let token = install.mailed_token().await;
    owner.patch(&member(&person), json!({ "is_active": false })).await.expect(200);
    redeem(&visitor, &token).await.expect(410);
    log_in(&visitor, "member@example.com", PASSWORD).await.expect(401);
    owner.patch(&member(&person), json!({ "is_active": true })).await.expect(200);
    person.get(ME).await.expect(401);
    log_in(&visitor, "member@example.com", PASSWORD).await.expect(200);
    visitor.get(&of_tablo(&tablo, "")).await.expect(200);

    // They leave, forget their password, and are invited again.
    visitor.delete(&member(&person)).await.expect(204);
    invite(owner, "member@example.com", "member").await.expect(201);
    let invitation = install.mailed_token().await;
    ask_for(&visitor, "forgot-password", "member@example.com").await;
    let reset = json!({ "token": install.mailed_token().await, "password": "quiet harbour violin 3" });
    visitor.post("/api/v1/auth/reset-password", reset).await.expect(204);
    accept(&visitor, &invitation, "quiet harbour violin 3").await.expect(200);
    visitor.get(&of_tablo(&tablo, "")).await.expect(404);
}

#[tokio::test]
async fn only_an_owner_touches_an_owner_and_the_last_one_stays() {
    let install = Install::start().await;
    let (owner, admin) = (&install.owner, install.person(Role::Admin, "admin@example.com").await);
    admin.patch(&member(&admin), json!({ "role": "owner" })).await.expect(403);
    admin.patch(&member(owner), json!({ "is_active": false })).await.expect(403);
    admin.delete(&member(owner)).await.expect(403);
    owner.patch(&member(&admin), json!({ "role": "client" })).await.invalid("role");
    for change in [json!({ "role": "admin" }), json!({ "is_active": false })] {
        owner.patch(&member(owner), change).await.refused(409, "conflict");
    }
    owner.delete(&member(owner)).await.refused(409, "conflict");

    owner.post(&format!("{}/transfer-ownership", member(&admin)), json!({})).await.expect(204);
    assert_eq!(owner.list(&format!("{ORGANIZATION}/members"), "role").await, ["owner", "admin"]);
}

#[tokio::test]
async fn two_owners_who_step_down_or_demote_each_other_at_once_leave_one() {
    let install = Install::start().await;
    let owners = [install.owner.clone(), install.person(Role::Owner, "second@example.com").await];
    for round in 0..10 {
        sqlx::raw_sql("update people set role = 'owner'").execute(install.database()).await.unwrap();
        join_all(
            [0, 1].map(async |who| {
                owners[who].patch(&member(&owners[(who + round) % 2]), json!({ "role": "admin" })).await
            }),
        )
        .await;
        assert_eq!(install.owner.get("/api/v1/billing").await.json()["owners"], 1, "round {round}");
    }
}

#[tokio::test]
async fn a_client_can_be_deactivated_or_erased_and_their_work_stays() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    client.create(&data(&tablo, "messages"), json!({ "body": "Kept" })).await;
    let listed = owner.get(&format!("{ORGANIZATION}/clients")).await.json()["items"][0].take();
    assert!(listed["tablos"] == json!(["First"]) && listed["last_seen_at"].is_string(), "{listed}");
    let invite =
        async || owner.post(&of_tablo(&tablo, "/client-invites"), json!({ "email": "client@example.com" })).await;
    invite().await.expect(201);

    let path = format!("{ORGANIZATION}/clients/{}", client.account);
    owner.patch(&path, json!({ "is_active": false })).await.expect(200);
    client.get(ME).await.expect(401);
    invite().await.refused(409, "conflict");
    owner.delete(&path).await.expect(204);
    assert_eq!(owner.list(&data(&tablo, "messages"), "body").await, ["Kept"]);
    let dump = "select database_to_xml(true, false, '')::text";
    let dump: String = sqlx::query_scalar(dump).fetch_one(install.database()).await.unwrap();
    assert!(dump.contains("Kept") && !dump.contains("client@example.com") && !dump.contains("Sample client"));
    assert_eq!(invite().await.expect(201)["kind"], "setup");
}

#[tokio::test]
async fn pruning_previews_and_then_removes_only_what_nothing_entitles() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("First").await);
    install.person_on(&tablo, Role::Client, "kept-client@example.com").await;
    install.person(Role::Client, "idle-client@example.com").await;
    install.person(Role::Guest, "idle-guest@example.com").await;
    owner
        .patch(&member(&install.person(Role::Member, "resting@example.com").await), json!({ "is_active": false }))
        .await
        .expect(200);
    for email in ["left@example.com", "invited-back@example.com"] {
        let person = install.person_on(&tablo, Role::Member, email).await;
        person.create(&data(&tablo, "messages"), json!({ "body": "Kept" })).await;
        owner.delete(&member(&person)).await.expect(204);
    }
    invite(owner, "invited-back@example.com", "member").await.expect(201);

    let doomed = vec!["idle-client@example.com", "idle-guest@example.com", "left@example.com"];
    for (delete, expected) in [(false, doomed.clone()), (true, doomed), (false, vec![])] {
        let found = tablo_server::accounts::prune::prune(&install.backend, delete).await.unwrap();
        assert_eq!(found.iter().map(|account| account.email.as_str()).collect::<Vec<_>>(), expected);
    }
    assert!(
        owner
            .list(&data(&tablo, "messages"), "author")
            .await
            .iter()
            .map(|author| &author["name"])
            .eq(["Sample member"; 2])
    );
}

#[tokio::test]
async fn adding_someone_in_advance_tells_nothing_of_their_account_and_cannot_hold_them() {
    let install = Install::start().await;
    install.person_in(install.add_organization("Other").await, Role::Member, "theirs@example.com").await;
    let person = json!({ "email": "theirs@example.com", "name": "Typed", "role": "member" });
    install.owner.create(&format!("{ORGANIZATION}/members"), person).await;
    let browser = install.visitor(Surface::App);
    let id = log_in(&browser, "theirs@example.com", PASSWORD).await.expect(200)["id"].take();
    let name = async || install.owner.list(&format!("{ORGANIZATION}/members"), "name").await.remove(1);
    assert_eq!(name().await, "Typed");
    assert_eq!(install.owner.list(&format!("{ORGANIZATION}/audit"), "action").await, ["provisioned"]);

    browser.post("/api/v1/user/me/organization", json!({ "organization_id": install.organization })).await.expect(204);
    browser.get(ME).await.expect(200);
    assert_eq!(name().await, "Sample member");
    install.owner.patch(ORGANIZATION, json!({ "requires_second_factor": true })).await.expect(200);
    browser.delete(&format!("{ORGANIZATION}/members/{}", id.as_str().unwrap())).await.expect(204);
}

#[tokio::test]
async fn a_team_invite_dies_when_it_is_overtaken_or_its_sender_is_demoted() {
    let install = Install::start().await;
    let (owner, admin) = (&install.owner, install.person(Role::Admin, "admin@example.com").await);
    invite(owner, "overtaken@example.com", "admin").await.expect(201);
    invite(&admin, "friend@example.com", "admin").await.expect(201);
    owner
        .create(
            &format!("{ORGANIZATION}/members"),
            json!({ "email": "overtaken@example.com", "name": "x", "role": "member" }),
        )
        .await;
    owner.patch(&member(&admin), json!({ "role": "member" })).await.expect(200);
    assert_eq!(owner.list(&format!("{ORGANIZATION}/invites"), "state").await, ["cancelled"; 2]);
}

#[tokio::test]
async fn an_invite_survives_a_detour_through_a_magic_link_for_its_own_address_only() {
    let install = Install::start().await;
    let other = install.add_organization("Other").await;
    install.person_in(other, Role::Member, "invited@example.com").await;
    install.person_in(other, Role::Member, "bystander@example.com").await;
    invite(&install.owner, "invited@example.com", "member").await.expect(201);
    let page = format!("/accept-invite?token={}", install.mailed_token().await);
    for (email, resumes) in [("bystander@example.com", false), ("invited@example.com", true)] {
        let browser = install.visitor(Surface::App);
        browser.post("/api/v1/auth/magic-link", json!({ "email": email, "callback_url": page })).await.expect(202);
        let token = install.mailed_token().await;
        let stored: String = sqlx::query_scalar("select string_agg(callback, '') from account_links")
            .fetch_one(install.database())
            .await
            .unwrap();
        assert!(!stored.contains(&page[page.len() - 64..]));
        let next = redeem(&browser, &token).await.expect(200)["callback_url"].take();
        let fresh = next.as_str().unwrap().strip_prefix("/accept-invite?token=");
        assert_eq!(fresh.is_some(), resumes);
        if let Some(fresh) = fresh {
            assert_eq!(accept(&browser, fresh, "").await.expect(200)["organization_name"], "Sample Agency");
        }
    }
}

#[tokio::test]
async fn a_clients_setup_link_rests_while_they_are_deactivated() {
    let install = Install::start().await;
    let invite = install
        .owner
        .post(&of_tablo(&install.tablo("First").await, "/client-invites"), json!({ "email": "new@example.com" }))
        .await;
    let link = format!("/api/v1/client-invites/{}", install.mailed_token().await);
    for (is_active, status) in [(false, 410), (true, 200)] {
        let client = format!("{ORGANIZATION}/clients/{}", invite.json()["account_id"].as_str().unwrap());
        install.owner.patch(&client, json!({ "is_active": is_active })).await.expect(200);
        install.visitor(Surface::Portal).get(&link).await.expect(status);
    }
}

#[tokio::test]
async fn the_operator_can_replace_an_owners_invite() {
    let install = Install::start().await;
    let [wrong, right] =
        ["wrong@example.com", "right@example.com"].map(|email| tablo_model::email::EmailAddress::parse(email).unwrap());
    let organization =
        tablo_server::organizations::create(&install.backend, "Second", &wrong, Default::default()).await.unwrap();
    let old = install.mailed_token().await;
    tablo_server::organizations::invite_owner(&install.backend, &slug(organization), &right).await.unwrap();
    let visitor = install.visitor(Surface::App);
    accept(&visitor, &old, PASSWORD).await.refused(410, "token_cancelled");
    assert_eq!(accept(&visitor, &install.mailed_token().await, PASSWORD).await.expect(200)["role"], "owner");
}
