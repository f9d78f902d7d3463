use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, ensure};
use tablo_server::database::{self, PgConnectOptions, PrivatePostgres};
use tablo_server::settings::Settings;
use tablo_server::{Backend, backup};

/// With the time to finish requests and to stop Postgres, it fits into the unit's `TimeoutStopSec`.
const PATIENCE_WITH_COMMANDS: Duration = Duration::from_secs(90);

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

    /// systemd kills what is left of a service once its main process has ended. So the private Postgres cannot be
    /// left running for a backup that is still using it.
    pub fn stop_with_the_service(&self) {
        let is_main_process = std::env::var("SYSTEMD_EXEC_PID") == Ok(std::process::id().to_string());
        if let Some(private) = self.private.as_ref().filter(|_| is_main_process) {
            private.stop_after_others(PATIENCE_WITH_COMMANDS);
        }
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
