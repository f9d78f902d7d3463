//! Taking a tablo's content out.

mod archive;
mod folder;
mod tasks;
mod whole_tablo;

use uuid::Uuid;

use crate::http::{Download, Path, Query, Routes};
use crate::{Actor, Result, Staff};

pub(crate) fn routes(routes: Routes) -> Routes {
    routes
        .get("/api/v1/tablos/{tablo}/export.csv", tasks_csv)
        .get("/api/v1/tablos/{tablo}/export.zip", whole_tablo)
        .get("/api/v1/tablos/{tablo}/files.zip", files)
}

async fn tasks_csv(staff: Staff, Path(tablo): Path<Uuid>) -> Result<Download> {
    tasks::download(&staff, tablo).await
}

async fn whole_tablo(actor: Actor, Path(tablo): Path<Uuid>) -> Result<Download> {
    whole_tablo::download(actor, tablo).await
}

async fn files(actor: Actor, Path(tablo): Path<Uuid>, Query(wanted): Query<folder::Wanted>) -> Result<Download> {
    folder::download(actor, tablo, wanted).await
}

/// For one piece of an export.
async fn in_turn<T>(actor: &Actor, work: impl Future<Output = Result<T>>) -> Result<T> {
    let _turn = actor.backend.exports.wait(actor.me.organization_id).await?;
    work.await
}
