//! Where a tablo stands, at a glance.

use chrono::Days;
use tablo_model::overview::Overview;
use tablo_model::page::Paging;
use uuid::Uuid;

use crate::tablos::Workspace;
use crate::{Actor, Result, activity, etapes, events, files, markdown, tasks};

const DUE_WITHIN: Days = Days::new(14);

pub async fn get(actor: &Actor, tablo: Uuid, activity_cursor: Option<String>) -> Result<Overview> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let today = actor.today();
    // The current étape is the first with work left; one without tasks counts until its date has passed.
    let found = sqlx::query!(
        r#"select description,
            (select id from etapes
                where tablo_id = $1 and coalesce(
                    (select bool_or(status <> 'done') from task_counts where (tablo_id, etape_id) = ($1, etapes.id) and tasks > 0),
                    due_date >= $2, true)
                order by position, id limit 1) as current_etape,
            array(select id from tasks where tablo_id = $1 and status <> 'done' and due_date <= $3
                order by due_date, id limit 8) as "due!",
            array(select id from files where tablo_id = $1 and deleted_at is null order by uploaded_at desc limit 5) as "files!"
        from tablos where id = $1"#,
        tablo,
        today,
        today + DUE_WITHIN,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    Ok(Overview {
        description_html: markdown::to_html(&found.description),
        current_etape: etapes::read(&mut workspace, found.current_etape.as_slice()).await?.pop(),
        due: tasks::read(&mut workspace.tx, Some(tablo), &found.due, tasks::Detail::Summary).await?,
        events: events::upcoming(&mut workspace, 4).await?,
        files: files::read(&mut workspace, &found.files).await?,
        activity: activity::list(&mut workspace, &Paging::new(10, activity_cursor)).await?,
    })
}
