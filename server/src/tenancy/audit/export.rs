//! The audit log as a CSV file, streamed a page at a time.

use axum::body::Body;
use chrono::SecondsFormat;
use futures_util::{StreamExt, stream};
use tablo_formats::sheets::csv_export;
use tablo_model::audit::{AuditAction, AuditEntry, AuditFilter};
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::page::Paging;

use crate::http::Download;
use crate::platform::paging;
use crate::{Admin, Error, Result};

const HEADER: &str = "at,actor,action,subject,detail,address\r\n";

pub async fn csv(admin: Admin, filter: AuditFilter) -> Result<Download> {
    // A bad filter must be refused before the answer has begun.
    super::list(&admin, &filter, &Paging::new(1, None)).await?;
    let mut tx = admin.begin().await?;
    super::record(&mut tx, &admin, AuditAction::Downloaded, None, Detail::Thing(Thing::AuditLog)).await?;
    tx.commit().await?;

    let pages = paging::walk(move |paging| {
        let (admin, filter) = (admin.clone(), filter.clone());
        async move { super::list(&admin, &filter, &paging).await }
    });
    let rows = pages.map(|entries| Ok::<_, Error>(csv_export::rows(b',', entries?.into_iter().map(cells))?));
    let header = stream::iter([Ok([csv_export::BYTE_ORDER_MARK, HEADER].concat().into_bytes())]);
    Ok(Download::named("audit.csv", csv_export::CONTENT_TYPE, Body::from_stream(header.chain(rows))))
}

fn cells(entry: AuditEntry) -> [String; 6] {
    let (at, action) = (entry.at.to_rfc3339_opts(SecondsFormat::Secs, true), entry.action.to_string());
    [at, entry.actor.unwrap_or_default(), action, entry.subject.unwrap_or_default(), entry.detail, entry.address]
}
