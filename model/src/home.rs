//! The staff's home page: what needs them today, across tablos.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::color::Color;
use crate::status_update::Health;
use crate::tablo::Progress;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct TabloSummary {
    pub id: Uuid,
    pub name: String,
    pub color: Color,
    pub progress: Progress,
    /// Of its latest status update.
    pub health: Option<Health>,
    /// Their names.
    pub clients: Vec<String>,
    pub client_looked_at: Option<Moment>,
    pub current_etape: Option<String>,
    /// The next due date or event, from today on.
    pub next_date: Option<NaiveDate>,
    pub next_title: Option<String>,
    /// Open tasks that are past their due date.
    pub late: i64,
    /// The reader's own open tasks that are due today or late.
    pub mine: i64,
    /// Open requests, and changes that clients asked for.
    pub waiting_on_team: i64,
    /// Approvals and to-dos.
    pub waiting_on_clients: i64,
    pub unread: i64,
}

impl TabloSummary {
    pub fn needs_me(&self) -> bool {
        self.mine + self.waiting_on_team + self.unread > 0
    }
}

words! {
    #[derive(Default)]
    HomeSort {
        #[default] Attention = "attention",
        Name = "name",
        NextDate = "next_date",
        ClientLooked = "client_looked",
    }
}

words! {
    Concern { NeedsMe = "needs_me", Late = "late", WaitingOnClients = "waiting_on_clients", AtRisk = "at_risk" }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct HomeFilter {
    /// Text in the name of the tablo or of one of its clients.
    pub q: Option<String>,
    pub only: Option<Concern>,
    pub sort: HomeSort,
}

/// What an organization that has no client yet has done so far.
#[derive(Debug, Clone, Copy, PartialEq, Hash, Serialize, Deserialize)]
pub struct FirstSteps {
    pub has_brand: bool,
    /// One that a client could be invited to.
    pub tablo: Option<Uuid>,
}
