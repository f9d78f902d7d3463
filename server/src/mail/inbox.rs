//! Where mail goes when no SMTP server is set: files in the data directory, shown at `/dev/mail`.

use std::path::PathBuf;

use axum::response::Html;
use minijinja::value::Serde;
use minijinja::{Environment, context};
use tablo_model::Refusal;
use uuid::Uuid;

pub use super::letter::Rendered;
use crate::error::require;
use crate::{Backend, Result, Visit};

const SHOWN: usize = 50;

fn folder(backend: &Backend) -> PathBuf {
    backend.settings.data_dir.join("mail")
}

pub(super) async fn keep(backend: &Backend, mail: &Rendered) -> anyhow::Result<()> {
    let path = folder(backend).join(Uuid::now_v7().to_string());
    tokio::fs::create_dir_all(folder(backend)).await?;
    tokio::fs::write(&path, serde_json::to_vec(mail)?).await?;
    Ok(tokio::fs::rename(&path, path.with_extension("json")).await?)
}

/// The latest mails, newest first.
pub fn latest(backend: &Backend) -> anyhow::Result<Vec<Rendered>> {
    let entries = std::fs::read_dir(folder(backend)).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).filter(|path| path.extension().is_some()).collect();
    paths.sort();
    paths.iter().rev().take(SHOWN).map(|path| Ok(serde_json::from_slice(&std::fs::read(path)?)?)).collect()
}

pub(crate) async fn page(visit: Visit) -> Result<Html<String>> {
    let settings = &visit.backend.settings;
    require(settings.smtp_url.is_none() && settings.is_local(), Refusal::NotFound)?;
    let backend = visit.backend.clone();
    let mails = tokio::task::spawn_blocking(move || latest(&backend)).await??;
    let bodies = mails.iter().map(|mail| {
        let body = mail.html.split_once("<body").and_then(|(_, rest)| rest.split_once('>'));
        (mail, body.map_or("", |(_, body)| body.trim_end_matches("</body>\n</html>")))
    });
    let facts = context! { mails => Serde(&bodies.collect::<Vec<_>>()), language => visit.locale.as_str() };
    let html = Environment::new().render_named_str("inbox.html", include_str!("../../mails/inbox.html"), facts);
    Ok(Html(html.map_err(anyhow::Error::from)?))
}
