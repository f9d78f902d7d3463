//! Each organization's portal: which one a visitor means, how it looks, and where it is.

pub(crate) mod api;
pub mod domains;
pub mod handoff;
mod home_screen;
pub mod logo;
pub mod recovery;

use tablo_model::Refusal;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use crate::platform::links;
use crate::platform::portal::PortalCard;
pub use crate::platform::portal::{OwnDomain, Portal};
use crate::platform::telemetry::{self, TENANT_SLUG_COLLISION, TENANT_SLUG_MISSING, TENANT_UNKNOWN};
use crate::{Actor, Backend, Result, Staff, Surface, Visit};

/// The portal of this organization.
pub async fn of(backend: &Backend, organization: Uuid) -> Result<Portal> {
    let card = sqlx::query_scalar!(
        r#"select portal_of(organizations, domains) as "portal!: PortalCard"
        from organizations left join domains on organization_id = organizations.id and is_active
        where organizations.id = $1"#,
        organization,
    );
    Ok(card.fetch_one(&backend.system).await?.into_portal())
}

/// The other organization whose tablo this is, if the same address is its client and has access to it.
pub async fn holding_for(client: &Actor, tablo: Uuid) -> Result<Option<Uuid>> {
    let found = sqlx::query_scalar!(
        "select organization_id from accounts join access on (organization_id, account_id) = (client_of, accounts.id)
        where email = $1 and client_of <> $2 and tablo_id = $3 and is_active",
        client.me.email,
        client.me.organization_id,
        tablo,
    );
    Ok(found.fetch_optional(&client.backend.system).await?)
}

/// The address at which this organization's clients sign in.
pub async fn login_link(staff: &Staff) -> Result<String> {
    let portal = of(&staff.backend, staff.me.organization_id).await?;
    Ok(links::portal(&staff.backend.settings, &portal, &LocalPath::parse("/login")))
}

/// The organization whose client accounts this visit concerns. On the main app there is none: staff accounts
/// belong to no one organization. On an own domain, the host decides and a slug counts for nothing.
pub async fn tenant(visit: &Visit, slug: Option<&str>) -> Result<Option<Uuid>> {
    match visit.surface {
        Surface::App => return Ok(None),
        Surface::OwnDomain { organization, .. } => return Ok(Some(organization)),
        Surface::Portal => {}
    }
    let database = &visit.backend.system;
    let Some(slug) = slug.map(str::trim).filter(|slug| !slug.is_empty()) else {
        return match sqlx::query_scalar!("select id from organizations limit 2").fetch_all(database).await?[..] {
            [only] if !visit.backend.settings.require_tenant_slug => Ok(Some(only)),
            _ => {
                telemetry::note(TENANT_SLUG_MISSING, Some(visit.address), None, &[]);
                Err(Refusal::TenantMissing.into())
            }
        };
    };
    // Anything but a slug stays out of the query and the log: it could be a token in the wrong place.
    let slug = Some(slug.to_lowercase())
        .filter(|slug| slug.len() <= 16 && slug.bytes().all(|letter| letter.is_ascii_alphanumeric()));
    let found =
        sqlx::query_scalar!("select id from organizations where slug(id) = $1", slug).fetch_all(database).await?;
    if let [only] = found[..] {
        return Ok(Some(only));
    }
    telemetry::note(
        if found.is_empty() { TENANT_UNKNOWN } else { TENANT_SLUG_COLLISION },
        Some(visit.address),
        slug.as_deref(),
        &found,
    );
    Err(Refusal::TenantUnknown.into())
}
