use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::etape::Etape;
use crate::event::Event;
use crate::file::File;
use crate::page::Page;
use crate::task::Task;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Overview {
    /// Sanitised on the server.
    pub description_html: String,
    pub current_etape: Option<Etape>,
    /// Open tasks that are late or due within two weeks, soonest first.
    pub due: Vec<Task>,
    pub events: Vec<Event>,
    pub files: Vec<File>,
    pub activity: Page<Activity>,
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
pub struct Activity {
    pub id: Uuid,
    pub person: Option<Person>,
    pub deed: Deed,
    pub subject_id: Uuid,
    pub subject: String,
    pub internal: bool,
    pub at: Moment,
}
