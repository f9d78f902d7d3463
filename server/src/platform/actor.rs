//! Who is acting.

use std::ops::Deref;
use std::sync::Arc;

use chrono::{DateTime, NaiveDate, Utc};
use tablo_formats::zone::Zone;
use tablo_model::account::{Me, Role};
use tablo_model::{Moment, Refusal};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::portal::Portal;
use crate::platform::transaction::SharedReads;
use crate::{Backend, Result};

/// A signed-in person, staff or client, in one organization.
#[doc(alias("user", "CurrentUser", "principal"))]
#[derive(Clone)]
pub struct Actor {
    pub me: Me,
    pub backend: Backend,
    /// A client's.
    pub portal: Option<Arc<Portal>>,
    /// Of the sign-in or the API token.
    pub(crate) sign_in_id: Uuid,
    pub(crate) credential: Credential,
    /// The network address of the request, for the audit log.
    pub(crate) address: String,
    pub(crate) view_as: Option<ViewAs>,
    /// The staff member who is looking through this client's eyes.
    pub(crate) viewer: Option<Viewer>,
    pub(crate) page: Option<Arc<SharedReads>>,
    /// The screen that asks is about to be printed, and wants its lists whole.
    pub(crate) is_printing: bool,
    /// The one that is being asked about. It proves nothing, and only makes the policies quicker.
    pub(crate) current_tablo: Option<Uuid>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Credential {
    SignIn,
    ApiToken {
        read_only: bool,
    },
    /// Tablo acts for someone who is away, to write their mail or their calendar feed.
    OnBehalf,
}

#[derive(Clone, Copy)]
pub(crate) struct Viewer {
    pub id: Uuid,
    pub role: Role,
}

/// The client whom a request asks to view a tablo as. It proves nothing, and is checked each time.
#[derive(Clone, Copy)]
pub(crate) struct ViewAs {
    pub client: Uuid,
    /// The cookie holds for one tablo. The `view_as` parameter holds for whichever the request is about.
    pub only_in: Option<Uuid>,
}

/// An actor who is not a client. Staff operations take this, so they cannot be called without the check.
#[derive(Clone)]
pub struct Staff(Actor);

/// An owner or an admin of the organization.
#[derive(Clone)]
pub struct Admin(Actor);

impl Actor {
    /// Refuses anyone but an owner or an admin.
    pub fn admin(self) -> Result<Admin> {
        require(self.me.role.runs_organization(), Refusal::Forbidden)?;
        Ok(Admin(self))
    }

    /// Refuses guests and clients.
    pub(crate) fn require_team(&self) -> Result<()> {
        require(self.me.role.is_team(), Refusal::Forbidden)
    }
    /// For making, changing or removing an owner. Revoking a token would not undo that, so none may.
    pub(crate) fn require_owner_in_person(&self) -> Result<()> {
        require(self.me.role == Role::Owner && !self.is_api_token(), Refusal::Forbidden)
    }

    /// Refuses a client.
    pub fn staff(self) -> Result<Staff> {
        require(self.me.role.is_staff(), Refusal::Forbidden)?;
        Ok(Staff(self))
    }

    /// Themselves, even while they are viewing a tablo as a client.
    pub(crate) fn as_themselves(&self) -> Self {
        Self { view_as: None, ..self.clone() }
    }

    pub(crate) fn is_api_token(&self) -> bool {
        matches!(self.credential, Credential::ApiToken { .. })
    }

    pub(crate) fn is_read_only(&self) -> bool {
        self.viewer.is_some() || self.credential == Credential::ApiToken { read_only: true }
    }

    /// The same person in another of their organizations, if they belong to it.
    pub(crate) fn in_organization(&self, organization: Uuid) -> Option<Self> {
        let membership = self.me.memberships.iter().find(|membership| membership.organization_id == organization)?;
        let mut actor = self.clone();
        actor.page.take_if(|_| organization != self.me.organization_id);
        actor.me.organization_id = organization;
        actor.me.organization_name.clone_from(&membership.organization_name);
        actor.me.role = membership.role;
        Some(actor)
    }

    pub(crate) fn zone(&self) -> Zone {
        self.me.time_zone.as_deref().and_then(|name| name.parse().ok()).unwrap_or(Zone::UTC)
    }

    pub(crate) fn local(&self, instant: impl Into<DateTime<Utc>>) -> Moment {
        instant.into().with_timezone(&self.zone()).fixed_offset()
    }

    /// In their own time zone, as is [`Self::today`].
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
