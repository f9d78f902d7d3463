use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::color::Color;
use crate::patch::{Clearable, clearable};

/// How long a deleted tablo or file can be restored.
pub const TRASH_DAYS: i64 = 30;
/// Unread messages are counted this far, and no further.
pub const UNREAD_COUNTED: i64 = 100;

/// The day on which it leaves the trash for good.
pub fn purge_day(deleted_at: Moment) -> chrono::NaiveDate {
    (deleted_at + chrono::TimeDelta::days(TRASH_DAYS)).date_naive()
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Tablo {
    pub id: Uuid,
    pub name: String,
    pub color: Color,
    pub description: String,
    /// Rises when the name or the description changes.
    pub version: i32,
    pub archived: bool,
    /// It stays out of lists, My tasks and reminders, and no client can open it.
    #[serde(default)]
    pub is_template: bool,
    /// Whether clients can submit requests.
    pub accepts_requests: bool,
    /// How many rounds of approval each item may take. Going past it blocks nobody.
    pub included_rounds: Option<i32>,
    /// The client through whose eyes a staff member is looking.
    pub viewed_as: Option<crate::account::Person>,
    pub progress: Progress,
    pub unread: i64,
    pub may: Abilities,
    pub deleted_at: Option<Moment>,
    /// How the reader last looked at its tasks. It is null in lists.
    pub task_view: Option<crate::task_view::TaskView>,
    /// Whether a reply by mail waits for staff. It is false in lists.
    #[serde(default)]
    pub has_held_replies: bool,
}

/// What a shell shows around every page.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Surroundings {
    /// The first, by name.
    pub tablos: Vec<TabloLink>,
    pub has_more_tablos: bool,
    pub unread_notices: i64,
    pub role: crate::account::Role,
}

/// A tablo in the sidebar.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TabloLink {
    pub id: Uuid,
    pub name: String,
    pub color: Color,
    pub unread: i64,
}

/// What the viewer may do in a tablo. Views use it to choose their buttons; the server checks again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Abilities {
    /// Upload files and write messages.
    pub contribute: bool,
    /// Change tasks, étapes, events and files, and mark them internal.
    pub edit: bool,
    /// Rename, share, archive and delete the tablo.
    pub manage: bool,
}

/// Tasks done, among those that the viewer can see.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "progress"))]
pub struct Progress {
    pub done: i64,
    pub total: i64,
}

impl Progress {
    /// Rounded down, so that 100 means finished.
    pub fn percent(self) -> i64 {
        (self.done * 100).checked_div(self.total).unwrap_or(0)
    }

    pub fn is_complete(self) -> bool {
        self.total > 0 && self.done == self.total
    }
}

words! {
    /// Which list a tablo is in.
    #[derive(Default)]
    Shelf { #[default] Active = "active", Archived = "archived", Trash = "trash", Templates = "templates" }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct TabloChange {
    pub name: Option<String>,
    pub color: Option<String>,
    pub description: Option<String>,
    pub archived: Option<bool>,
    pub accepts_requests: Option<bool>,
    pub is_template: Option<bool>,
    /// From 1 to 99.
    #[serde(default, deserialize_with = "clearable")]
    pub included_rounds: Clearable<i32>,
    pub version: Option<i32>,
}

/// A new tablo: empty, a copy of another, or a starter.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewTablo {
    pub name: Option<String>,
    pub color: Option<String>,
    pub description: Option<String>,
    /// Ignored, as `version` is.
    pub archived: Option<bool>,
    pub version: Option<i32>,
    pub accepts_requests: Option<bool>,
    pub is_template: Option<bool>,
    pub included_rounds: Option<i32>,
    /// Its étapes, tasks, events and folders come along, and so does whatever is not given here.
    pub copy_of: Option<Uuid>,
    pub starter: Option<Starter>,
    /// Every date moves so that the earliest falls on this. Without it a copy keeps its dates, and a starter begins
    /// today.
    pub start_date: Option<chrono::NaiveDate>,
}

words! {
    /// A plain plan that comes with Tablo.
    Starter { Website = "website", Brand = "brand", Retainer = "retainer" }
}

words! {
    Tab {
        Overview = "overview",
        Etapes = "etapes",
        Tasks = "tasks",
        Files = "files",
        Discussion = "discussion",
        Events = "events",
        Roadmap = "roadmap",
    }
}

impl Tab {
    pub fn path(self, tablo: Uuid) -> String {
        match self {
            Self::Overview => format!("/tablo/{tablo}"),
            tab => format!("/tablo/{tablo}/{tab}"),
        }
    }
}
