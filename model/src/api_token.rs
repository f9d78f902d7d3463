use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;

/// Every token of one person has to fit on a page.
pub const TOKEN_LIMIT: u32 = 50;

/// Lets a program act as a staff member, in one organization.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct ApiToken {
    pub id: Uuid,
    pub name: String,
    pub read_only: bool,
    pub created_at: Moment,
    pub last_used_at: Option<Moment>,
    /// Only in the answer that creates it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token: Option<String>,
}
