//! Finishing a task that repeats makes the next.

use tablo_formats::calendar::recurrence::Rule;
use tablo_model::history::Altered;
use tablo_model::task::Task;
use tablo_model::validate;
use uuid::Uuid;

use super::history::{self, Entry};
use crate::Result;
use crate::platform::markdown::checklist;
use crate::tenancy::tablos::Workspace;

/// It follows on from the finished task's date, or from today if that has none. Returns its id.
pub async fn make_next(workspace: &mut Workspace, done: &Task) -> Result<Option<Uuid>> {
    let Some(rule) = done.recurrence.as_deref().map(Rule::stored) else { return Ok(None) };
    let day = done.due_date.or(done.start_date).unwrap_or(workspace.actor.today());
    let Some((next_day, rule)) = rule.next_round(day) else { return Ok(None) };
    let start_date = validate::shifted("start_date", done.start_date, (next_day - day).num_days())?;
    let due_date = (done.due_date.is_some() || done.start_date.is_none()).then_some(next_day);

    let id = Uuid::now_v7();
    let is_made = sqlx::query_scalar!(
        r#"select make_next_task($1, $2, $3, $4, $5, $6, $7) as "is_made!""#,
        workspace.tablo,
        done.id,
        id,
        start_date,
        due_date,
        rule.to_string(),
        checklist::reopened(&done.description),
    );
    if !is_made.fetch_one(&mut *workspace.tx).await? {
        return Ok(None);
    }
    history::record(workspace, vec![Entry::plain(id, Altered::Created)]).await?;
    Ok(Some(id))
}
