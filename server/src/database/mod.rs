//! Connecting to Postgres and keeping its schema current.

mod private;
mod programs;

use std::time::Duration;

use anyhow::Context;
pub use private::PrivatePostgres;
pub use sqlx::postgres::PgConnectOptions;
use sqlx::postgres::PgPoolOptions;
use sqlx::{ConnectOptions, Connection, PgPool};

pub const POOL_SIZE: u32 = 16;

/// Connects, and migrates if need be.
pub async fn open(options: PgConnectOptions, pool_size: u32) -> anyhow::Result<PgPool> {
    // Compiling a query takes longer than any of ours runs.
    let options = options.disable_statement_logging().options([("jit", "off")]);
    let mut connection = options.connect().await.context("cannot connect to Postgres")?;
    let pool = PgPoolOptions::new()
        .max_connections(pool_size)
        .acquire_timeout(Duration::from_secs(5))
        .connect_lazy_with(options);

    // Held until the connection closes, so that processes which start together migrate one after the other.
    sqlx::query("select pg_advisory_lock(hashtext('tablo migrations'))").execute(&mut connection).await?;
    match sqlx::migrate!("../migrations").run(&mut connection).await {
        Err(sqlx::migrate::MigrateError::VersionMissing(version)) => {
            anyhow::bail!(
                "this database was migrated by a newer Tablo (to schema {version}); run that version or a later one"
            )
        }
        outcome => outcome.context("cannot migrate the database")?,
    }
    crate::jobs::migrate(&pool).await?;
    connection.close().await?;
    Ok(pool)
}
