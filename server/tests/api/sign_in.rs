use crate::prelude::*;

const CLIENT: &str = "client@example.com";
const NEW_PASSWORD: &str = "quiet harbour violin 3";

async fn forgot(browser: &Browser, email: &str) -> Reply {
    browser.post("/api/v1/auth/forgot-password", json!({ "email": email })).await
}

async fn reset(browser: &Browser, token: &str) -> Reply {
    browser.post("/api/v1/auth/reset-password", json!({ "token": token, "password": NEW_PASSWORD })).await
}

#[tokio::test]
async fn a_password_opens_only_its_own_app() {
    let install = Install::start().await;
    install.person(Role::Client, CLIENT).await;
    let (app, portal) = (install.visitor(Surface::App), install.visitor(Surface::Portal));
    log_in(&app, CLIENT, PASSWORD).await.refused(401, "invalid_credentials");
    log_in(&portal, "owner@example.com", PASSWORD).await.refused(401, "invalid_credentials");
    assert_eq!(log_in(&portal, " CLIENT@example.com", PASSWORD).await.expect(200)["is_client"], true);
    assert_eq!(log_in(&app, "owner@example.com", PASSWORD).await.expect(200)["is_client"], false);
    app.with_header("host", "clients.localhost").get(ME).await.refused(401, "unauthenticated");
}

#[tokio::test]
async fn answers_do_not_tell_a_known_address_from_an_unknown_one() {
    let install = Install::start().await;
    install.person(Role::Client, CLIENT).await;
    let portal = install.visitor(Surface::Portal);
    let answer =
        |mut reply: Reply| (reply.headers.remove("x-request-id").is_some(), reply.status, reply.text(), reply.headers);
    assert_eq!(
        answer(log_in(&portal, CLIENT, "wrong").await),
        answer(log_in(&portal, "nobody@example.com", "wrong").await)
    );
    assert_eq!(answer(forgot(&portal, CLIENT).await), answer(forgot(&portal, "nobody@example.com").await));
    assert_eq!(install.mail().await.iter().map(|mail| mail.to.as_str()).collect::<Vec<_>>(), [CLIENT]);
}

#[tokio::test]
async fn ten_failures_block_that_account_from_that_address_for_a_quarter_of_an_hour() {
    let install = Install::start().await;
    let app = install.visitor(Surface::App);
    let statuses = join_all((0..14).map(async |_| log_in(&app, "owner@example.com", "wrong").await.status)).await;
    assert_eq!(statuses.iter().filter(|status| **status == 401).count(), 10, "{statuses:?}");
    let blocked = log_in(&app.with_header("x-forwarded-for", "192.0.2.9"), "owner@example.com", PASSWORD).await;
    blocked.refused(429, "rate_limited");
    assert!((800..=901).contains(&blocked.header("retry-after").parse::<u32>().unwrap()));

    log_in(&app.at_address("192.0.2.1"), "owner@example.com", PASSWORD).await.expect(200);
    install.backend.clock.advance(TimeDelta::minutes(15));
    log_in(&app, "owner@example.com", PASSWORD).await.expect(200);
}

#[tokio::test]
async fn one_network_address_gets_a_hundred_failures_in_all() {
    let install = Install::start().await;
    let app = install.visitor(Surface::App);
    for index in 0..100 {
        log_in(&app.at_address(&format!("2001:db8::{index}")), &format!("{index}@example.com"), "wrong")
            .await
            .expect(401);
    }
    log_in(&app.at_address("2001:db8::ffff"), "owner@example.com", PASSWORD).await.refused(429, "rate_limited");
}

#[tokio::test]
async fn a_visitor_can_cause_five_mails_an_hour_to_one_address_and_thirty_in_all() {
    let install = Install::start().await;
    let app = install.visitor(Surface::App);
    for index in 0..30 {
        forgot(&app, &format!("{}@example.com", index / 5)).await.expect(202);
    }
    forgot(&app.at_address("192.0.2.1"), "0@example.com").await.refused(429, "rate_limited");
    forgot(&app, "fresh@example.com").await.refused(429, "rate_limited");
    install.backend.clock.advance(TimeDelta::hours(1));
    forgot(&app, "0@example.com").await.expect(202);
}

#[tokio::test]
async fn a_reset_works_once_and_signs_the_account_out_everywhere_else() {
    let install = Install::start().await;
    let (elsewhere, portal) = (install.person(Role::Client, CLIENT).await, install.visitor(Surface::Portal));
    forgot(&portal, CLIENT).await;
    let earlier = install.mailed_token().await;
    forgot(&portal, CLIENT).await;
    let token = install.mailed_token().await;

    reset(&install.visitor(Surface::App), &token).await.refused(404, "token_invalid");
    reset(&portal, &token).await.expect(200);
    portal.get(ME).await.expect(200);
    elsewhere.get(ME).await.refused(401, "unauthenticated");
    for spent in [token, earlier] {
        reset(&portal, &spent).await.refused(410, "token_used");
    }
    log_in(&elsewhere, CLIENT, PASSWORD).await.expect(401);
    log_in(&elsewhere, CLIENT, NEW_PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_reset_link_lasts_an_hour() {
    let install = Install::start().await;
    let app = install.visitor(Surface::App);
    forgot(&app, "owner@example.com").await;
    let token = install.mailed_token().await;
    install.backend.clock.advance(TimeDelta::hours(1));
    reset(&app, &token).await.refused(410, "token_expired");
}

#[tokio::test]
async fn a_sign_in_lasts_thirty_days_idle_and_ninety_in_all() {
    let install = Install::start().await;
    let idle = install.person(Role::Member, "idle@example.com").await;
    for _ in 0..3 {
        install.backend.clock.advance(TimeDelta::days(29));
        install.owner.get(ME).await.expect(200);
    }
    idle.get(ME).await.expect(401);
    install.backend.clock.advance(TimeDelta::days(3));
    install.owner.get(ME).await.expect(401);
}

#[tokio::test]
async fn signing_out_ends_the_sign_in_and_not_only_the_cookie() {
    let install = Install::start().await;
    let copy = install.owner.fork();
    install.owner.post("/api/v1/auth/logout", json!({})).await.expect(204);
    copy.get(ME).await.expect(401);
}

#[tokio::test]
async fn over_https_the_cookie_is_secure_and_bound_to_its_host() {
    let settings = Box::new(|settings: &mut tablo_server::settings::Settings| {
        settings.app_url = "https://app.example.com".parse().unwrap()
    });
    let install = Install::with(Options { settings, ..Options::default() }).await;
    let app = install.visitor(Surface::App);
    let reply = log_in(&app, "owner@example.com", PASSWORD).await;
    let cookie = reply.header("set-cookie");
    assert!(cookie.starts_with("__Host-") && !cookie.contains("Domain"), "{cookie}");
    assert!(["HttpOnly", "SameSite=Lax", "Secure"].iter().all(|flag| cookie.contains(flag)), "{cookie}");
    app.get("/dev/mail").await.expect(404);
}

#[tokio::test]
async fn a_first_password_removes_nothing() {
    let install = Install::start().await;
    let ((program, _), app) = (install.with_token(&install.owner, true).await, install.visitor(Surface::App));
    sqlx::query("update accounts set password_hash = null").execute(install.database()).await.unwrap();
    for status in [200, 401] {
        forgot(&app, "owner@example.com").await;
        reset(&app, &install.mailed_token().await).await.expect(200);
        assert_eq!([program.get(ME).await.status, install.owner.get(ME).await.status], [status; 2]);
    }
}

#[tokio::test]
async fn an_old_cookie_needs_the_password_for_what_gives_lasting_power_and_a_token_does_not() {
    let install = Install::start().await;
    let (owner, colleague) = (&install.owner, install.person(Role::Member, "member@example.com").await);
    let (program, _) = install.with_token(owner, false).await;
    let give = async |password: &str| owner.post("/api/v1/auth/reauthenticate", json!({ "password": password })).await;
    let webhook = json!({ "url": "https://example.com/", "events": ["task.created"], "paused": true });
    for (method, path, body) in [
        ("POST", format!("{ME}/tokens"), json!({ "name": "Script", "read_only": true })),
        ("POST", format!("{ORGANIZATION}/invites"), json!({ "email": "new@example.com", "role": "admin" })),
        ("POST", format!("{ORGANIZATION}/members"), json!({ "email": "x@example.com", "name": "x", "role": "admin" })),
        ("PATCH", member(&colleague), json!({ "role": "admin" })),
        ("POST", format!("{ORGANIZATION}/webhooks"), webhook.clone()),
        ("PUT", format!("{ORGANIZATION}/domain"), json!({ "host": "own.example" })),
        ("PATCH", ORGANIZATION.to_owned(), json!({ "allows_client_magic_links": true })),
    ] {
        install.backend.clock.advance(TimeDelta::minutes(16));
        give("wrong").await.refused(401, "invalid_credentials");
        owner.send(method, &path, body.to_string()).await.refused(403, "reauthentication_required");
        give(PASSWORD).await.expect(204);
        let reply = owner.send(method, &path, body.to_string()).await;
        assert!(reply.status < 300, "{path}: {}", reply.text());
    }
    install.backend.clock.advance(TimeDelta::minutes(16));
    program.create(&format!("{ORGANIZATION}/webhooks"), webhook).await;
}

#[tokio::test]
async fn a_change_of_role_ends_open_invites() {
    let (install, tablo, _) = with_a_client().await;
    let guest = install.person_on(&tablo, Role::Guest, "guest@example.com").await;
    let invite = json!({ "email": "guest@example.com", "role": "admin" });
    install.owner.create(&format!("{ORGANIZATION}/invites"), invite).await;
    let accept = format!("/api/v1/invites/{}/accept", install.mailed_token().await);
    install.owner.patch(&member(&guest), json!({ "role": "member" })).await.expect(200);
    guest.post(&accept, json!({ "password": PASSWORD })).await.refused(410, "token_cancelled");
    assert_eq!(guest.get(ME).await.expect(200)["role"], "member");
}
