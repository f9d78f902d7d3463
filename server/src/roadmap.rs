//! The étapes and tasks that fall in a window of time, and those that have no dates yet.

use chrono::NaiveDate;
use tablo_model::page::{Page, Paging};
use tablo_model::roadmap::{Bar, BarKind, Roadmap, Window};
use tablo_model::task::{Status, Task};
use tablo_model::validate;
use uuid::Uuid;

use crate::paging::Keyset;
use crate::tablos::Workspace;
use crate::tasks::{self, Detail};
use crate::{Actor, Result, etapes};

pub async fn get(
    actor: &Actor,
    tablo: Uuid,
    window: Window,
    cursor: Option<String>,
    undated_cursor: Option<String>,
) -> Result<Roadmap> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    validate::date_range(("date", Some(window.first)), ("date", Some(window.last)))?;
    let is_first_undated_page = undated_cursor.is_none();
    let dated = dated_tasks(&mut workspace, window, cursor).await?;
    let undated = undated_tasks(&mut workspace, undated_cursor).await?;
    let etape_ids = sqlx::query_scalar!("select id from etapes where tablo_id = $1 order by position, id", tablo)
        .fetch_all(&mut *workspace.tx)
        .await?;

    let tasks_of = |etape: Option<Uuid>| dated.items.iter().filter(move |task| task.etape_id == etape).map(task_bar);
    let mut rows: Vec<_> = tasks_of(None).collect();
    let mut undated_rows = Vec::new();
    for etape in etapes::read(&mut workspace, &etape_ids).await? {
        let bar = Bar {
            id: etape.id,
            kind: BarKind::Etape,
            title: etape.title,
            start_date: etape.start_date,
            due_date: etape.due_date,
            percent_done: etape.progress.percent(),
            internal: etape.internal,
        };
        if bar.span().is_none() && is_first_undated_page {
            undated_rows.push(bar.clone());
        }
        let is_in_window = bar.span().is_some_and(|(first, last)| first <= window.last && last >= window.first);
        if is_in_window || tasks_of(Some(etape.id)).next().is_some() {
            rows.push(bar);
            rows.extend(tasks_of(Some(etape.id)));
        }
    }
    undated_rows.extend(undated.items.iter().map(task_bar));
    Ok(Roadmap {
        rows: Page { items: rows, next: dated.next },
        undated: Page { items: undated_rows, next: undated.next },
    })
}

async fn dated_tasks(workspace: &mut Workspace, window: Window, cursor: Option<String>) -> Result<Page<Task>> {
    let keyset =
        Keyset::new(&Paging::new(100, cursor), (NaiveDate::from_yo_opt(1, 1).unwrap_or_default(), Uuid::nil()))?;
    let rows = sqlx::query!(
        r#"select id, first_day as "first_day!" from tasks
        where tablo_id = $1 and last_day >= $2 and first_day <= $3 and (first_day, id) > ($4, $5)
        order by first_day, id limit $6"#,
        workspace.tablo,
        window.first,
        window.last,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    tasks::read_page(workspace, keyset.page(rows, |row| (row.first_day, row.id)).map(|row| row.id), Detail::Summary)
        .await
}

async fn undated_tasks(workspace: &mut Workspace, cursor: Option<String>) -> Result<Page<Task>> {
    let keyset = Keyset::new(&Paging::new(20, cursor), Uuid::nil())?;
    let ids = sqlx::query_scalar!(
        "select id from tasks where tablo_id = $1 and first_day is null and id > $2 order by first_day, id limit $3",
        workspace.tablo,
        keyset.after,
        keyset.rows_to_fetch(),
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    tasks::read_page(workspace, keyset.page(ids, |id| *id), Detail::Summary).await
}

fn task_bar(task: &Task) -> Bar {
    Bar {
        id: task.id,
        kind: BarKind::Task,
        title: task.title.clone(),
        start_date: task.start_date,
        due_date: task.due_date,
        percent_done: if task.status == Status::Done { 100 } else { 0 },
        internal: task.internal,
    }
}
