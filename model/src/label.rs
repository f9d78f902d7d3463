use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::color::Color;

/// Every label of an organization has to fit in a menu.
pub const LABEL_LIMIT: u32 = 500;
pub const LABELS_PER_TASK: usize = 20;
pub const LABEL_NAME_LIMIT: usize = 50;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "label"))]
pub struct Label {
    pub id: Uuid,
    pub name: String,
    pub color: Color,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct LabelChange {
    pub name: Option<String>,
    /// A new label takes the palette's next colour by default.
    pub color: Option<String>,
}
