//! What must be settled before a page is rendered: whose portal it is, and whether the viewer belongs elsewhere.

use axum::response::Response;
use tablo_model::Refusal;
use tablo_model::account::slug;
use tablo_model::link::LocalPath;
use tablo_server::organizations::settings::switch_to;
use tablo_server::portals::{self, Portal, handoff};
use tablo_server::web::{redirect, to_sign_in};
use tablo_server::{Error, Result, Surface, Visit, notifications, paths, tablos};

/// The pages that a visitor may open, besides [`LINK_PAGES`]. Every other one sends them to sign in.
const SIGN_IN_PAGES: [&str; 4] = ["/login", "/forgot-password", "/magic-link", "/two-factor"];
/// These open a mailed link, and tell whoever is signed in if it is not theirs.
const LINK_PAGES: [&str; 6] =
    ["/unsubscribe", "/reset-password", "/set-password", "/accept-invite", "/auth/callback", "/setup"];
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
    // Once the client has been handed on to their own domain, it is too late to look.
    let has_domain =
        visit.actor.as_ref().and_then(|actor| actor.portal.as_ref()).is_some_and(|portal| portal.domain.is_some());
    if has_domain && let Some(response) = in_another_portal(visit, wanted).await? {
        return Ok(Arrival::Leave(response));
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
    let notice = wanted.parameter("notice").and_then(|id| id.parse().ok());
    Ok(match &visit.actor {
        None => Arrival::Leave(match notice {
            Some(notice) if notifications::is_for_someone_shut_out(&visit.backend, notice).await? => {
                redirect(LocalPath::parse("/login?error=ended").with("tenant", wanted.parameter("tenant").as_deref()))
            }
            _ => to_sign_in(wanted),
        }),
        Some(actor) if actor.me.must_enrol() && route != Some(ENROLMENT_PAGE) => {
            Arrival::Leave(redirect(LocalPath::parse(ENROLMENT_PAGE).resuming_at(wanted)))
        }
        Some(actor) => {
            if let Some(notice) = notice {
                // It may be someone else's link, and the page is what was asked for.
                let _ = notifications::mark_read(actor, Some(notice)).await;
                if let Some(onward) = paths::of_notice(actor, notice).await? {
                    let onward = onward.with("tenant", wanted.parameter("tenant").as_deref());
                    return Ok(Arrival::Leave(redirect(onward)));
                }
            }
            Arrival::Render(portal)
        }
    })
}

/// Links inside the portal carry no slug, and the browser may have signed in to another organization since.
pub async fn in_another_portal(visit: &Visit, wanted: &LocalPath) -> Result<Option<Response>> {
    let (Surface::Portal, Some(client), Some(tablo), None) =
        (visit.surface, &visit.actor, tablo_in(wanted), wanted.parameter("tenant"))
    else {
        return Ok(None);
    };
    let organization = portals::holding_for(client, tablo).await?;
    Ok(organization.map(|organization| redirect(wanted.with("tenant", Some(&slug(organization))))))
}

async fn portal_of(visit: &Visit, tenant: Option<String>, is_public_page: bool) -> Result<Option<Portal>> {
    let own = visit.actor.as_ref().and_then(|actor| actor.portal.as_deref());
    let organization = match (visit.surface, own, tenant.as_deref()) {
        (Surface::App, ..) => None,
        (_, Some(own), tenant) if tenant.is_none_or(|tenant| tenant.eq_ignore_ascii_case(&slug(own.organization))) => {
            return Ok(Some(own.clone()));
        }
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
    }
    visit.actor = Some(there);
    Ok(())
}

fn tablo_in(path: &LocalPath) -> Option<uuid::Uuid> {
    path.as_str().strip_prefix("/tablo/")?.split(['/', '?']).next()?.parse().ok()
}
