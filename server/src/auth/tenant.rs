//! Which organization a visitor of the portal means.

use tablo_model::Refusal;
use uuid::Uuid;

use crate::{Result, Surface, Visit};

/// The organization whose client accounts this visit concerns. On the main app there is none: staff accounts
/// belong to no one organization.
pub async fn resolve(visit: &Visit, slug: Option<&str>) -> Result<Option<Uuid>> {
    if visit.surface == Surface::App {
        return Ok(None);
    }
    let database = &visit.backend.system;
    let slug = slug.map(|slug| slug.trim().to_lowercase()).filter(|slug| !slug.is_empty());
    let (candidates, refusal) = match slug {
        Some(slug) if slug.bytes().all(|digit| digit.is_ascii_hexdigit()) => {
            let found = sqlx::query_scalar!("select id from organizations where slug(id) = $1", slug);
            (found.fetch_all(database).await?, Refusal::TenantUnknown)
        }
        Some(_) => (Vec::new(), Refusal::TenantUnknown),
        None if visit.backend.settings.require_tenant_slug => (Vec::new(), Refusal::TenantMissing),
        None => (
            sqlx::query_scalar!("select id from organizations limit 2").fetch_all(database).await?,
            Refusal::TenantMissing,
        ),
    };
    match candidates[..] {
        [only] => Ok(Some(only)),
        _ => Err(refusal.into()),
    }
}
