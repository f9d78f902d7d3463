use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::approval::Approval;
use crate::etape::Etape;
use crate::event::CalendarEntry;
use crate::page::{Digest, Page};
use crate::request::Request;
use crate::status_update::StatusUpdate;
use crate::tablo::Progress;
use crate::task::{AssignedTask, Task};
use crate::text::Rendered;

/// The Overview tab.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Overview {
    /// Sanitised on the server.
    pub description_html: String,
    /// The latest.
    pub status_update: Option<Rendered<StatusUpdate>>,
    pub progress: Progress,
    pub current_etape: Option<Etape>,
    /// Oldest first. A client gets those that wait for them, and staff all.
    pub waiting: Digest<Approval>,
    /// Likewise, soonest due first.
    pub to_dos: Digest<Task>,
    /// For staff: the changes that clients have asked for, and that are not made yet.
    pub changes_requested: Digest<Approval>,
    /// The open ones, oldest first.
    pub requests: Digest<Request>,
    /// The next events, and the open tasks that are late or due within two weeks. It is cut if more of those are.
    pub next: Digest<CalendarEntry>,
    pub has_approvals: bool,
    pub has_requests: bool,
    pub has_activity: bool,
}

/// What waits for an answer, across tablos.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Waiting {
    pub approvals: Page<Approval>,
    #[serde(default)]
    pub changes_requested: Page<Approval>,
    pub to_dos: Page<AssignedTask>,
    pub requests: Page<Request>,
}

words! {
    Deed {
        AddedTask = "added_task",
        CompletedTask = "completed_task",
        AddedEtape = "added_etape",
        AddedEvent = "added_event",
        UploadedFile = "uploaded_file",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "deed"))]
pub struct Activity {
    pub id: Uuid,
    pub person: Option<Person>,
    pub deed: Deed,
    pub subject_id: Uuid,
    pub subject: String,
    pub internal: bool,
    pub at: Moment,
}
