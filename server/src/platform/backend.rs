//! The application state that all requests and jobs share.

use std::ops::Deref;
use std::sync::{Arc, RwLock};

use chrono::{DateTime, Utc};
use sqlx::PgPool;
use tablo_model::trouble::Trouble;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use crate::Clock;
use crate::platform::hub::Hub;
use crate::platform::mail::Transport;
use crate::platform::passwords::Passwords;
use crate::platform::seats::Seats;
use crate::platform::settings::Settings;
use crate::platform::storage::Storage;
use crate::platform::turns::Turns;

/// What a running Tablo is connected to. Cheap to clone.
#[doc(alias("AppState", "state"))]
#[derive(Clone)]
pub struct Backend(Arc<Parts>);

/// What a [`Backend`] dereferences to.
pub struct Parts {
    pub settings: Settings,
    pub clock: Clock,
    /// Cancelled when the process is asked to stop.
    pub stopping: CancellationToken,
    /// Bypasses row-level security. It is for sign-in, jobs and the command line; all else goes through an actor.
    pub(crate) system: PgPool,
    /// A page that is being rendered holds a connection, and may need a second. This leaves room for those.
    pub(crate) page_turns: Arc<Semaphore>,
    /// One at a time, because a large file takes some hundred megabytes once it is read.
    pub(crate) imports: Turns,
    pub(crate) copies: Turns,
    /// A turn is for one piece of an export, so that a slow download holds up no other.
    pub(crate) exports: Turns,
    pub(crate) passwords: Passwords,
    pub(crate) storage: Storage,
    pub(crate) mail: Transport,
    pub(crate) hub: Hub,
    pub(crate) seats: Seats,
    /// The first organization, and what the last health check has to tell its owners.
    pub(crate) troubles: RwLock<(Option<Uuid>, Vec<Trouble>)>,
}

impl Backend {
    pub fn new(settings: Settings, pool: PgPool) -> anyhow::Result<Self> {
        Ok(Self(Arc::new(Parts {
            storage: Storage::open(&settings)?,
            mail: Transport::open(&settings)?,
            settings,
            clock: Clock::default(),
            stopping: CancellationToken::new(),
            page_turns: Arc::new(Semaphore::new((pool.options().get_max_connections() as usize / 3).max(1))),
            system: pool,
            imports: Turns::new(1, 1),
            copies: Turns::new(1, 2),
            exports: Turns::new(1, 2),
            passwords: Passwords::default(),
            hub: Hub::default(),
            seats: Seats::default(),
            troubles: RwLock::default(),
        })))
    }

    /// By the [`Clock`], which tests can move.
    pub fn now(&self) -> DateTime<Utc> {
        self.clock.now()
    }
}

impl Deref for Backend {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

/// Prints nothing of the settings, which hold passwords.
impl std::fmt::Debug for Backend {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Backend")
    }
}
