//! What all that goes to the trash has in common. Row-level security hides it from every statement that does not ask.

use chrono::{DateTime, TimeDelta, Utc};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::item::ItemKind;
use tablo_model::tablo::TRASH_DAYS;

use crate::Result;
use crate::tenancy::tablos::Workspace;

/// Into the trash, or out of it.
#[derive(Clone, Copy)]
pub enum Way {
    In,
    Out,
}

/// A subject calls this, sets `deleted_at` of its rows to the answer, and then calls [`finish`].
pub async fn begin(workspace: &mut Workspace, way: Way) -> Result<Option<DateTime<Utc>>> {
    show(workspace, true).await?;
    Ok(matches!(way, Way::In).then(|| workspace.actor.backend.now()))
}

/// Writes the audit entry. Returns how many were moved.
pub async fn finish(workspace: &mut Workspace, way: Way, kind: ItemKind, titles: Vec<String>) -> Result<usize> {
    show(workspace, false).await?;
    let action = match way {
        Way::In => AuditAction::Deleted,
        Way::Out => AuditAction::Restored,
    };
    match &titles[..] {
        [] => {}
        [title] => workspace.audit(action, None, Detail::item(kind, title)).await?,
        several => workspace.audit(action, None, Detail::Several { kind, count: several.len() }).await?,
    }
    Ok(titles.len())
}

/// Shows or hides what is in the trash, to the transaction's next statements.
pub async fn show(workspace: &mut Workspace, is_shown: bool) -> Result<()> {
    let state = if is_shown { "open" } else { "" };
    sqlx::query!("select from set_config('tablo.trash', $1, true)", state).execute(&mut *workspace.tx).await?;
    Ok(())
}

pub fn kept_after(workspace: &Workspace) -> DateTime<Utc> {
    workspace.actor.backend.now() - TimeDelta::days(TRASH_DAYS)
}
