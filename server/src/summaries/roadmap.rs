//! The étapes and tasks that fall in a window of time, and those that have no dates yet.

use chrono::NaiveDate;
use tablo_model::etape::Etape;
use tablo_model::page::{Page, Paging};
use tablo_model::roadmap::{Bar, BarKind, Roadmap, Window};
use tablo_model::task::{Status, Task};
use tablo_model::validate;
use uuid::Uuid;

use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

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
    let dated =
        Keyset::new(&Paging::new(100, cursor), (NaiveDate::from_yo_opt(1, 1).unwrap_or_default(), Uuid::nil()))?
            .whole_if_printed(actor);
    let undated = Keyset::new(&Paging::new(20, undated_cursor), Uuid::nil())?.whole_if_printed(actor);
    let found = sqlx::query!(
        r#"select array(select etape from etape_cards where tablo_id = $1 order by position, id)
                   as "etapes!: Vec<Etape>",
               array(select bare from matching_tasks($1, null, null, null, null, false)
                     where last_day >= $2 and first_day <= $3 and (first_day, id) > ($4, $5)
                     order by first_day, id limit $6) as "dated!: Vec<Task>",
               array(select bare from matching_tasks($1, null, null, null, null, false)
                     where first_day is null and id > $7 order by first_day, id limit $8) as "undated!: Vec<Task>""#,
        tablo,
        window.first,
        window.last,
        dated.after.0,
        dated.after.1,
        dated.rows_to_fetch(),
        undated.after,
        undated.rows_to_fetch(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let dated = dated.page(found.dated, |task| (task.start_date.or(task.due_date).unwrap_or_default(), task.id));
    let undated = undated.page(found.undated, |task| task.id);

    let tasks_of = |etape: Option<Uuid>| dated.items.iter().filter(move |task| task.etape_id == etape).map(task_bar);
    let mut rows: Vec<_> = tasks_of(None).collect();
    let mut undated_rows = Vec::new();
    for etape in found.etapes {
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
