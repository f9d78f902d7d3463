//! What one organization does must not keep another waiting.

use crate::prelude::*;

#[tokio::test]
async fn whoever_waits_for_a_tablo_holds_no_connection() {
    let install = Install::with(Options { pool_size: 4, ..Options::default() }).await;
    let (owner, tablo) = (&install.owner, install.tablo("Busy").await);
    let neighbour = install.person_in(install.add_organization("Other").await, Role::Owner, "other@example.com").await;
    // As an import in another process would.
    let mut import = install.database().begin().await.unwrap();
    let locks = "select pg_advisory_xact_lock(hashtextextended($1, 0)),
        pg_advisory_xact_lock(hashtextextended('labels' || $2, 0))";
    sqlx::query(locks).bind(&tablo).bind(install.organization).execute(&mut *import).await.unwrap();

    let writes = (0..20).flat_map(|number| {
        [
            (data(&tablo, "messages"), json!({ "body": "Hello" })),
            (format!("{ORGANIZATION}/labels"), json!({ "name": format!("Label {number}") })),
            ("/api/v1/tablos".to_owned(), json!({ "copy_of": tablo })),
        ]
    });
    let writes = join_all(writes.map(|(route, body)| async move { owner.post(&route, body).await.status }));
    let (statuses, ()) = tokio::join!(writes, async {
        for _ in 0..30 {
            neighbour.get("/api/v1/tablos").await.expect(200);
        }
        assert_eq!(owner.list(&data(&tablo, "messages"), "id").await.len(), 0);
        import.commit().await.unwrap();
    });
    assert_eq!(statuses, [201; 60]);
}

#[tokio::test]
async fn an_invite_waits_for_one_mail_of_another_organization_however_many_that_has() {
    let install = Install::start().await;
    let other = install.add_organization("Other").await;
    let run = async |statement: &'static str, organization| {
        sqlx::query(statement).bind(organization).execute(install.database()).await.unwrap();
    };
    let many = "select enqueue('mail', jsonb_build_object('organization', $1::uuid)) from generate_series(1, 300)";
    run(many, other).await;
    run("delete from graphile_worker._private_jobs where priority < 100 and $1::uuid is not null", other).await;
    for email in ["one@example.com", "two@example.com"] {
        install.owner.create(&format!("{ORGANIZATION}/invites"), json!({ "email": email, "role": "member" })).await;
    }
    let next =
        "select payload ->> 'mail' is not null from graphile_worker._private_jobs order by priority, run_at limit 5";
    let is_invite: Vec<bool> = sqlx::query_scalar(next).fetch_all(install.database()).await.unwrap();
    assert_eq!(is_invite, [false, true, false, true, false]);
}
