//! A tablo's tasks as CSV, in the columns that the import reads back.

use std::collections::HashSet;

use axum::body::Body;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use tablo_formats::sheets::csv_export;
use tablo_model::account::Locale;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use tablo_model::task::{Task, TaskField, TaskFilter};
use uuid::Uuid;

use crate::http::Download;
use crate::planning::tasks;
use crate::platform::paging;
use crate::tenancy::tablos::{Workspace, view_as};
use crate::{Actor, Result, Staff};

pub async fn download(staff: &Staff, tablo: Uuid) -> Result<Download> {
    let mut workspace = Workspace::to_read(staff, tablo).await?;
    workspace.audit(AuditAction::Downloaded, None, Detail::Thing(Thing::TasksAsCsv)).await?;
    let (name, actor) = (format!("{}.csv", workspace.name()), view_as::actor_for_download(staff, &workspace));
    workspace.commit().await?;
    Ok(Download::named(&name, csv_export::CONTENT_TYPE, Body::from_stream(csv(actor, tablo).await?)))
}

pub async fn csv(actor: Actor, tablo: Uuid) -> Result<impl Stream<Item = Result<Vec<u8>>>> {
    // Excel splits columns at the list separator of its own language.
    let separator = if actor.me.locale == Locale::French { b';' } else { b',' };
    let hidden = sqlx::query_scalar!("select id from etapes where tablo_id = $1 and internal", tablo);
    let hidden: HashSet<_> =
        hidden.fetch_all(&mut *Workspace::to_read(&actor, tablo).await?.tx).await?.into_iter().collect();
    let header = csv_export::rows(separator, [TaskField::ALL.iter().map(ToString::to_string)])?;
    let pages = paging::walk(move |paging| {
        let actor = actor.clone();
        async move { super::in_turn(&actor, tasks::list(&actor, tablo, &TaskFilter::default(), &paging)).await }
    });
    let rows = pages.and_then(move |tasks| {
        let row = |task: &Task| {
            TaskField::ALL
                .iter()
                .map(|field| tasks::fields::write_cell(task, *field, &hidden).unwrap_or_default())
                .collect::<Vec<_>>()
        };
        std::future::ready(csv_export::rows(separator, tasks.iter().map(row)).map_err(Into::into))
    });
    Ok(stream::iter([Ok([csv_export::BYTE_ORDER_MARK.as_bytes(), &header].concat())]).chain(rows))
}
