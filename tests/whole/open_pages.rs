//! A page acts only for the account that it was drawn for, and only once for each press.

use serde_json::json;
use tablo_model::account::{Role, slug};
use tablo_server::Surface;
use tablo_server::testing::{Browser, PASSWORD};

use crate::plain_forms::action_in;
use crate::{data, with_a_client};

const PROFILE: &str = "/api/ui/account/save";

async fn log_in(browser: &Browser, email: &str, tenant: &str) {
    let credentials = json!({ "email": email, "password": PASSWORD, "tenant": tenant });
    browser.post("/api/v1/auth/login", credentials).await.expect(200);
}

fn profile(name: &str) -> String {
    format!("name={name}&locale=en&time_zone=UTC&theme=system&mail_frequency=immediate")
}

#[tokio::test]
async fn a_client_of_two_agencies_stays_signed_in_to_each() {
    let (install, tablo, first) = with_a_client().await;
    let other = install.add_organization("Other").await;
    let second = install.person_in(other, Role::Client, "client@example.com").await;
    let (browser, tenants) = (install.visitor(Surface::Portal), [slug(install.organization), slug(other)]);
    let mut actions = Vec::new();
    for tenant in &tenants {
        log_in(&browser, "client@example.com", tenant).await;
        actions.push(action_in(&browser, "/account", PROFILE).await);
    }
    for (action, name) in actions.iter().zip(["First", "Second"]) {
        browser.send("POST", action, profile(name)).await.expect(200);
    }
    for (account, name) in [(&first, "First"), (&second, "Second")] {
        assert_eq!(account.get("/api/v1/user/me").await.expect(200)["name"], name);
    }
    assert!(browser.get(&format!("/tablo/{tablo}")).await.text().contains("Website"));

    browser.post(&format!("/api/v1/auth/logout?tenant={}", tenants[1]), json!({})).await.expect(204);
    let status = async |tenant: &str| browser.get(&format!("/account?tenant={tenant}")).await.status;
    assert_eq!([status(&tenants[0]).await, status(&tenants[1]).await], [200, 303]);
}

#[tokio::test]
async fn a_form_of_another_account_is_refused_and_gives_its_text_back() {
    let (install, tablo, _) = with_a_client().await;
    install.person_on(&tablo, Role::Member, "member@example.com").await;
    let (browser, page) = (install.owner.fork(), format!("/tablo/{tablo}/discussion"));
    let profile_form = action_in(&browser, "/account", PROFILE).await;
    let message_form = action_in(&browser, &page, &data(&tablo, "messages/upload")).await;
    log_in(&browser, "member@example.com", "").await;

    assert_eq!(browser.send("POST", &profile_form, profile("Renamed")).await.expect(403), "AccountChanged");
    let plain = browser.with_header("accept", "text/html");
    let refusal = plain.post_with_files(&message_form, &[("body", "<b>Typed")], &[]).await;
    assert_eq!(refusal.status, 403);
    assert!(refusal.text().contains("another account") && refusal.text().contains("&lt;b&gt;Typed"));
    assert_eq!(browser.get("/api/v1/user/me").await.expect(200)["name"], "Sample member");
    assert_eq!(browser.list(&data(&tablo, "messages"), "body").await, [""; 0]);
}

#[tokio::test]
async fn a_plain_form_that_is_sent_twice_happens_once_and_may_be_sent_again_from_a_new_page() {
    let (install, tablo, _) = with_a_client().await;
    let (owner, page) = (install.owner.with_header("accept", "text/html"), format!("/tablo/{tablo}/tasks"));
    let add = async |action: &str, title: &str| {
        owner.send("POST", action, format!("tablo={tablo}&title={title}")).await.expect(303);
    };
    let action = action_in(&owner, &page, "/api/ui/tasks/add").await;
    tokio::join!(add(&action, "Logo"), add(&action, "Logo"));
    add(&action, "Cards").await;
    add(&action_in(&owner, &page, "/api/ui/tasks/add").await, "Logo").await;
    assert_eq!(owner.list(&data(&tablo, "tasks"), "title").await, ["Logo", "Cards", "Logo"]);
}

#[tokio::test]
async fn every_form_that_posts_names_its_account_and_has_a_key() {
    let (install, tablo, client) = with_a_client().await;
    let mut ids = crate::endpoints::fill_tablo(&install.owner, &tablo, "Sample", false).await;
    crate::endpoints::give_feedback(&install.owner, &client, &mut ids).await;
    let (mut forms, mut unguarded) = (0, Vec::new());
    for page in crate::endpoints::all().into_iter().filter(crate::endpoints::Endpoint::is_page) {
        let html = page.call(&install.owner, &ids).await.text();
        let tags = html.split("<form").skip(1).filter_map(|rest| rest.split('>').next());
        for tag in tags.filter(|tag| tag.contains("method=\"post\"")) {
            forms += 1;
            if !(tag.contains("account=") && tag.contains("once=")) {
                unguarded.push(tag.to_owned());
            }
        }
    }
    assert!(forms > 50, "{forms}");
    assert_eq!(unguarded, [""; 0]);
}
