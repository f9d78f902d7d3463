use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;

pub const UPDATE_LIMIT: usize = 2000;

words! {
    Health { OnTrack = "on_track", AtRisk = "at_risk", OffTrack = "off_track" }
}

/// Where a tablo stands, as its staff tell its clients.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "status_update"))]
pub struct StatusUpdate {
    pub id: Uuid,
    pub author: Option<Person>,
    pub health: Health,
    pub body: String,
    pub created_at: Moment,
}

#[derive(Debug, Clone, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewStatusUpdate {
    pub health: Health,
    /// Markdown, up to 2,000 characters.
    #[serde(default)]
    pub body: String,
}
