//! The shape of `sample.json`. `days` are the first and last day, counted from today; `by` is a person's key.

use chrono::NaiveTime;
use serde::Deserialize;
use tablo_model::account::Role;
use tablo_model::color::Color;
use tablo_model::comment::Pin;
use tablo_model::status_update::NewStatusUpdate;
use tablo_model::task::Status;

use super::artwork::Design;

#[derive(Deserialize)]
pub struct Sample {
    pub organization: String,
    pub accent: Color,
    pub people: Vec<SamplePerson>,
    pub tablos: Vec<SampleTablo>,
}

#[derive(Deserialize)]
pub struct SamplePerson {
    pub key: String,
    pub name: String,
    pub email: String,
    pub role: Role,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SampleTablo {
    pub name: String,
    pub color: String,
    pub description: String,
    pub access: Vec<String>,
    pub invites: Vec<String>,
    pub included_rounds: Option<i32>,
    pub status_update: Option<NewStatusUpdate>,
    pub etapes: Vec<SampleEtape>,
    pub events: Vec<SampleEvent>,
    /// Names, and whether each is internal.
    pub folders: Vec<(String, bool)>,
    pub files: Vec<SampleFile>,
    pub messages: Vec<SampleMessage>,
    pub comments: Vec<SampleFeedback>,
    pub approvals: Vec<SampleFeedback>,
    pub requests: Vec<SampleFeedback>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SampleFeedback {
    /// The title of the item, or of the request.
    pub on: String,
    pub by: String,
    pub hours_ago: i64,
    pub text: String,
    pub internal: bool,
    pub due_in_days: Option<i64>,
    pub is_sign_off: bool,
    pub approved_with: Option<String>,
    pub changes_asked: Option<String>,
    pub pin: Option<Pin>,
    pub resolved: bool,
    /// It answers the comment before it.
    pub is_reply: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SampleEtape {
    pub title: String,
    pub description: String,
    pub days: Option<(i64, i64)>,
    pub internal: bool,
    pub tasks: Vec<SampleTask>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SampleTask {
    pub labels: Vec<String>,
    pub title: String,
    pub description: String,
    pub status: Status,
    pub by: Option<String>,
    pub days: Option<(i64, i64)>,
    pub internal: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SampleEvent {
    pub recurrence: Option<String>,
    pub title: String,
    pub location: String,
    pub days: (i64, i64),
    pub at: Option<NaiveTime>,
    pub internal: bool,
}

/// It is a text, a design or a link.
#[derive(Deserialize)]
pub struct SampleFile {
    pub name: String,
    pub folder: Option<String>,
    #[serde(default)]
    pub text: String,
    pub design: Option<Design>,
    pub url: Option<String>,
    /// It is the next version of the file with its name, and comes once the first round is over.
    pub what_changed: Option<String>,
    #[serde(default)]
    pub is_draft: bool,
    /// The title of the task that it is attached to.
    pub on: Option<String>,
    pub by: String,
    pub hours_ago: i64,
}

#[derive(Deserialize)]
pub struct SampleMessage {
    pub by: String,
    pub hours_ago: i64,
    pub body: String,
    /// The name of a file that it carries.
    pub with: Option<String>,
    #[serde(default)]
    pub internal: bool,
}
