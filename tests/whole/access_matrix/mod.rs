//! Every endpoint of the router, tried by every kind of person.

mod callers;
mod rules;

use std::collections::BTreeSet;

use callers::cast;
use rules::Persona;
use serde_json::json;
use tablo_model::account::{Role, slug};
use tablo_server::testing::{Install, PICTURE};

use crate::endpoints::{self, Ids};

/// A mail behind each comment, and a held reply of the client's, which has the id of its tablo.
const REPLIES: &str = "
    insert into mails select organization_id, tablo_id, id, id, null, author_id, '', '', '' from comments;
    insert into reply_addresses
        select organization_id, 'sample', author_id, tablo_id, 'tablo', tablo_id, false, '2999-01-01'
        from comments join accounts on accounts.id = author_id where email = 'client@example.com' limit 1;
    insert into held_replies
        select organization_id, tablo_id, tablo_id, account_id, token_hash, '', '', 'Yes', '', '{}', '{}', now()
        from reply_addresses";

async fn stage(install: &Install) -> (Vec<Persona>, Ids) {
    let (owner, tablo, trashed) = (&install.owner, install.tablo("Sample").await, install.tablo("Trashed").await);
    let cast = cast(install, [&tablo, &trashed]).await;
    let mut ids = endpoints::fill_tablo(owner, &tablo, "Sample", false).await;
    endpoints::give_feedback(owner, &cast[2].browser, &mut ids).await;
    let member = &cast.iter().find(|persona| persona.name == "member").unwrap().browser;
    let draft = member
        .with_header("tablo-screen", "true")
        .upload(&format!("/api/ui/import/{tablo}/upload"), "x", b"title\nx")
        .await;
    let shift = json!({ "ids": [ids["task"]], "shift_days": 1 });
    let shifted = member.post(&format!("/api/v1/tablo-data/{tablo}/tasks/bulk"), shift).await.expect(200);
    ids.extend([
        ("undo", shifted["undo_id"].as_str().unwrap().to_owned()),
        ("draft", draft.json()["destination"].as_str().unwrap().rsplit('=').next().unwrap().to_owned()),
        ("api_token", member.create("/api/v1/user/me/tokens", json!({ "name": "x", "read_only": true })).await),
    ]);
    owner.delete(&format!("/api/v1/tablos/{trashed}")).await.expect(204);
    owner.upload("/api/v1/user/me/avatar", "me.gif", PICTURE).await.expect(204);
    let invite =
        owner.post(&format!("/api/v1/tablos/{tablo}/client-invites"), json!({ "email": "invited@example.com" })).await;
    owner.upload("/api/v1/organization/logo", "logo.gif", PICTURE).await.expect(204);
    owner.send("PUT", "/api/v1/organization/domain", r#"{"host": "pending.example"}"#).await.expect(200);
    owner.patch("/api/v1/organization", json!({ "allows_client_magic_links": true })).await.expect(200);
    let colleague = json!({ "email": "colleague@example.com", "role": "member" });
    ids.extend([
        ("organization", install.organization.to_string()),
        ("member", install.person(Role::Member, "bystander@example.com").await.account.to_string()),
        ("team_invite", owner.create("/api/v1/organization/invites", colleague).await),
        ("device", cast[2].browser.list("/api/v1/user/me/devices", "id").await[0].as_str().unwrap().to_owned()),
        ("logo", owner.get("/api/v1/organization").await.json()["logo_id"].as_str().unwrap().to_owned()),
        ("trashed_tablo", trashed),
        ("invite", invite.id()),
        ("account", invite.json()["account_id"].as_str().unwrap().to_owned()),
        (
            "message",
            cast[2].browser.create(&format!("/api/v1/tablo-data/{tablo}/messages"), json!({ "body": "x" })).await,
        ),
        ("avatar", owner.get("/api/v1/user/me").await.json()["avatar_id"].as_str().unwrap().to_owned()),
        ("slug", slug(install.organization)),
    ]);
    let passkey = sqlx::query("insert into passkeys values ($1, $1, 'gone.example', '', '{}', '', now())");
    passkey.bind(cast[2].browser.account).execute(install.database()).await.unwrap();
    sqlx::raw_sql(REPLIES).execute(install.database()).await.unwrap();
    ids.extend([("mail", ids["comment"].clone()), ("held_reply", ids["tablo"].clone())]);
    ids.extend(["webhook", "delivery"].into_iter().zip(install.add_webhook().await));
    ids.extend(
        [("token", "made-up"), ("feed", "made-up.ics"), ("version", "latest"), ("number", "1"), ("name", "tablo.css")]
            .map(|(name, value)| (name, value.to_owned())),
    );
    (cast, ids)
}

#[tokio::test]
async fn every_endpoint_of_the_router_has_a_stated_expectation() {
    let mounted: BTreeSet<_> =
        tablo::routes().listed().iter().map(|(method, path)| format!("{method} {path}")).collect();
    let stated: BTreeSet<_> =
        endpoints::all().iter().map(|endpoint| format!("{} {}", endpoint.method, endpoint.path)).collect();
    assert_eq!(mounted.difference(&stated).collect::<Vec<_>>(), [""; 0], "add these to endpoints.txt");
    assert_eq!(stated.difference(&mounted).collect::<Vec<_>>(), [""; 0], "these are gone from the router");
}

#[tokio::test]
async fn no_read_waits_for_a_writer() {
    let install = crate::install().await;
    let (_, ids) = stage(&install).await;
    let mut writer = install.database().begin().await.unwrap();
    let take_locks = "select pg_advisory_xact_lock(hashtextextended(id::text, 0))
        from (select id from tablos union select id from organizations) locked";
    sqlx::raw_sql(take_locks).execute(&mut *writer).await.unwrap();

    for endpoint in endpoints::all().iter().filter(|endpoint| endpoint.is_read()) {
        // Only so that a failure ends: the lock is never given up.
        let reply = tokio::time::timeout(std::time::Duration::from_secs(60), endpoint.call(&install.owner, &ids)).await;
        assert!(reply.is_ok_and(|reply| reply.status < 500), "{}", endpoint.path);
    }
}

#[tokio::test]
async fn every_endpoint_admits_and_refuses_the_right_people() {
    let install = crate::install().await;
    let (cast, ids) = stage(&install).await;
    let mut snapshot = install.snapshot().await;
    let mut surprises = Vec::new();
    for endpoint in endpoints::all() {
        let mut ids = ids.clone();
        match endpoint.rule {
            "restorer" => ids.insert("tablo", ids["trashed_tablo"].clone()),
            "untrasher" => ids.insert("file", ids["trashed_file"].clone()),
            "retriever" => {
                ids.insert("task", ids["trashed_task"].clone());
                ids.insert("etape", ids["trashed_etape"].clone());
                ids.insert("folder", ids["trashed_folder"].clone());
                ids.insert("event", ids["trashed_event"].clone())
            }
            "uploader" | "reviser" => ids.insert("file", ids["clients_file"].clone()),
            _ => None,
        };
        for persona in &cast {
            let reply = endpoint.call(&persona.browser.fork(), &ids).await;
            if !persona.accepts(&endpoint, &reply) {
                surprises
                    .push(format!("{} {} gave {} to {}", endpoint.method, endpoint.path, reply.status, persona.name));
            }
            if !endpoint.is_read() && persona.refusal(&endpoint).is_none() {
                snapshot.restore().await;
            }
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
}
