use anyhow::{Context, ensure};
use object_store::GetOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tablo_model::trouble::Trouble;
use uuid::Uuid;

use super::{Finding, Verdict};
use crate::Clock;
use crate::operating::health;
use crate::platform::database::{self, OLDEST_SUPPORTED, POOL_SIZE, PgConnectOptions};
use crate::platform::settings::Settings;
use crate::platform::storage::{ObjectId, Storage};
use crate::tenancy::auth::totp_secrets;

/// Checks the server, the rights of its user, the schema, that the store has its files, and the install's health.
pub async fn database(settings: &Settings, options: &PgConnectOptions) -> Vec<Finding> {
    let mut warnings = Vec::new();
    let outcome = async {
        let mut connection =
            database::connect(options).await.context("check the host, user, password and name in DATABASE_URL")?;
        let version = check_server(&mut connection, &mut warnings).await?;
        let schema = database::schema_of(&mut connection).await?;
        try_request_role(&mut connection, schema.is_none()).await?;
        let Some(schema) = schema else {
            return Ok(format!("Postgres {version}, empty; `tablo serve` will set it up"));
        };
        database::require_known(schema)?;
        check_content(settings, &mut connection, &mut warnings).await?;
        let keys = totp_secrets::check_keys(settings, &mut connection).await;
        warnings.extend(keys.err().map(|error| Finding::of("settings", Err(error))));
        let report = health::check(settings, &mut connection, Clock::default().now()).await?;
        warnings.extend(report.troubles.into_iter().map(finding_of));
        let pending = if schema < database::newest_schema() {
            match settings.backup_dir {
                Some(_) => "; `tablo serve` will back it up and migrate it",
                None => "; `tablo serve` will migrate it, so take a backup first",
            }
        } else {
            ""
        };
        Ok(format!("Postgres {version}, schema {schema}{pending}"))
    };
    [Finding::of("database", outcome.await)].into_iter().chain(warnings).collect()
}

fn finding_of((trouble, text): (Trouble, String)) -> Finding {
    match trouble {
        Trouble::MailFailing => Finding { subject: "mail", verdict: Verdict::Fault, text },
        Trouble::MailboxFailing => Finding { subject: "replies", verdict: Verdict::Fault, text },
        Trouble::BackupOverdue => Finding { subject: "backups", verdict: Verdict::Fault, text },
        Trouble::DiskFull => Finding::of("storage", Err(anyhow::anyhow!(text))),
        Trouble::StorageNearlyFull => Finding::warning("storage", text),
    }
}

/// Returns its major version.
async fn check_server(database: &mut PgConnection, warnings: &mut Vec<Finding>) -> anyhow::Result<i32> {
    let server = sqlx::query!(
        r#"select current_setting('server_version_num')::integer / 10000 as "version!", quote_ident(rolname) as "user!",
               quote_ident(current_database()) as "name!", current_setting('server_encoding') = 'UTF8' as "is_utf8!",
               has_database_privilege(current_database(), 'create')
                   and coalesce(has_schema_privilege(current_schema(), 'create'), false) as "may_create!",
               (select datctype not in ('C', 'POSIX') from pg_database where datname = current_database())
                   as "knows_case!",
               current_setting('max_connections')::integer as "connections!",
               current_setting('fsync') = 'on' and current_setting('synchronous_commit') <> 'off' as "is_durable!",
               pg_is_in_recovery() as "is_replica!"
           from pg_roles where rolname = session_user"#,
    )
    .fetch_one(database)
    .await?;
    let (user, name) = (server.user, server.name);
    ensure!(
        server.version >= OLDEST_SUPPORTED.cast_signed(),
        "this is Postgres {}; Tablo needs {OLDEST_SUPPORTED} or later",
        server.version
    );
    ensure!(!server.is_replica, "DATABASE_URL names a replica; give it the primary");
    ensure!(
        server.is_utf8,
        "the database is not in UTF-8. Create it with: create database {name} encoding 'UTF8' template template0"
    );
    ensure!(
        server.may_create,
        "the user must own the database. As a superuser, run: alter database {name} owner to {user}"
    );
    for (is_fine, text) in [
        (server.knows_case, "its locale is C, so search may ignore case only in the Latin alphabet".to_owned()),
        (server.is_durable, "fsync or synchronous_commit is off, so a power cut can lose saved work".to_owned()),
        (
            server.connections > POOL_SIZE.cast_signed() + 4,
            format!("max_connections is low: each Tablo process opens up to {POOL_SIZE}"),
        ),
    ] {
        warnings.extend((!is_fine).then(|| Finding::warning("database", text)));
    }
    Ok(server.version)
}

/// Does what the first migration and each request do with the role, and takes it back. What that needs differs between
/// versions of Postgres.
async fn try_request_role(database: &mut PgConnection, is_empty: bool) -> anyhow::Result<()> {
    let (user, role): (String, String) =
        sqlx::query_as("select quote_ident(session_user), quote_ident(session_user || '_request')")
            .fetch_one(&mut *database)
            .await?;
    let grant = format!("grant {role} to {user} with admin option");
    let set_up = [
        (
            format!("do $$ begin create role {role} nologin; exception when duplicate_object then null; end $$"),
            format!("alter role {user} createrole"),
        ),
        (format!("grant {role} to session_user"), grant.clone()),
    ];
    let mut tx = database.begin().await?;
    // Postgres remarks on a membership that is there already.
    sqlx::raw_sql("set local client_min_messages = error").execute(&mut *tx).await?;
    for (statement, remedy) in
        set_up.into_iter().filter(|_| is_empty).chain([(format!("set local role {role}"), grant)])
    {
        let tried = sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut *tx).await;
        tried.with_context(|| {
            format!("the user cannot set up the role that requests run as. As a superuser, run: {remedy}")
        })?;
    }
    Ok(tx.rollback().await?)
}

async fn check_content(
    settings: &Settings,
    database: &mut PgConnection,
    warnings: &mut Vec<Finding>,
) -> anyhow::Result<()> {
    let failing: Vec<String> = sqlx::query_scalar(
        "select last_error from graphile_worker.jobs where last_error is not null order by updated_at desc limit 100",
    )
    .fetch_all(&mut *database)
    .await?;
    if let Some(latest) = failing.first().map(|error| crate::platform::queue::reason_in(error)) {
        warnings
            .push(Finding::warning("mail", format!("jobs that have failed: {}. The latest: {latest}", failing.len())));
    }
    let newest: Option<(Uuid, Uuid)> =
        sqlx::query_as("select organization_id, object_id from file_versions order by uploaded_at desc limit 1")
            .fetch_optional(database)
            .await?;
    if let (Some((organization, id)), Ok(storage)) = (newest, Storage::open(settings))
        && let Err(object_store::Error::NotFound { .. }) =
            storage.get(&ObjectId { organization, id }.path(), GetOptions::new().with_head(true)).await
    {
        let text = "the database names files that are not in this store. Check TABLO_STORAGE_URL and TABLO_DATA_DIR; \
            to move files to another store, back up and restore";
        warnings.push(Finding::of("files", Err(anyhow::anyhow!(text))));
    }
    Ok(())
}
