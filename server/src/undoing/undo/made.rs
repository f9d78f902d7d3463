//! What a change made goes to the trash with its undo, unless someone has worked on it since.

use tablo_model::item::ItemKind;
use uuid::Uuid;

use crate::Result;
use crate::changes::deleted::Way;
use crate::changes::undo_steps::{Steps, digests};
use crate::tenancy::tablos::Workspace;
use crate::undoing::trash;

/// Returns how many stay.
pub async fn take_back(workspace: &mut Workspace, steps: &Steps) -> Result<usize> {
    let now = digests(workspace, &steps.made).await?;
    let edited = steps.made_as.iter().filter(|(id, then)| now.get(id).is_some_and(|now| now != *then));
    let edited: Vec<_> = edited.map(|(id, _)| *id).collect();
    let mut kept = 0;
    // Tasks first, because an étape stays for as long as it has one.
    for kind in [ItemKind::Task, ItemKind::Etape, ItemKind::Event] {
        let made: Vec<_> = steps.made.iter().filter(|made| made.0 == kind).map(|made| made.1).collect();
        if made.is_empty() {
            continue;
        }
        let items = match kind {
            ItemKind::Task => tasks(workspace, &made).await?,
            ItemKind::Etape => etapes(workspace, &made, &edited).await?,
            _ => events(workspace, &made, &edited).await?,
        };
        let untouched: Vec<_> = items.iter().filter(|item| !item.is_in_use).map(|item| item.id).collect();
        trash::move_many(workspace, kind, &untouched, Way::In).await?;
        // An étape that only follows its tasks was not changed itself.
        let counts = |item: &&Item| item.is_in_use && (kind == ItemKind::Task || edited.contains(&item.id));
        kept += items.iter().filter(counts).count();
    }
    Ok(kept)
}

struct Item {
    id: Uuid,
    is_in_use: bool,
}

async fn tasks(workspace: &mut Workspace, ids: &[Uuid]) -> Result<Vec<Item>> {
    let items = sqlx::query_as!(
        Item,
        r#"select id, file_ids <> '{}' or exists (
               select from task_history where (tablo_id, task_id) = ($1, tasks.id) and what <> 'created'
               union all select from comments where (tablo_id, subject_id) = ($1, tasks.id)
               union all select from approvals where (tablo_id, subject_id) = ($1, tasks.id)) as "is_in_use!"
           from tasks where tablo_id = $1 and id = any ($2)"#,
        workspace.tablo,
        ids,
    );
    Ok(items.fetch_all(&mut *workspace.tx).await?)
}

async fn etapes(workspace: &mut Workspace, ids: &[Uuid], edited: &[Uuid]) -> Result<Vec<Item>> {
    let items = sqlx::query_as!(
        Item,
        r#"select id, id = any ($3) or exists (
               select from tasks where (tablo_id, etape_id) = ($1, etapes.id)
               union all select from approvals where (tablo_id, subject_id) = ($1, etapes.id)) as "is_in_use!"
           from etapes where tablo_id = $1 and id = any ($2)"#,
        workspace.tablo,
        ids,
        edited,
    );
    Ok(items.fetch_all(&mut *workspace.tx).await?)
}

/// All of a series stays together.
async fn events(workspace: &mut Workspace, ids: &[Uuid], edited: &[Uuid]) -> Result<Vec<Item>> {
    let items = sqlx::query_as!(
        Item,
        r#"select id, coalesce(first_id, id) = any (array(
               select coalesce(first_id, id) from events where tablo_id = $1 and id = any ($3))) as "is_in_use!"
           from events where tablo_id = $1 and id = any ($2)"#,
        workspace.tablo,
        ids,
        edited,
    );
    Ok(items.fetch_all(&mut *workspace.tx).await?)
}
