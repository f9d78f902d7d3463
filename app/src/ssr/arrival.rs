//! What must be settled before a page is rendered: whose portal it is, and whether the viewer belongs elsewhere.

use axum::response::Response;
use tablo_model::Refusal;
use tablo_model::account::slug;
use tablo_model::link::LocalPath;
use tablo_server::organizations::settings::switch_to;
use tablo_server::portals::{self, Portal, handoff};
use tablo_server::web::{redirect, to_sign_in};
use tablo_server::{Error, Result, Surface, Visit, tablos};

/// The pages that a visitor may open, besides [`LINK_PAGES`]. Every other one sends them to sign in.
const SIGN_IN_PAGES: [&str; 4] = ["/login", "/forgot-password", "/magic-link", "/two-factor"];
/// These open a mailed link, and tell whoever is signed in if it is not theirs.
const LINK_PAGES: [&str; 5] = ["/reset-password", "/set-password", "/accept-invite", "/auth/callback", "/setup"];
const ENROLMENT_PAGE: &str = "/two-factor/setup";

pub enum Arrival {
    /// On the portal, with its organization if that is known.
    Render(Option<Portal>),
    Leave(Response),
}

/// `route` is absent for a page that does not exist.
pub async fn settle(visit: &mut Visit, wanted: &LocalPath, route: Option<&str>) -> Result<Arrival> {
    let is_one_of = |pages: &[&str]| route.is_some_and(|route| pages.contains(&route));
    let is_protected = route.is_some() && !is_one_of(&SIGN_IN_PAGES) && !is_one_of(&LINK_PAGES);
    // Links inside the portal carry no slug, and the browser may have signed in to another organization since.
    if let (Surface::Portal, Some(client), Some(tablo), None) =
        (visit.surface, &visit.actor, tablo_in(wanted), wanted.parameter("tenant"))
        && let Some(organization) = portals::holding_for(client, tablo).await?
    {
        return Ok(Arrival::Leave(redirect(wanted.with("tenant", Some(&slug(organization))))));
    }
    let portal = portal_of(visit, wanted.parameter("tenant"), route.is_some() && !is_protected).await?;
    if visit.surface == Surface::Portal && !is_one_of(&LINK_PAGES) {
        // A link to another organization's portal leads to its sign-in.
        visit
            .actor
            .take_if(|actor| Some(actor.me.organization_id) != portal.as_ref().map(|portal| portal.organization));
    }
    if !is_protected {
        return Ok(Arrival::Render(portal));
    }
    if let Some(portal) = &portal
        && let Some(url) = handoff::onward(visit, portal, wanted).await?
    {
        return Ok(Arrival::Leave(redirect(url)));
    }
    follow_tablo(visit, wanted).await?;
    Ok(match &visit.actor {
        None => Arrival::Leave(to_sign_in(wanted)),
        Some(actor) if actor.me.must_enrol() && route != Some(ENROLMENT_PAGE) => {
            Arrival::Leave(redirect(LocalPath::parse(ENROLMENT_PAGE).resuming_at(wanted)))
        }
        Some(_) => Arrival::Render(portal),
    })
}

async fn portal_of(visit: &Visit, tenant: Option<String>, is_public_page: bool) -> Result<Option<Portal>> {
    let own = visit.actor.as_ref().map(|actor| actor.me.organization_id);
    let organization = match (visit.surface, own, tenant.as_deref()) {
        (Surface::App, ..) => None,
        (_, Some(own), tenant) if tenant.is_none_or(|tenant| tenant.eq_ignore_ascii_case(&slug(own))) => Some(own),
        // The sign-in page that comes next reports the missing slug, and once is enough.
        (Surface::Portal, None, None) if !is_public_page => None,
        (.., tenant) => match portals::tenant(visit, tenant).await {
            Err(Error::Refused(Refusal::TenantMissing | Refusal::TenantUnknown)) => None,
            found => found?,
        },
    };
    match organization {
        Some(organization) => Ok(Some(portals::of(&visit.backend, organization).await?)),
        None => Ok(None),
    }
}

/// A link to a tablo in another of someone's organizations switches to it.
async fn follow_tablo(visit: &mut Visit, wanted: &LocalPath) -> Result<()> {
    let (Some(tablo), Ok(staff)) = (tablo_in(wanted), visit.staff()) else { return Ok(()) };
    let there = tablos::in_organization_of(&staff, tablo).await?;
    if there.me.organization_id != staff.me.organization_id {
        switch_to(&staff, there.me.organization_id, false).await?;
        visit.actor = Some(there);
    }
    Ok(())
}

fn tablo_in(path: &LocalPath) -> Option<uuid::Uuid> {
    path.as_str().strip_prefix("/tablo/")?.split(['/', '?']).next()?.parse().ok()
}
