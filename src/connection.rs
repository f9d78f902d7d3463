use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, ensure};
use tablo_server::{Backend, backup};
use tablo_server::database::{self, PgConnectOptions, PrivatePostgres};
use tablo_server::settings::Settings;

/// The way to a running Postgres. Dropping this stops the private one, unless another `tablo` is using it.
pub struct Postgres {
    pub options: PgConnectOptions,
    private: Option<Arc<PrivatePostgres>>,
}

impl Postgres {
    pub fn reach(settings: &Settings, outside: Option<PgConnectOptions>) -> anyhow::Result<Self> {
        if let Some(options) = outside {
            return Ok(Self { options, private: None });
        }
        let private = PrivatePostgres::start(&settings.data_dir)?;
        Ok(Self { options: private.connect_options(), private: Some(Arc::new(private)) })
    }

    /// For a command that would do harm by starting on an empty database.
    pub fn reach_existing(settings: &Settings, outside: Option<PgConnectOptions>) -> anyhow::Result<Self> {
        ensure!(
            outside.is_some() || settings.data_dir.join("postgres").exists(),
            "there is no Tablo data in {}. Give this command the server's TABLO_DATA_DIR or DATABASE_URL",
            settings.data_dir.display()
        );
        Self::reach(settings, outside)
    }

    /// Migrates if need be. Postgres lists the connections under `name`.
    pub async fn open(&self, settings: Settings, name: &str) -> anyhow::Result<Backend> {
        backup::automatic::before_upgrade(&settings, &self.options).await?;
let pool = database::open(self.options.clone().application_name(name), database::POOL_SIZE).await;
        Backend::new(settings, if self.private.is_some() { pool? } else { pool.context("DATABASE_URL")? })
    }

    /// Restarts the private Postgres if it dies, until the backend stops.
    pub async fn supervise(&self, backend: &Backend) {
        let Some(private) = &self.private else { return };
        while backend.stopping.run_until_cancelled(tokio::time::sleep(Duration::from_secs(1))).await.is_some() {
            let private = private.clone();
            if let Ok(Err(error)) = tokio::task::spawn_blocking(move || private.ensure_running()).await {
                tracing::error!("the private Postgres is down: {error:#}");
            }
        }
    }
}
