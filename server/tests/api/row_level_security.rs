//! What Postgres itself allows the request role, with none of the operations' checks in front.

use std::time::Duration;

use sqlx::{AssertSqlSafe, PgConnection};

use crate::prelude::*;

/// Every table that lacks the protection which its columns or its privileges call for.
const UNPROTECTED: &str = "
    select relname::text from pg_class tables
    where relnamespace = 'public'::regnamespace and relkind = 'r' and case
        when exists (select from pg_attribute where attrelid = tables.oid and attname = 'organization_id') then
            not relrowsecurity or not exists (
                select from pg_policy where polrelid = tables.oid and not polpermissive and polcmd = '*'
                    and pg_get_expr(polqual, polrelid) like '%organization_id = %actor_organization()%')
        else has_any_column_privilege(request_role(), tables.oid, 'select, insert, update') and not relrowsecurity
    end order by 1";

async fn column(database: &mut PgConnection, query: &str) -> Vec<String> {
    sqlx::query_scalar(AssertSqlSafe(query)).fetch_all(database).await.unwrap()
}

async fn fill(owner: &Browser, name: &str) -> String {
    let tablo = owner.create("/api/v1/tablos", json!({ "name": name })).await;
    for (internal, kind) in [(false, "shared"), (true, "internal")] {
        let title = format!("{name} {kind}");
        let mut item =
            json!({ "title": title, "name": title, "body": title, "start_date": "2027-01-01", "internal": internal });
        item["task_id"] = json!(owner.create(&data(&tablo, "tasks"), item.clone()).await);
        for list in ["etapes", "events", "messages", "folders", "comments"] {
            owner.create(&data(&tablo, list), item.clone()).await;
        }
        owner
            .upload(&format!("/api/v1/tablo-files/{tablo}/upload?internal={internal}"), &title, b"x")
            .await
            .expect(201);
    }
    owner.create(&of_tablo(&tablo, "/client-invites"), json!({ "email": format!("invited@{name}.example") })).await;
    tablo
}

async fn readable_tables(database: &mut PgConnection) -> Vec<String> {
    let readable = "select tablename::text from pg_tables
        where schemaname = 'public'
            and has_any_column_privilege(request_role(), schemaname || '.' || tablename, 'select') order by 1";
    let tables = column(database, readable).await;
    assert!(tables.len() > 15);
    tables
}

#[tokio::test]
async fn every_tenant_table_has_a_policy() {
    let install = Install::start().await;
    let mut database = install.database().acquire().await.unwrap();
    assert_eq!(column(&mut database, UNPROTECTED).await, [""; 0]);
    let views_of_the_owner =
        "select relname::text from pg_class where relnamespace = 'public'::regnamespace and relkind = 'v'
        and reloptions is distinct from '{security_invoker=true}'";
    assert_eq!(column(&mut database, views_of_the_owner).await, [""; 0]);

    let mistakes = "create table forgotten (organization_id uuid); create table opened (id int);
        call allow_requests('select', 'opened')";
    sqlx::raw_sql(mistakes).execute(&mut *database).await.unwrap();
    assert_eq!(column(&mut database, UNPROTECTED).await, ["forgotten", "opened"]);
}

#[tokio::test]
async fn an_unfiltered_query_sees_only_the_actors_rows() {
    let install = Install::start().await;
    let granted = fill(&install.owner, "granted").await;
    fill(&install.owner, "other").await;
    let stranger =
        install.person_in(install.add_organization("Other").await, Role::Owner, "stranger@example.com").await;
    fill(&stranger, "foreign").await;
    let client = install.person_on(&granted, Role::Client, "client@example.com").await;
    let member = install.person_on(&granted, Role::Member, "member@example.com").await;
    let guest = install.person_on(&granted, Role::Guest, "guest@example.com").await;

    let staff_view = vec!["granted internal", "granted shared"];
    for (person, expected) in [
        (&client, vec!["granted shared"]),
        (&guest, staff_view.clone()),
        (&member, staff_view),
        (&install.owner, vec!["granted internal", "granted shared", "other internal", "other shared"]),
        (&stranger, vec!["foreign internal", "foreign shared"]),
    ] {
        let mut tx = install.transaction_of(person).await;
        for source in [
            "title from etapes",
            "title from tasks",
            "title from events",
            "body from messages",
            "body from comments",
            "title from task_cards",
            "title from searchable where kind = 'file'",
            "name from folders",
            "name from files",
        ] {
            assert_eq!(column(&mut tx, &format!("select {source} order by 1")).await, expected, "{source}");
        }
        for (table, rows_each) in [("file_versions", 1), ("task_counts", 1), ("activity", 4)] {
            assert_eq!(
                column(&mut tx, &format!("select '' from {table}")).await.len(),
                expected.len() * rows_each,
                "{table}"
            );
        }
    }
    for (person, email) in [(&client, "client@example.com"), (&guest, "guest@example.com")] {
        let mut tx = install.transaction_of(person).await;
        assert_eq!(column(&mut tx, "select email from accounts union all select email from invites").await, [email]);
        assert_eq!(
            column(&mut tx, "select role from people where role = 'client'").await.len(),
            2,
            "not the other tablo's client"
        );
    }
}

#[tokio::test]
async fn naming_the_tablo_that_is_read_changes_nothing_of_what_is_seen() {
    let install = Install::start().await;
    let mut tablos = Vec::new();
    for name in ["granted", "second", "deleted", "other"] {
        tablos.push(fill(&install.owner, name).await);
    }
    let readable = readable_tables(&mut install.database().acquire().await.unwrap()).await;
    let counts = readable.iter().map(|table| format!("select '{table} ' || count(*) from {table}"));
    let counts = format!("{} order by 1", counts.collect::<Vec<_>>().join(" union all "));
    let mut people = Vec::new();
    for role in [Role::Client, Role::Guest, Role::Member] {
        let person = install.person(role, &format!("{role}@example.com")).await;
        for tablo in &tablos[..3] {
            install.owner.post(&of_tablo(tablo, "/access"), json!({ "account_id": person.account })).await.expect(201);
        }
        people.push(person);
    }
    install.owner.delete(&of_tablo(&tablos[2], "")).await.expect(204);

    for person in &people {
        let expected = column(&mut *install.transaction_of(person).await, &counts).await;
        for (number, tablo) in tablos.iter().enumerate() {
            let mut tx = install.reading_transaction_of(person, tablo).await;
            assert_eq!(column(&mut tx, &counts).await, expected, "tablo {number}");
            let current = column(&mut tx, "select concat(actor_current_tablo())").await;
            assert_eq!(current, [if number < 2 { tablo.as_str() } else { "" }]);
        }
    }
}

#[tokio::test]
async fn with_no_actor_no_table_shows_a_row() {
    let install = Install::start().await;
    install.fill_every_table().await;
    let mut tx = install.database().begin().await.unwrap();
    let tables = readable_tables(&mut tx).await;
    column(&mut tx, "select set_config('role', request_role(), true)").await;
    for table in tables {
        assert_eq!(column(&mut tx, &format!("select '' from {table}")).await, [""; 0], "{table}");
    }
}

#[tokio::test]
async fn someone_who_was_given_nothing_sees_and_deletes_no_row_of_anyone_elses() {
    let install = Install::start().await;
    install.fill_every_table().await;
    let (ours, theirs) = (install.organization, install.add_organization("Other").await);

    // Each sees their own account and organization, and of its people those whom they may know. Labels are the team's.
    for (organization, role, expected) in [
        (theirs, Role::Owner, "accounts 1, organizations 1, people 1"),
        (ours, Role::Client, "accounts 1, organizations 1, people 2"),
        (ours, Role::Guest, "accounts 1, organizations 1, people 2"),
        (ours, Role::Member, "accounts 5, avatars 1, labels 1, organizations 1, people 5"),
    ] {
        let person = install.person_in(organization, role, &format!("new-{role}@example.com")).await;
        let (mut tx, mut seen) = (install.transaction_of(&person).await, Vec::new());
        for table in readable_tables(&mut tx).await {
            let rows = column(&mut tx, &format!("select '' from {table}")).await.len();
            seen.extend((rows > 0).then(|| format!("{table} {rows}")));
        }
        assert_eq!(seen.join(", "), expected, "{role}");

        let deletable = "select tablename::text from pg_tables
            where schemaname = 'public' and has_table_privilege(schemaname || '.' || tablename, 'delete')";
        for table in column(&mut tx, deletable).await {
            let deleted = sqlx::raw_sql(AssertSqlSafe(format!("delete from {table}"))).execute(&mut *tx).await;
            let is_theirs = role == Role::Member && table == "labels";
            assert_eq!(deleted.unwrap().rows_affected(), u64::from(is_theirs), "{role}, {table}");
        }
    }
}

#[tokio::test]
async fn a_client_can_change_nothing_that_is_not_theirs_and_read_no_secret() {
    let install = Install::start().await;
    install.fill_every_table().await;
    let tablo = fill(&install.owner, "granted").await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    for statement in [
        "update tasks set title = 'x'",
        "delete from etapes",
        "update tablos set name = 'x'",
        "update access set is_admin = true",
        "update people set role = 'owner'",
        "update files set deleted_at = now()",
        "update messages set body = 'x'",
        "insert into messages select organization_id, tablo_id, gen_random_uuid(), author_id, gen_random_uuid(), 'x',
            false, false, false, now() from messages",
        "select password_hash from accounts",
        "select from sign_ins",
        "select from invite_links",
        "select totp_secret from accounts",
        "update comments set body = 'x'",
        "delete from comments",
        "select token_hash from api_tokens",
        "select token_hash from calendar_feeds",
        "select from unsubscribe_links",
        "select from audit_log",
        "update organizations set name = 'x'",
        "select erase_client(actor_account())",
        "select staff_account_for('x@example.com', 'x', now())",
    ] {
        match sqlx::raw_sql(statement).execute(&mut *install.transaction_of(&client).await).await {
            Ok(outcome) => assert_eq!(outcome.rows_affected(), 0, "{statement}"),
            Err(error) => {
                assert_eq!(error.as_database_error().unwrap().code().unwrap(), "42501", "{statement}: {error}")
            }
        }
    }
}

#[tokio::test]
async fn the_only_connection_keeps_no_actor_after_a_cancelled_request() {
    let install = Install::with(Options { pool_size: 1, ..Options::default() }).await;
    let tablo = install.tablo("First").await;
    for polls in 1..60 {
        let path = data(&tablo, "tasks");
        let mut request = Box::pin(install.owner.get(&path));
        for _ in 0..polls {
            if futures_util::poll!(&mut request).is_ready() {
                break;
            }
            tokio::time::sleep(Duration::from_micros(100)).await;
        }
        drop(request);
        let state = "select concat_ws(' ', current_user = session_user, actor_account(), actor_organization())";
        assert_eq!(column(&mut install.database().acquire().await.unwrap(), state).await, ["t"], "after {polls} polls");
    }
}

#[tokio::test]
async fn a_page_that_is_never_finished_gives_up_its_turn_and_its_connection() {
    let install = Install::with(Options { pool_size: 1, ..Options::default() }).await;
    let tablo = install.tablo("First").await;
    let mut left_behind = install.actor_of(&install.owner).await;
    let reads = left_behind.share_reads().await.unwrap();
    tablo_server::tablos::get(&left_behind, tablo.parse().unwrap()).await.unwrap();
    drop(reads);
    tablo_server::tablos::get(&left_behind, tablo.parse().unwrap()).await.unwrap();

    install.owner.get(&of_tablo(&tablo, "")).await.expect(200);
    let mut next = install.actor_of(&install.owner).await;
    assert!(futures_util::poll!(Box::pin(tokio::task::unconstrained(next.share_reads()))).is_ready());
    drop(left_behind);
}
