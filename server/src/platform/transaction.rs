//! The transaction that binds Postgres to an actor, for row-level security (RLS).

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use sqlx::{AssertSqlSafe, PgConnection, PgTransaction};
use tablo_model::Refusal;
use tablo_model::account::{Me, Role};
use tablo_model::tablo::Abilities;
use tokio::runtime::Handle;
use tokio::sync::{OwnedMappedMutexGuard, OwnedMutexGuard, OwnedSemaphorePermit};
use uuid::Uuid;

use crate::platform::actor::Credential;
use crate::platform::error::require;
use crate::{Actor, Result};

type Slot = Option<PgTransaction<'static>>;

pub enum Transaction {
    Own(PgTransaction<'static>),
    /// A turn at the one that a whole page shares.
    OfPage(OwnedMappedMutexGuard<Slot, PgTransaction<'static>>),
}

/// Lets all the reads of one page share a transaction, which spares each of them three round trips. Dropping it gives
/// up the transaction and the page's turn, although a render that panics leaves its copies of the actor behind.
pub struct PageReads {
    shared: Arc<SharedReads>,
    turn: Mutex<Option<OwnedSemaphorePermit>>,
}

/// What each copy of a page's actor holds.
#[derive(Default)]
pub(crate) struct SharedReads {
    transaction: Arc<tokio::sync::Mutex<Slot>>,
    has_ended: AtomicBool,
    /// The tablo to which the page has proved its access already.
    checked_access: Mutex<Option<CheckedAccess>>,
}

/// The outcome of checking access to a tablo.
#[derive(Clone)]
pub(crate) struct CheckedAccess {
    pub tablo: Uuid,
    pub name: String,
    pub may: Abilities,
}

impl Actor {
    /// A transaction in which Postgres shows and accepts only what this actor may see and do. It is refused if they
    /// have been signed out, or given another role, since the request began.
    pub(crate) async fn begin(&self) -> Result<Transaction> {
        self.begin_as(Some(self.me.role), false).await
    }

    /// The same, for an operation that changes nobody's access.
    pub(crate) async fn begin_reading(&self) -> Result<Transaction> {
        self.begin_as(Some(self.me.role), true).await
    }

    /// With no role given, the transaction takes the one that the person has now, and the caller must go by that.
    pub(crate) async fn begin_as(&self, role: Option<Role>, access_is_fixed: bool) -> Result<Transaction> {
        require(!self.me.must_enrol(), Refusal::EnrolmentNeeded)?;
        let Some(page) = self.page.as_ref().filter(|page| !page.has_ended.load(Ordering::SeqCst)) else {
            return Ok(Transaction::Own(self.bind(role, access_is_fixed).await?));
        };
        let mut slot = page.transaction.clone().lock_owned().await;
        if slot.is_none() {
            *slot = Some(self.bind(Some(self.me.role), true).await?);
        }
        Ok(Transaction::OfPage(OwnedMutexGuard::try_map(slot, Option::as_mut).map_err(|_| Refusal::Unavailable)?))
    }

    /// From here on, this actor and its clones share one transaction, until the answer's `finish` is called.
    pub async fn share_reads(&mut self) -> Result<Arc<PageReads>> {
        let turn = self.backend.page_turns.clone().acquire_owned().await.map_err(anyhow::Error::from)?;
        let shared = self.page.insert(Arc::default()).clone();
        Ok(Arc::new(PageReads { shared, turn: Mutex::new(Some(turn)) }))
    }

    async fn bind(&self, role: Option<Role>, access_is_fixed: bool) -> Result<PgTransaction<'static>> {
        let Me { organization_id, id, .. } = self.me;
        let mode = self.viewer.map(|viewer| format!(" read only; set local tablo.viewer_role = '{}'", viewer.role));
        let sign_in = literal((self.credential == Credential::SignIn).then_some(self.sign_in_id));
        let token = literal(self.is_api_token().then_some(self.sign_in_id));
        let (role, tablo) = (literal(role), literal(self.current_tablo));
        // UUIDs and an enum cannot inject, and writing them inline saves a round trip.
        let arguments = format!("'{organization_id}', '{id}', {role}, {sign_in}, {token}, {access_is_fixed}, {tablo}");
        let statement = format!("begin{}; select bind_actor({arguments})", mode.unwrap_or_default());
        Ok(self.backend.system.begin_with(AssertSqlSafe(statement)).await?)
    }
}

fn literal(value: Option<impl std::fmt::Display>) -> String {
    value.map_or("null".to_owned(), |value| format!("'{value}'"))
}

impl PageReads {
    pub async fn finish(&self) -> Result<()> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner).take();
        match self.shared.transaction.lock().await.take() {
            Some(transaction) => Ok(transaction.commit().await?),
            None => Ok(()),
        }
    }
}

impl Drop for PageReads {
    fn drop(&mut self) {
        self.shared.has_ended.store(true, Ordering::SeqCst);
        let transaction = self.shared.transaction.clone();
        match (self.shared.transaction.try_lock(), Handle::try_current()) {
            (Ok(mut slot), _) => *slot = None,
            // Another read of the page is still using it.
            (Err(_), Ok(runtime)) => _ = runtime.spawn(async move { transaction.lock().await.take().map(drop) }),
            (Err(_), Err(_)) => {}
        }
    }
}

impl SharedReads {
    pub(crate) fn checked_access(&self) -> std::sync::MutexGuard<'_, Option<CheckedAccess>> {
        self.checked_access.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Transaction {
    pub async fn commit(self) -> Result<(), sqlx::Error> {
        match self {
            Self::Own(transaction) => transaction.commit().await,
            Self::OfPage(_) => Ok(()),
        }
    }
}

impl Deref for Transaction {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        match self {
            Self::Own(transaction) => transaction,
            Self::OfPage(transaction) => transaction,
        }
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut PgConnection {
        match self {
            Self::Own(transaction) => transaction,
            Self::OfPage(transaction) => transaction,
        }
    }
}
