//! Connecting to Postgres and keeping its schema current.

mod private;
mod programs;

use std::time::Duration;

use anyhow::Context;
use chrono::{DateTime, Utc};
pub use private::PrivatePostgres;
pub(crate) use programs::OLDEST_SUPPORTED;
use sqlx::migrate::Migrator;
pub use sqlx::postgres::PgConnectOptions;
use sqlx::postgres::PgPoolOptions;
use sqlx::{ConnectOptions, Connection, PgConnection, PgPool};
use uuid::Uuid;

pub const POOL_SIZE: u32 = 16;
/// How a serving process shows in `pg_stat_activity`, where a restore looks for it.
pub const SERVER_NAME: &str = "tablo serve";

pub(crate) static MIGRATIONS: Migrator = sqlx::migrate!("../migrations");

/// The schema that this executable was written for.
pub fn newest_schema() -> i64 {
    MIGRATIONS.iter().map(|migration| migration.version).max().unwrap_or(0)
}

/// Connects, and migrates if need be.
pub async fn open(options: PgConnectOptions, pool_size: u32) -> anyhow::Result<PgPool> {
    // Compiling a query, or planning it anew for each call, takes longer than any of ours runs.
    let options =
        options.disable_statement_logging().options([("jit", "off"), ("plan_cache_mode", "force_generic_plan")]);
    let mut connection = connect(&options).await?;
    let pool = PgPoolOptions::new()
        .max_connections(pool_size)
        .acquire_timeout(Duration::from_secs(5))
        // One that was in use a moment ago is not worth a round trip to test.
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move { Ok(about.idle_for < Duration::from_millis(200) || connection.ping().await.is_ok()) })
        })
        // A plan that was made while a table was small stays in use while an import fills it. One that reads the whole
        // table would then do so for each new row.
        .connect_lazy_with(options.options([("enable_seqscan", "off")]));

    take_migration_turn(&mut connection).await?;
    require_known(schema_of(&mut connection).await?.unwrap_or(0))?;
    MIGRATIONS.run(&mut connection).await.context("cannot migrate the database; `tablo doctor` may say why")?;
    crate::platform::queue::migrate(&pool).await?;
    // The queue makes its own schema, after the migrations.
    sqlx::raw_sql("call close_to_other_roles('graphile_worker')").execute(&mut connection).await?;
    connection.close().await?;
    Ok(pool)
}

pub(crate) async fn connect(options: &PgConnectOptions) -> anyhow::Result<PgConnection> {
    let connection = tokio::time::timeout(Duration::from_secs(20), options.connect()).await;
    connection.context("Postgres does not answer")?.context("cannot connect to Postgres")
}

/// Held until the connection closes, so that processes which start together migrate one after the other.
pub(crate) async fn take_migration_turn(connection: &mut PgConnection) -> sqlx::Result<()> {
    sqlx::query("select pg_advisory_lock(hashtext('tablo migrations'))").execute(connection).await.map(drop)
}

/// The last migration that this database has had, if any.
pub(crate) async fn schema_of(connection: &mut PgConnection) -> sqlx::Result<Option<i64>> {
    let is_set_up: bool =
        sqlx::query_scalar("select to_regclass('_sqlx_migrations') is not null").fetch_one(&mut *connection).await?;
    if !is_set_up {
        return Ok(None);
    }
    sqlx::query_scalar("select max(version) from _sqlx_migrations").fetch_one(connection).await
}

/// Its id, and when it was created. With none, the install holds no data. It works on any schema.
pub(crate) async fn first_organization(connection: &mut PgConnection) -> sqlx::Result<Option<(Uuid, DateTime<Utc>)>> {
    if schema_of(connection).await?.is_none() {
        return Ok(None);
    }
    sqlx::query_as("select id, created_at from organizations order by created_at, id limit 1")
        .fetch_optional(connection)
        .await
}

pub(crate) fn require_known(schema: i64) -> anyhow::Result<()> {
    anyhow::ensure!(
        schema <= newest_schema(),
        "this database was migrated by a newer Tablo (to schema {schema}); run that version or a later one"
    );
    Ok(())
}
