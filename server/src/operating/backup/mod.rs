//! The database and the files together, in one zip. `docs/backups.md` describes the format.

mod archive;
pub mod automatic;
mod restore;
mod retention;
pub(crate) mod shelf;
mod take;

use std::collections::BTreeMap;

pub use archive::Archive;
pub use restore::restore;
use serde::{Deserialize, Serialize};
pub use take::{incomplete_name, take};

/// Rises when an older Tablo could no longer read the archive.
const FORMAT: u32 = 1;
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
}

/// What a backup or a restore has covered.
#[derive(Default)]
pub struct Summary {
    pub tables: usize,
    pub files: usize,
    pub bytes: u64,
    /// Stored objects that are gone, or no longer match their SHA-256.
    pub damaged: Vec<String>,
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
