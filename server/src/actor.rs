//! Who is acting, and the transaction that binds Postgres to them.

use std::ops::Deref;

use chrono::{DateTime, NaiveDate, Utc};
use chrono_tz::Tz;
use sqlx::{AssertSqlSafe, PgTransaction};
use tablo_model::account::Me;
use tablo_model::{Moment, Refusal};
use uuid::Uuid;

use crate::error::require;
use crate::{Backend, Result};

/// A signed-in person, staff or client, in one organization.
#[derive(Clone)]
pub struct Actor {
    pub me: Me,
    pub backend: Backend,
    pub(crate) sign_in_id: Uuid,
    /// The network address of the request, for the audit log.
    pub(crate) address: String,
}

/// An actor who is not a client. Staff operations take this, so they cannot be called without the check.
#[derive(Clone)]
pub struct Staff(Actor);

/// An owner or an admin of the organization.
#[derive(Clone)]
pub struct Admin(Actor);

impl Actor {
    pub fn admin(self) -> Result<Admin> {
        require(self.me.role.runs_organization(), Refusal::Forbidden)?;
        Ok(Admin(self))
    }

    /// Refuses guests and clients.
    pub(crate) fn require_team(&self) -> Result<()> {
        require(self.me.role.is_team(), Refusal::Forbidden)
    }
    pub fn staff(self) -> Result<Staff> {
        require(self.me.role.is_staff(), Refusal::Forbidden)?;
        Ok(Staff(self))
    }

    /// A transaction in which Postgres shows and accepts only what this actor may see and do.
    pub(crate) async fn begin(&self) -> Result<PgTransaction<'static>> {
        require(!self.me.must_enrol(), Refusal::EnrolmentNeeded)?;
        let Me { organization_id, id, role, .. } = self.me;
        // Two UUIDs and an enum cannot inject, and writing them inline saves a round trip.
        let statement = format!(
            "begin; select set_config('role', request_role(), true), set_config('tablo.organization', '{organization_id}', true), \
             set_config('tablo.account', '{id}', true), set_config('tablo.role', '{role}', true)"
        );
        Ok(self.backend.system.begin_with(AssertSqlSafe(statement)).await?)
    }

    /// The same person in another of their organizations, if they belong to it.
    pub(crate) fn in_organization(&self, organization: Uuid) -> Option<Self> {
        let membership = self.me.memberships.iter().find(|membership| membership.organization_id == organization)?;
        let mut actor = self.clone();
        actor.me.organization_id = organization;
        actor.me.organization_name.clone_from(&membership.organization_name);
        actor.me.role = membership.role;
        Some(actor)
    }

    pub(crate) fn zone(&self) -> Tz {
        self.me.time_zone.as_deref().and_then(|name| name.parse().ok()).unwrap_or(Tz::UTC)
    }

    pub(crate) fn local(&self, instant: impl Into<DateTime<Utc>>) -> Moment {
        instant.into().with_timezone(&self.zone()).fixed_offset()
    }

    pub fn now(&self) -> Moment {
        self.local(self.backend.now())
    }

    pub fn today(&self) -> NaiveDate {
        self.now().date_naive()
    }
}

impl Deref for Staff {
    type Target = Actor;

    fn deref(&self) -> &Actor {
        &self.0
    }
}

impl Deref for Admin {
    type Target = Actor;

    fn deref(&self) -> &Actor {
        &self.0
    }
}
