//! Backups of the database and the files. `docs/backups.md` describes the formats.

mod archive;
pub mod automatic;
mod copies;
mod copying;
mod draft;
mod find;
mod night;
mod restore;
mod retention;
pub(crate) mod shelf;
mod take;

use std::collections::BTreeMap;

pub use archive::Archive;
pub use restore::{Allowed, restore};
use serde::{Deserialize, Serialize};
pub use take::{incomplete_name, take};

const MANIFEST: &str = "manifest.json";
const JOBS: &str = "jobs.json";

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    /// The last migration that the database had.
    schema: i64,
    tablo_version: String,
    taken_at: chrono::DateTime<chrono::Utc>,
    /// Each table's columns, in the order of its entry.
    tables: BTreeMap<String, Vec<String>>,
    /// Of every other entry.
    sha256: BTreeMap<String, String>,
    /// As in [`Summary`].
    damaged: Vec<String>,
    #[serde(default, skip_serializing_if = "Files::are_inside")]
    files: Files,
}

/// Where the files of a backup are. Each `sha256` is by `ORGANIZATION/OBJECT`.
#[derive(Default, Serialize, Deserialize)]
#[serde(tag = "place", rename_all = "snake_case")]
enum Files {
    #[default]
    Inside,
    /// Among the copies that all nights share, under their names with this suffix.
    Beside { suffix: String, sha256: BTreeMap<String, String> },
    /// The backup has only the database.
    InTheStore { sha256: BTreeMap<String, String> },
}

impl Files {
    /// A new format is one that an older Tablo could not read.
    const NEWEST_FORMAT: u32 = 2;

    fn are_inside(&self) -> bool {
        matches!(self, Self::Inside)
    }

    fn format(&self) -> u32 {
        if self.are_inside() { 1 } else { 2 }
    }
}

/// What a backup or a restore has covered.
#[derive(Default)]
pub struct Summary {
    pub tables: usize,
    pub files: usize,
    pub bytes: u64,
    /// Stored objects that are gone, or no longer match their SHA-256.
    pub damaged: Vec<String>,
    /// The files that were whole when the backup was taken, and are missing from it or damaged now.
    pub lost: Vec<String>,
    pub has_only_the_database: bool,
}

impl Summary {
    fn with_every_copy(self) -> anyhow::Result<Self> {
        anyhow::ensure!(
            self.lost.is_empty(),
            "the backup is damaged or incomplete. `tablo restore --skip-damaged` restores all but these files:\n{}",
            self.lost.join("\n")
        );
        Ok(self)
    }
}

/// Gets the name of a step, and how much of how much is done.
pub type Progress<'a> = &'a (dyn Fn(&str, u64, u64) + Sync);

fn table_entry(table: &str) -> String {
    format!("tables/{table}.tsv")
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The table and its columns, as `copy` wants them.
fn copy_target(table: &str, columns: &[String]) -> String {
    format!("{} ({})", quoted(table), columns.iter().map(|column| quoted(column)).collect::<Vec<_>>().join(", "))
}
