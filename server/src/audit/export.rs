//! The audit log as a CSV file, streamed a page at a time.

use axum::body::Body;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use chrono::SecondsFormat;
use futures_util::{StreamExt, stream};
use tablo_model::audit::{AuditAction, AuditEntry, AuditFilter};
use tablo_model::page::{Page, Paging};

use crate::{Admin, Error, Result};

/// The byte order mark is what makes Excel read the file as UTF-8.
const HEADER: &str = "\u{feff}at,actor,action,subject,detail,address\r\n";

pub async fn csv(admin: Admin, filter: AuditFilter) -> Result<Response> {
    let first = super::list(&admin, &filter, &Paging::new(500, None)).await?;
    let mut tx = admin.begin().await?;
    super::record(&mut tx, &admin, AuditAction::Downloaded, None, "audit log").await?;
    tx.commit().await?;

    let pages = stream::try_unfold((admin, filter, Some(first)), async |(admin, filter, page)| {
        let Some(Page { items, next }) = page else { return Ok::<_, Error>(None) };
        let next = match next {
            Some(cursor) => Some(super::list(&admin, &filter, &Paging::new(500, Some(cursor))).await?),
            None => None,
        };
        Ok(Some((rows(items)?, (admin, filter, next))))
    });
    let body = Body::from_stream(stream::iter([Ok(HEADER.into())]).chain(pages));
    Ok(([(CONTENT_TYPE, "text/csv; charset=utf-8"), (CONTENT_DISPOSITION, "attachment; filename=\"audit.csv\"")], body)
        .into_response())
}

fn rows(entries: Vec<AuditEntry>) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(Vec::new());
    for entry in entries {
        let (at, action) = (entry.at.to_rfc3339_opts(SecondsFormat::Secs, true), entry.action.to_string());
        let cells = [
            at,
            entry.actor.unwrap_or_default(),
            action,
            entry.subject.unwrap_or_default(),
            entry.detail,
            entry.address,
        ];
        writer.write_record(cells.map(inert))?;
    }
    Ok(writer.into_inner()?)
}

/// A spreadsheet would run a cell that starts like a formula.
fn inert(cell: String) -> String {
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell }
}
