//! Tells Postgres's planner that tables have grown.

use crate::Backend;

/// Fewer rows than this do not make a plan slow, however bad it is.
const MANY_ROWS: usize = 1000;

/// Each connection keeps its plans until a table is analysed, which Postgres does by itself only a minute later. A plan
/// made for a handful of tasks would meanwhile read all of them. Naming the columns leaves out the slow text indexes.
pub(crate) async fn after_adding(backend: &Backend, rows: usize) {
    if rows < MANY_ROWS {
        return;
    }
    let analysis = sqlx::raw_sql(
        "analyze (skip_locked) tasks (organization_id, tablo_id, id, status, etape_id, assignee_id, deleted_at),
            etapes (organization_id, tablo_id, id), events (organization_id, tablo_id, id, deleted_at),
            activity (organization_id, tablo_id), task_counts",
    );
    if let Err(error) = analysis.execute(&backend.system).await {
        tracing::warn!("the planner's statistics were not renewed: {error}");
    }
}
