//! The whole mail behind a comment or a message. Staff and its author can read it.

use serde::Serialize;
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::http::{Download, Path, Routes};
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

pub fn routes(routes: Routes) -> Routes {
    routes.get("/api/v1/tablo-data/{tablo}/mails/{mail}", get)
}

#[derive(Serialize)]
pub struct Original {
    /// That of its comment or message.
    id: Uuid,
    text: String,
}

pub(super) async fn keep(workspace: &mut Workspace, id: Uuid, address: &[u8], new: &str, whole: &str) -> Result<()> {
    sqlx::query!("select from keep_mail($1, $2, $3, $4, $5)", workspace.tablo, id, address, new, whole)
        .execute(&mut *workspace.tx)
        .await?;
    Ok(())
}

/// Also that of a reply which is held.
async fn get(actor: Actor, Path((tablo, id)): Path<(Uuid, Uuid)>) -> Result<Download> {
    let text = sqlx::query_scalar!(
        r#"select whole_text as "text!" from mails where (tablo_id, id) = ($1, $2)
           union all select whole_text from held_replies where (tablo_id, id) = ($1, $2)"#,
        tablo,
        id,
    );
    Ok(Download::of(text.fetch_one(&mut *Workspace::to_read(&actor, tablo).await?.tx).await?))
}

pub async fn list(actor: &Actor, tablo: Uuid, paging: &Paging) -> Result<Page<Original>> {
    let keyset = Keyset::new(paging, Uuid::nil())?;
    let mails = sqlx::query_as!(
        Original,
        "select id, whole_text as text from mails where tablo_id = $1 and id > $2 order by id limit $3",
        tablo,
        keyset.after,
        keyset.rows_to_fetch(),
    );
    Ok(keyset.page(mails.fetch_all(&mut *Workspace::to_read(actor, tablo).await?.tx).await?, |mail| mail.id))
}
