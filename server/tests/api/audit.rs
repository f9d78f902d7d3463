use crate::prelude::*;

const AUDIT: &str = "/api/v1/organization/audit";

#[tokio::test]
async fn the_log_says_who_did_what_when_and_from_where() {
    let install = Install::start().await;
    let (owner, tablo) = (install.owner.at_address("192.0.2.7"), install.tablo("First").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let colleague = install.person(Role::Member, "member@example.com").await;
    log_in(&client, "client@example.com", "wrong").await.expect(401);
    log_in(&client, "client@example.com", PASSWORD).await.expect(200);
    let file = format!(
        "/api/v1/tablo-files/{tablo}/{}",
        owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "a.txt", b"x").await.id()
    );
    client.send("HEAD", &file, ()).await.expect(200);
    client.get(&file).await.expect(200);
    owner.delete(&file).await.expect(204);
    owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": "new@example.com" })).await;
    owner.delete(&of_tablo(&tablo, &format!("/access/{}", client.account))).await.expect(204);
    owner.delete(&of_tablo(&tablo, &format!("/access/{}", colleague.account))).await.expect(404);
    owner.patch(ORGANIZATION, json!({ "locale": "fr" })).await.expect(200);
    owner.patch(&member(&colleague), json!({ "role": "admin" })).await.expect(200);

    let mut actions = walk(&owner, AUDIT, "action").await;
    actions.reverse();
    let expected = "access_granted sign_in_failed signed_in downloaded deleted invited \
        access_revoked settings_changed role_changed";
    assert_eq!(actions, expected.split(' ').collect::<Vec<_>>());
    let entry = owner.get(&format!("{AUDIT}?action=role_changed")).await.json()["items"][0].take();
    let said = ["actor", "subject", "detail", "address"].map(|field| entry[field].clone());
    assert_eq!(
        said,
        ["Sample owner <owner@example.com>", "Sample member <member@example.com>", "member → admin", "192.0.2.7"]
    );
    assert_eq!(owner.list(&format!("{AUDIT}?q=A.TXT"), "action").await, ["deleted", "downloaded"]);
    assert!(owner.list(&format!("{AUDIT}?to=2020-01-01"), "id").await.is_empty());
}

#[tokio::test]
async fn not_even_the_databases_owner_can_rewrite_it() {
    let install = Install::start().await;
    install.owner.patch(ORGANIZATION, json!({ "locale": "fr" })).await.expect(200);
    for statement in ["update audit_log set detail = ''", "delete from audit_log", "truncate audit_log"] {
        assert!(
            sqlx::raw_sql(statement).execute(install.database()).await.unwrap_err().to_string().contains("append-only")
        );
    }
}

#[tokio::test]
async fn the_export_holds_every_entry_and_no_formula() {
    let install = Install::start().await;
    let tablo = install.tablo("=1+1, \"é\"").await;
    install.owner.delete(&of_tablo(&tablo, "")).await.expect(204);
    let copies = "insert into audit_log
        select organization_id, gen_random_uuid(), at, actor_id, action, subject_id, detail, address
        from audit_log, generate_series(1, 1100)";
    sqlx::raw_sql(copies).execute(install.database()).await.unwrap();
    let export = install.owner.get(&format!("{AUDIT}.csv?action=deleted")).await;
    assert!(export.body.starts_with("\u{feff}at,".as_bytes()));
    let details: Vec<_> =
        csv::Reader::from_reader(&export.body[..]).records().map(|record| record.unwrap()[4].to_owned()).collect();
    assert_eq!(details, vec!["'=1+1, \"é\": the tablo"; 1101]);
}

#[tokio::test]
async fn a_download_in_many_pieces_is_one_entry_for_each_hour_and_network_address() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await.with_header("range", "bytes=1-1");
    let file = install.owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload"), "a.txt", b"abc").await.id();
    let file = format!("/api/v1/tablo-files/{tablo}/{file}");
    let entries = async || install.owner.list(&format!("{AUDIT}?action=downloaded&limit=500"), "id").await.len();

    assert!(join_all((0..8).map(|_| client.get(&file))).await.iter().all(|reply| reply.status == 206));
    assert_eq!(entries().await, 1);
    install.backend.clock.advance(TimeDelta::minutes(61));
    client.get(&file).await.expect(206);
    assert_eq!(entries().await, 2);

    for number in 0..110 {
        client.at_address(&format!("192.0.2.{number}")).get(&file).await.expect(206);
    }
    assert_eq!(entries().await, 101);
}
