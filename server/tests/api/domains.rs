use tablo_model::link::LocalPath;
use tablo_server::portals::domains;

use crate::prelude::*;

const HOST: &str = "clients.own.example";
const CLIENT: &str = "client@example.com";

async fn other_owner(install: &Install) -> (uuid::Uuid, Browser) {
    let other = install.add_organization("Other").await;
    (other, install.person_in(other, Role::Owner, "other@example.com").await)
}

#[tokio::test]
async fn a_domain_is_a_plain_host_name_and_never_one_of_the_installs_own() {
    let install = Install::start().await;
    for bad in [
        "",
        "single",
        "192.0.2.1",
        "a.example:8080",
        "a.example/path",
        "*.example",
        "-a.example",
        "a b.example",
        "CLIENTS.localhost.",
    ] {
        claim(&install.owner, bad).await.invalid("host");
    }
    let domain = claim(&install.owner, " https://Café.Example/ ").await.expect(200);
    assert_eq!(
        [&domain["host"], &domain["state"], &domain["records"][1]["name"]],
        ["xn--caf-dma.example", "pending", "_tablo.xn--caf-dma.example"]
    );
    assert_eq!(claim(&install.owner, "café.example").await.json(), domain, "entering it again keeps the records");
}

#[tokio::test]
async fn a_pending_claim_serves_nothing_and_locks_nobody_out() {
    let install = Install::start().await;
    let (other, squatter) = other_owner(&install).await;
    let on_domain = install.visitor(Surface::Portal).with_header("host", HOST);
    let proxy = install.visitor(Surface::App).with_header("host", "127.0.0.1:3000");
    let answers =
        async || [on_domain.get(ME).await.status, proxy.get(&format!("/tls-allowed?domain={HOST}")).await.status];
    claim(&squatter, HOST).await.expect(200);
    claim(&install.owner, HOST).await.expect(200);
    assert_eq!(answers().await, [404, 404]);
    assert!(domains::activate(&install.backend, HOST, None).await.unwrap_err().to_string().contains("--tenant"));

    domains::activate(&install.backend, HOST, Some(&slug(install.organization))).await.unwrap();
    assert_eq!(answers().await, [401, 200]);
    assert!(domains::activate(&install.backend, HOST, Some(&slug(other))).await.is_err());
    claim(&squatter, HOST).await.refused(409, "conflict");
}

#[tokio::test]
async fn on_its_domain_only_that_organizations_clients_cookies_and_links_work() {
    let install = Install::start().await;
    let (other, their_owner) = other_owner(&install).await;
    activate(&install, &install.owner, HOST).await;
    let ours = install.person(Role::Client, CLIENT).await;
    let theirs = install.person_in(other, Role::Client, "theirs@example.com").await;
    for person in [&ours, &theirs, &install.owner] {
        person.with_header("host", HOST).get(ME).await.expect(401);
    }
    let visitor = install.visitor(Surface::Portal).with_header("host", HOST);
    for email in ["theirs@example.com", "owner@example.com"] {
        visitor
            .post("/api/v1/auth/login", json!({ "email": email, "password": PASSWORD, "tenant": slug(other) }))
            .await
            .refused(401, "invalid_credentials");
    }
    ask_for(&visitor, "login-links", CLIENT).await.expect(404);
    let tablo = their_owner.create("/api/v1/tablos", json!({ "name": "Theirs" })).await;
    their_owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": "new@example.com" })).await;
    visitor
        .get(&format!("/api/v1/client-invites/{}", install.mailed_token().await))
        .await
        .refused(404, "token_invalid");
    theirs
        .post("/api/v1/auth/forgot-password", json!({ "email": "theirs@example.com", "tenant": slug(other) }))
        .await
        .expect(202);
    visitor
        .post("/api/v1/auth/reset-password", json!({ "token": install.mailed_token().await, "password": PASSWORD }))
        .await
        .refused(404, "token_invalid");

    log_in(&visitor, CLIENT, PASSWORD).await.expect(200);
    visitor.with_header("host", "clients.localhost").get(ME).await.expect(401);
}

#[tokio::test]
async fn removing_or_replacing_a_domain_ends_its_sign_ins_and_sockets() {
    let install = Install::start().await;
    let tablo = install.tablo("First").await;
    install.person_on(&tablo, Role::Client, CLIENT).await;
    for replacement in [Some("next.example"), None] {
        activate(&install, &install.owner, HOST).await;
        let client = install.visitor(Surface::Portal).with_header("host", HOST);
        log_in(&client, CLIENT, PASSWORD).await.expect(200);
        let mut socket = client.socket(&tablo).await;
        match replacement {
            Some(host) => claim(&install.owner, host).await.expect(200),
            None => install.owner.delete(&format!("{ORGANIZATION}/domain")).await.expect(204),
        };
        socket.next("closed").await;
        activate(&install, &install.owner, HOST).await;
        client.get(ME).await.expect(401);
    }
}

#[tokio::test]
async fn a_handoff_works_once_for_a_minute_and_only_on_its_host() {
    async fn onward(visit: tablo_server::Visit) -> String {
        let portal =
            tablo_server::portals::of(&visit.backend, visit.actor().unwrap().me.organization_id).await.unwrap();
        tablo_server::portals::handoff::onward(&visit, &portal, &LocalPath::parse("/account?a=%2F"))
            .await
            .unwrap()
            .unwrap()
    }
    let install =
        Install::with(Options { routes: tablo_server::web::routes().page("/page", onward), ..Options::default() })
            .await;
    activate(&install, &install.owner, HOST).await;
    activate(&install, &other_owner(&install).await.1, "other.example").await;
    let client = install.person(Role::Client, CLIENT).await;
    let issue =
        async || client.get("/page").await.text().split_once("/auth").map(|(_, rest)| format!("/auth{rest}")).unwrap();
    let arrive = async |host: &str, path: &str| {
        let browser = install.visitor(Surface::Portal).with_header("host", host);
        let destination = browser.get(path).await.header("location").to_owned();
        (destination, browser.get(ME).await.status)
    };
    let refused = ("/login?callbackUrl=%2Faccount%3Fa%3D%252F".to_owned(), 401);

    let late = issue().await;
    install.backend.clock.advance(TimeDelta::seconds(60));
    assert_eq!(arrive(HOST, &late).await, refused);
    let path = issue().await;
    assert_eq!(arrive("other.example", &path).await, refused);
    assert_eq!(arrive(HOST, &path).await, ("/account?a=%2F".to_owned(), 200));
    assert_eq!(arrive(HOST, &path).await, refused);
    client.get(ME).await.expect(401);
}
