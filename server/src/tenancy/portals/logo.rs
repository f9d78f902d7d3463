use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, Thing};
use uuid::Uuid;

use crate::platform::drawing::pictures;
use crate::platform::drawing::pictures::Fit;
use crate::tenancy::audit;
use crate::{Admin, Backend, Result};

pub async fn set(admin: &Admin, picture: Option<Vec<u8>>) -> Result<()> {
    let image = pictures::shrink_upload(&admin.backend.settings, picture, Fit::Within(400, 400)).await?;
    let id = image.as_ref().map(|_| Uuid::new_v4());
    let mut tx = admin.begin().await?;
    sqlx::query!("update organizations set logo_id = $1", id).execute(&mut *tx).await?;
    sqlx::query!("delete from logos").execute(&mut *tx).await?;
    if let Some(image) = image {
        sqlx::query!("insert into logos values (actor_organization(), $1, $2)", id, image).execute(&mut *tx).await?;
    }
    audit::record(&mut tx, admin, AuditAction::SettingsChanged, None, Detail::Thing(Thing::Logo)).await?;
    Ok(tx.commit().await?)
}

/// Public, because sign-in screens and mail show it.
pub async fn get(backend: &Backend, id: Uuid) -> Result<Vec<u8>> {
    Ok(sqlx::query_scalar!("select image from logos where id = $1", id).fetch_one(&backend.system).await?)
}
