//! Every kind of caller.

use serde_json::json;
use tablo_model::account::Role;
use tablo_server::Surface;
use tablo_server::portals::domains;
use tablo_server::testing::{Install, PASSWORD};

use super::rules::{Grant, Persona, Via};

pub async fn cast(install: &Install, tablos: [&str; 2]) -> Vec<Persona> {
    let visitor = |name, surface, host| Persona {
        name,
        browser: install.visitor(surface),
        host,
        role: None,
        grant: Grant::Nothing,
        is_insider: false,
        via: Via::Cookie,
    };
    let mut cast = vec![visitor("visitor", Surface::App, "app"), visitor("portal visitor", Surface::Portal, "portal")];
    for (name, role, grant) in [
        ("client", Role::Client, Grant::Access),
        ("client-without-access", Role::Client, Grant::Nothing),
        ("revoked-client", Role::Client, Grant::Nothing),
        ("guest", Role::Guest, Grant::Access),
        ("guest-without-access", Role::Guest, Grant::Nothing),
        ("member", Role::Member, Grant::Access),
        ("member-without-access", Role::Member, Grant::Nothing),
        ("tablo-admin", Role::Member, Grant::Admin),
        ("admin", Role::Admin, Grant::Admin),
        ("second-owner", Role::Owner, Grant::Admin),
    ] {
        let browser = install.person(role, &format!("{name}@example.com")).await;
        for tablo in
            tablos.iter().filter(|_| (grant != Grant::Nothing || name == "revoked-client") && !role.runs_organization())
        {
            let (access, account) = (format!("/api/v1/tablos/{tablo}/access"), browser.account);
            install
                .owner
                .post(&access, json!({ "account_id": account, "is_admin": grant == Grant::Admin }))
                .await
                .expect(201);
            if grant == Grant::Nothing {
                install.owner.delete(&format!("{access}/{account}")).await.expect(204);
            }
        }
        cast.push(Persona {
            name,
            browser,
            host: if role.is_staff() { "app" } else { "portal" },
            role: Some(role),
            grant,
            is_insider: true,
            via: Via::Cookie,
        });
    }
    let smuggled = cast[2].browser.with_header("host", "localhost");
    cast.push(Persona { name: "client on the main app", browser: smuggled, host: "app", ..cast[2] });
    let stranger =
        install.person_in(install.add_organization("Other Agency").await, Role::Owner, "stranger@example.com").await;
    cast.push(Persona { name: "another organization's owner", browser: stranger, role: Some(Role::Owner), ..cast[0] });

    cast.extend(the_owner_by_other_ways(install, tablos[0], &cast[2]).await);
    cast.extend(former_people(install, tablos[0]).await);
    cast.extend(on_an_own_domain(install).await);
    cast
}

async fn the_owner_by_other_ways(install: &Install, tablo: &str, client: &Persona) -> [Persona; 3] {
    let owner = |name, browser, via| Persona {
        name,
        browser,
        host: "app",
        role: Some(Role::Owner),
        grant: Grant::Admin,
        is_insider: true,
        via,
    };
    let token = async |name, read_only| {
        owner(name, install.with_token(&install.owner, read_only).await.0, Via::Token { read_only })
    };
    let viewing = install.owner.fork();
    viewing.set_cookie("tablo_view_as", &format!("{tablo}.{}", client.browser.account));
    [
        token("read-only token", true).await,
        token("writing token", false).await,
        owner("viewing as a client", viewing, Via::ViewAs),
    ]
}

/// Each keeps the cookie that they had.
async fn former_people(install: &Install, tablo: &str) -> Vec<Persona> {
    let mut former = Vec::new();
    for (name, role) in [("deactivated-client", Role::Client), ("deactivated", Role::Admin), ("removed", Role::Admin)] {
        let browser = install.person_on(tablo, role, &format!("{name}@example.com")).await;
        let route = format!("/api/v1/organization/members/{}", browser.account);
        match name {
            "removed" => install.owner.delete(&route).await.expect(204),
            _ => install.owner.patch(&route, json!({ "is_active": false })).await.expect(200),
        };
        let host = if role.is_staff() { "app" } else { "portal" };
        former.push(Persona {
            name,
            browser,
            host,
            role: None,
            grant: Grant::Nothing,
            is_insider: false,
            via: Via::Cookie,
        });
    }
    former
}

/// The domain is a third organization's. Its client is signed in there, and ours shows a cookie that does not count.
async fn on_an_own_domain(install: &Install) -> [Persona; 2] {
    const HOST: &str = "clients.third.example";
    let third = install.add_organization("Third Agency").await;
    let admin = install.person_in(third, Role::Owner, "third@example.com").await;
    admin.send("PUT", "/api/v1/organization/domain", json!({ "host": HOST }).to_string()).await.expect(200);
    admin.patch("/api/v1/organization", json!({ "allows_client_magic_links": true })).await.expect(200);
    domains::activate(&install.backend, HOST, None).await.unwrap();

    let theirs = install.person_in(third, Role::Client, "theirs@example.com").await.with_header("host", HOST);
    theirs.post("/api/v1/auth/login", json!({ "email": "theirs@example.com", "password": PASSWORD })).await.expect(200);
    let ours = install.person(Role::Client, "ours@example.com").await.with_header("host", HOST);
    let there = |name, browser, role| Persona {
        name,
        browser,
        host: "own domain",
        role,
        grant: Grant::Nothing,
        is_insider: false,
        via: Via::Cookie,
    };
    [there("client on their own domain", theirs, Some(Role::Client)), there("client on another's domain", ours, None)]
}
