use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use tablo_server::Backend;
use tablo_server::database::{self, PgConnectOptions, PrivatePostgres};
use tablo_server::settings::Settings;

/// A migrated backend. Dropping this stops the private Postgres, unless another `tablo` is using it.
pub struct Connection {
    pub backend: Backend,
    private: Option<Arc<PrivatePostgres>>,
}

impl Connection {
    pub async fn open(settings: Settings, outside: Option<PgConnectOptions>) -> anyhow::Result<Self> {
        let (pool, private) = match outside {
            Some(options) => (database::open(options, database::POOL_SIZE).await.context("DATABASE_URL")?, None),
            None => {
                let private = PrivatePostgres::start(&settings.data_dir)?;
                (database::open(private.connect_options(), database::POOL_SIZE).await?, Some(Arc::new(private)))
            }
        };
        Ok(Self { backend: Backend::new(settings, pool)?, private })
    }

    /// Restarts the private Postgres if it dies, until the backend stops.
    pub async fn supervise(&self) {
        let Some(private) = &self.private else { return };
        while self.backend.stopping.run_until_cancelled(tokio::time::sleep(Duration::from_secs(1))).await.is_some() {
            let private = private.clone();
            if let Ok(Err(error)) = tokio::task::spawn_blocking(move || private.ensure_running()).await {
                tracing::error!("the private Postgres is down: {error:#}");
            }
        }
    }
}
