use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::approval::Approval;
use crate::etape::Etape;
use crate::event::Event;
use crate::file::File;
use crate::page::{Digest, Page};
use crate::request::Request;
use crate::task::{AssignedTask, Task};

/// The Overview tab.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Overview {
    /// Sanitised on the server.
    pub description_html: String,
    /// The latest.
    pub status_update: Option<crate::status_update::StatusUpdate>,
    #[serde(default)]
    pub progress: crate::tablo::Progress,
    pub current_etape: Option<Etape>,
    /// Open tasks that are late or due within two weeks, soonest first.
    pub due: Digest<Task>,
    pub events: Digest<Event>,
    pub files: Digest<File>,
    pub activity: Page<Activity>,
    /// Oldest first. A client gets those that wait for them, and staff all.
    pub waiting: Digest<Approval>,
    /// Likewise, soonest due first. They are left out of `due`.
    pub to_dos: Digest<Task>,
    /// The latest of the approvals that wait no longer.
    pub answered: Vec<Approval>,
    /// The latest, open ones first.
    pub requests: Vec<Request>,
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
