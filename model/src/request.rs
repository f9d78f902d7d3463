use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::item::Named;
use crate::task::Status;

words! {
    RequestState { Open = "open", Accepted = "accepted", Declined = "declined" }
}

/// Something that a client has asked the team for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "request"))]
pub struct Request {
    pub id: Uuid,
    pub tablo_id: Uuid,
    pub tablo_name: String,
    pub author: Option<Person>,
    pub title: String,
    pub description: String,
    /// Files of the tablo.
    pub attachments: Vec<Named>,
    pub created_at: Moment,
    pub state: RequestState,
    /// Why it was declined.
    pub reason: String,
    /// The task that it became, if the viewer can see that.
    pub task_id: Option<Uuid>,
    pub task_status: Option<Status>,
    pub decided_by: Option<Person>,
    pub decided_at: Option<Moment>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewRequest {
    pub title: String,
    #[serde(default)]
    pub description: String,
    /// Files that are in the tablo already.
    #[serde(default)]
    pub file_ids: Vec<Uuid>,
}
