use crate::prelude::*;

const CLIENT: &str = "client@example.com";
const OTHER_PASSWORD: &str = "quiet harbour violin 3";

async fn log_in_at(install: &Install, tenant: Option<&str>, password: &str) -> Reply {
    install
        .visitor(Surface::Portal)
        .post("/api/v1/auth/login", json!({ "email": CLIENT, "password": password, "tenant": tenant }))
        .await
}

#[tokio::test]
async fn one_address_has_independent_accounts_in_two_organizations() {
    let install = Install::start().await;
    let other = install.add_organization("Other").await;
    let (ours, theirs) = (slug(install.organization), slug(other));
    let first = install.person(Role::Client, CLIENT).await;
    install.person_in(other, Role::Client, CLIENT).await;
    let portal = install.visitor(Surface::Portal);
    portal.post("/api/v1/auth/forgot-password", json!({ "email": CLIENT, "tenant": theirs })).await.expect(202);
    portal
        .post(
            "/api/v1/auth/reset-password",
            json!({ "token": install.mailed_token().await, "password": OTHER_PASSWORD }),
        )
        .await
        .expect(200);

    first.get(ME).await.expect(200);
    assert_eq!(
        log_in_at(&install, Some(&theirs.to_uppercase()), OTHER_PASSWORD).await.expect(200)["organization_name"],
        "Other"
    );
    log_in_at(&install, Some(&ours), OTHER_PASSWORD).await.refused(401, "invalid_credentials");
    log_in_at(&install, Some(&theirs), PASSWORD).await.refused(401, "invalid_credentials");
    log_in_at(&install, None, PASSWORD).await.refused(400, "tenant_missing");
    for unknown in ["0123456789ab", "a\u{0}b", "%"] {
        log_in_at(&install, Some(unknown), PASSWORD).await.refused(400, "tenant_unknown");
    }
}

#[tokio::test]
async fn one_organization_needs_no_slug_unless_that_is_required() {
    for (required, status) in [(false, 200), (true, 400)] {
        let settings =
            Box::new(move |settings: &mut tablo_server::settings::Settings| settings.require_tenant_slug = required);
        let install = Install::with(Options { settings, ..Options::default() }).await;
        install.person(Role::Client, CLIENT).await;
        log_in_at(&install, None, PASSWORD).await.expect(status);
    }
}

#[tokio::test]
async fn a_slug_that_two_organizations_share_resolves_to_neither() {
    let install = Install::start().await;
    install.person(Role::Client, CLIENT).await;
    let twin = uuid::Uuid::from_u128(install.organization.as_u128() ^ (1 << 64));
    sqlx::query("insert into organizations (id, name, created_at) values ($1, 'Twin', now())")
        .bind(twin)
        .execute(install.database())
        .await
        .unwrap();
    log_in_at(&install, Some(&slug(twin)), PASSWORD).await.refused(400, "tenant_unknown");
}

#[tokio::test]
async fn recovery_is_recorded_and_throttled_and_leaves_out_where_one_is_deactivated() {
    let install = Install::start().await;
    let (other, portal) = (install.add_organization("Other").await, install.visitor(Surface::Portal));
    let their_owner = install.person_in(other, Role::Owner, "other@example.com").await;
    install.person(Role::Client, CLIENT).await;
    let there = install.person_in(other, Role::Client, CLIENT).await;
    their_owner
        .patch(&format!("{ORGANIZATION}/clients/{}", there.account), json!({ "is_active": false }))
        .await
        .expect(200);

    ask_for(&portal, "login-links", CLIENT).await.expect(202);
    assert_eq!(
        links_in(&install.mail().await[0]).iter().map(|link| link.query().unwrap()).collect::<Vec<_>>(),
        [format!("tenant={}", slug(install.organization))]
    );
    assert_eq!(install.owner.list("/api/v1/organization/audit", "action").await, ["sign_in_links_sent"]);
    for _ in 0..4 {
        ask_for(&portal, "login-links", CLIENT).await.expect(202);
    }
    ask_for(&portal.at_address("192.0.2.1"), "login-links", CLIENT).await.refused(429, "rate_limited");
}
