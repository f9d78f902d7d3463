//! Where mail goes when no SMTP server is set: files in the data directory, shown at `/dev/mail`.

use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};
use uuid::Uuid;

pub use super::letter::Rendered;
use super::letter::{Letter, THUMBNAIL_ID};
use crate::Backend;

const SHOWN: usize = 50;

fn folder(backend: &Backend) -> PathBuf {
    backend.settings.data_dir.join("mail")
}

pub(super) async fn keep(backend: &Backend, letter: &Letter) -> anyhow::Result<()> {
    let mut mail = letter.render()?;
    if let Some(picture) = &letter.thumbnail {
        let source = format!("data:image/*;base64,{}", BASE64_STANDARD.encode(picture));
        mail.html = mail.html.replace(&format!("cid:{THUMBNAIL_ID}"), &source);
    }
    let path = folder(backend).join(Uuid::now_v7().to_string());
    tokio::fs::create_dir_all(folder(backend)).await?;
    tokio::fs::write(&path, serde_json::to_vec(&mail)?).await?;
    Ok(tokio::fs::rename(&path, path.with_extension("json")).await?)
}

/// The latest mails, newest first.
pub fn latest(backend: &Backend) -> anyhow::Result<Vec<Rendered>> {
    let entries = std::fs::read_dir(folder(backend)).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).filter(|path| path.extension().is_some()).collect();
    paths.sort();
    paths.iter().rev().take(SHOWN).map(|path| Ok(serde_json::from_slice(&std::fs::read(path)?)?)).collect()
}
