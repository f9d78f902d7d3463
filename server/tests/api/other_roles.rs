//! A second role on the same database, to which the host grants everything new by default, as Supabase does.

use sqlx::{AssertSqlSafe, ConnectOptions, PgConnection};

use crate::prelude::*;

const OURS: &str = "'public'::regnamespace, 'graphile_worker'::regnamespace";

/// Every table, view and function that the connection's role may use in any way.
async fn within_reach(database: &mut PgConnection) -> Vec<String> {
    let query = format!(
        "select relname::text from pg_class
         where relnamespace in ({OURS}) and relkind in ('r', 'v') and has_schema_privilege(relnamespace, 'usage')
           and (has_table_privilege(oid, 'delete, truncate, trigger')
               or has_any_column_privilege(oid, 'select, insert, update'))
         union all select proname::text from pg_proc
         where pronamespace in ({OURS}) and has_schema_privilege(pronamespace, 'usage')
             and has_function_privilege(oid, 'execute')"
    );
    sqlx::query_scalar(AssertSqlSafe(query)).fetch_all(database).await.unwrap()
}

async fn run(database: &mut PgConnection, statements: &str) -> sqlx::Result<u64> {
    Ok(sqlx::raw_sql(AssertSqlSafe(statements)).execute(database).await?.rows_affected())
}

#[tokio::test]
async fn another_role_reads_and_calls_nothing() {
    let mut options = None;
    let install = Install::after(Options::default(), async |database, _| {
        let (role, mut owner) = (format!("{}_hostile", database.get_username()), database.connect().await.unwrap());
        run(&mut owner, &format!("create role {role} login")).await.unwrap();
        for kind in ["tables", "functions", "schemas"] {
            run(&mut owner, &format!("alter default privileges grant all on {kind} to {role}")).await.unwrap();
        }
        run(&mut owner, "create table not_ours as select 1").await.unwrap();
        options = Some(database.clone().username(&role));
    })
    .await;
    install.fill_every_table().await;
    let options = options.unwrap();
    let (mut owner, mut hostile) = (install.database().acquire().await.unwrap(), options.connect().await.unwrap());

    let pose_as_owner = format!(
        "set tablo.organization = '{}'; set tablo.account = '{}'; set tablo.role = 'owner'",
        install.organization, install.owner.account
    );
    run(&mut hostile, &pose_as_owner).await.unwrap();
    assert_eq!(within_reach(&mut hostile).await, ["not_ours"], "pass these to close_to_other_roles");
    for statement in ["select from sign_ins", "select staff_account_for('x@example.com', 'x', now())"] {
        assert!(run(&mut hostile, statement).await.unwrap_err().to_string().contains("permission denied"));
    }

    // Even a later, careless grant shows no row.
    let grant = format!(
        "grant all on all tables in schema public to {0}; grant all on all routines in schema public to {0}",
        options.get_username()
    );
    run(&mut owner, &grant).await.unwrap();
    for table in install.tables().await {
        let rows = run(&mut hostile, &format!("select from {table}")).await.unwrap();
        assert_eq!(rows > 0, table == "not_ours", "{table}");
    }
}
