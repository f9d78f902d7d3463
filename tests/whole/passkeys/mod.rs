//! The rules of passkeys. What a browser makes of them is in `end2end`.

mod device;

use chrono::TimeDelta;
use device::Device;
use serde_json::json;
use tablo_model::account::{Role, slug};
use tablo_server::Surface;
use tablo_server::portals::domains;
use tablo_server::testing::{Browser, Install, PASSWORD};

use crate::server_functions::{ScreenReply, call};

const ME: &str = "/api/v1/user/me";

async fn owner_with_passkey() -> (Install, Device) {
    let install = crate::install().await;
    let mut device = Device::on(install.backend.settings.app_url.origin());
    device.add(&install.owner).await.expect(200);
    (install, device)
}

async fn with_password(install: &Install) -> Browser {
    let browser = install.visitor(Surface::App);
    browser.post("/api/v1/auth/login", json!({ "email": "owner@example.com", "password": PASSWORD })).await.expect(200);
    browser
}

#[tokio::test]
async fn a_passkey_signs_in_once_for_each_challenge_and_only_with_its_user_verified() {
    let (install, mut device) = owner_with_passkey().await;
    let browser = install.visitor(Surface::App);
    let answer = device.sign(&browser).await;
    let copy = browser.fork();
    call(&install.visitor(Surface::App), "auth/passkey", &answer).await.refuses_field("passkey");
    call(&browser, "auth/passkey", &answer).await.expect(200);
    assert_eq!(browser.get(ME).await.expect(200)["id"], json!(install.owner.account));
    call(&copy, "auth/passkey", &answer).await.refuses_field("passkey");

    let late = device.sign(&copy).await;
    install.backend.clock.advance(TimeDelta::minutes(11));
    call(&copy, "auth/passkey", &late).await.refuses_field("passkey");
    device.counter = 0;
    device.sign_in(&copy, "").await.refuses_field("passkey");
    (device.counter, device.verifies_user) = (100, false);
    device.sign_in(&copy, "").await.refuses_field("passkey");
    device.add(&browser).await.refuses_field("passkey");
    copy.get(ME).await.expect(401);
}

#[tokio::test]
async fn a_passkey_opens_one_account_on_one_host() {
    let install = crate::install().await;
    let (settings, other) = (&install.backend.settings, install.add_organization("Other").await);
    let client = install.person(Role::Client, "client@example.com").await;
    install.person_in(other, Role::Client, "client@example.com").await;
    let (mut shared, portal) = (Device::on(settings.portal_url.origin()), install.visitor(Surface::Portal));
    shared.add(&client).await.expect(200);
    shared.sign_in(&portal, &slug(other)).await.refuses_field("passkey");
    shared.sign_in(&portal, &slug(install.organization)).await.expect(200);
    shared.origin = settings.app_url.origin().to_owned();
    shared.sign_in(&install.visitor(Surface::App), "").await.refuses_field("passkey");

    // An organization controls its domain, so it could have a page there ask for a signature for the shared host.
    let (host, claim) = ("own.example", r#"{"host": "own.example"}"#);
    shared.origin = settings.portal_url.at_host(host).origin().to_owned();
    shared.sign_in(&install.visitor(Surface::Portal), &slug(install.organization)).await.refuses_field("passkey");

    install.owner.send("PUT", "/api/v1/organization/domain", claim).await.expect(200);
    domains::activate(&install.backend, host, None).await.unwrap();
    let (mut own, there) = (Device::on(&shared.origin), install.visitor(Surface::Portal).with_header("host", host));
    there.post("/api/v1/auth/login", json!({ "email": "client@example.com", "password": PASSWORD })).await.expect(200);
    own.add(&there).await.expect(200);
    own.sign_in(&there, "").await.expect(200);
    shared.sign_in(&there, "").await.refuses_field("passkey");

    install.owner.delete("/api/v1/organization/domain").await.expect(204);
    let next_owner = install.person_in(other, Role::Owner, "other@example.com").await;
    next_owner.send("PUT", "/api/v1/organization/domain", claim).await.expect(200);
    domains::activate(&install.backend, host, None).await.unwrap();
    own.sign_in(&there, &slug(install.organization)).await.refuses_field("passkey");
}

#[tokio::test]
async fn a_passkey_is_the_required_second_factor_and_a_password_alone_cannot_replace_it() {
    let (install, mut device) = owner_with_passkey().await;
    let (program, _) = install.with_token(&install.owner, true).await;
    install.owner.patch("/api/v1/organization", json!({ "requires_second_factor": true })).await.expect(200);
    let passkey = install.owner.post("/api/ui/passkeys/list", json!({})).await.json()[0]["id"].take();
    let browser = with_password(&install).await;
    browser.get("/api/v1/tablos").await.expect(403);
    browser.post(&format!("{ME}/second-factor"), json!({})).await.expect(409);
    call(&browser, "passkeys/begin", "").await.expect(409);
    call(&browser, "passkeys/remove", &format!("id={}", passkey.as_str().unwrap())).await.expect(409);
    device.sign_in(&browser, "").await.expect(200);
    for caller in [&browser, &install.owner, &program] {
        caller.get("/api/v1/tablos").await.expect(200);
    }

    sqlx::query("update accounts set totp_secret = 'sample'").execute(install.database()).await.unwrap();
    let without_a_code = install.visitor(Surface::App);
    device.sign_in(&without_a_code, "").await.expect(200);
    without_a_code.get("/api/v1/tablos").await.expect(200);
}

#[tokio::test]
async fn removing_it_or_resetting_the_password_ends_a_passkey() {
    let (install, mut device) = owner_with_passkey().await;
    let (owner, phone) = (&install.owner, install.visitor(Surface::App));
    device.sign_in(&phone, "").await.expect(200);
    let passkey = owner.post("/api/ui/passkeys/list", json!({})).await.json()[0]["id"].take();
    call(owner, "passkeys/remove", &format!("id={}", passkey.as_str().unwrap())).await.expect(200);
    phone.get(ME).await.expect(401);
    device.sign_in(&phone, "").await.refuses_field("passkey");

    device.add(owner).await.expect(200);
    phone.post("/api/v1/auth/forgot-password", json!({ "email": "owner@example.com" })).await.expect(202);
    let reset = json!({ "token": install.mailed_token().await, "password": "quince meadow ladder 9" });
    phone.post("/api/v1/auth/reset-password", reset).await.expect(200);
    device.sign_in(&install.visitor(Surface::App), "").await.refuses_field("passkey");
}

#[tokio::test]
async fn an_older_sign_in_needs_the_password_to_add_one() {
    let install = crate::install().await;
    install.backend.clock.advance(TimeDelta::minutes(16));
    for body in ["", "account_password=wrong"] {
        call(&install.owner, "passkeys/begin", body).await.refuses_field("account_password");
    }
    call(&install.owner, "passkeys/begin", &format!("account_password={}", PASSWORD.replace(' ', "+")))
        .await
        .expect(200);
}

#[tokio::test]
async fn a_reset_waits_for_a_passkey_that_is_the_required_second_factor() {
    let (install, mut device) = owner_with_passkey().await;
    let (program, _) = install.with_token(&install.owner, true).await;
    install.owner.patch("/api/v1/organization", json!({ "requires_second_factor": true })).await.expect(200);
    let browser = install.visitor(Surface::App);
    browser.post("/api/v1/auth/forgot-password", json!({ "email": "owner@example.com" })).await.expect(202);
    let new = json!({ "email": "owner@example.com", "password": "quince meadow ladder 9" });
    let reset = json!({ "token": install.mailed_token().await, "password": new["password"] });
    browser.post("/api/v1/auth/reset-password", reset).await.expect(200);
    browser.get("/api/v1/tablos").await.expect(403);
    program.get(ME).await.expect(200);
    with_password(&install).await;

    device.sign_in(&browser, "").await.expect(200);
    browser.get("/api/v1/tablos").await.expect(200);
    program.get(ME).await.expect(401);
    install.visitor(Surface::App).post("/api/v1/auth/login", new).await.expect(200);
    device.sign_in(&install.visitor(Surface::App), "").await.expect(200);
}
