//! Renders a page whole, so that its status, redirect and cookies are known before the first byte leaves.

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::extract::{MatchedPath, Request};
use axum::http::header::CONTENT_LENGTH;
use axum::response::{IntoResponse, Response};
use leptos::prelude::*;
use tablo_model::Refusal;
use tablo_model::link::LocalPath;
use tablo_server::web::forms;
use tablo_server::{Result, Surface, Visit};
use tracing::Instrument;

use super::arrival::{self, Arrival};
use super::document::{AssetUrls, document};
use crate::boot::{Boot, Handover, PortalFace};

pub struct Site {
    assets: AssetUrls,
    app_paths: BTreeSet<String>,
    portal_paths: BTreeSet<String>,
}

impl Site {
    pub fn new(assets: AssetUrls) -> Self {
        Self { assets, app_paths: paths_of(false), portal_paths: paths_of(true) }
    }

    pub fn paths(&self) -> Vec<String> {
        self.app_paths.union(&self.portal_paths).cloned().collect()
    }

    pub async fn render(self: Arc<Self>, mut visit: Visit, request: Request) -> Result<Response> {
        let path = request.uri().path().to_owned();
        if !request.method().is_safe() || path.starts_with("/api/") || path.starts_with("//") {
            return Err(Refusal::NotFound.into());
        }
        let is_portal = visit.surface != Surface::App;
        let paths = if is_portal { &self.portal_paths } else { &self.app_paths };
        let route =
            request.extensions().get::<MatchedPath>().map(MatchedPath::as_str).filter(|route| paths.contains(*route));
        let wanted = LocalPath::parse(request.uri().path_and_query().map_or("/", |wanted| wanted.as_str()));
        let portal = match arrival::settle(&mut visit, &wanted, route).await? {
            Arrival::Render(portal) => portal,
            Arrival::Leave(response) => return Ok(response),
        };

        let flash = forms::take(&visit, &path).await?;
        let now = visit.actor.as_ref().map_or(visit.backend.now().fixed_offset(), |actor| actor.now());
        let portal = portal.map(|portal| PortalFace {
            brand: portal.brand,
            slug: (visit.surface == Surface::Portal).then(|| tablo_model::account::slug(portal.organization)),
            allows_magic_links: portal.allows_magic_links,
        });
        let provider =
            visit.backend.settings.provider.as_ref().filter(|_| !is_portal).map(|provider| provider.name.clone());
        let viewer = visit.actor.as_ref().map(|actor| actor.me.clone());
        let troubles = visit.actor.as_ref().map(tablo_server::health::troubles_for).unwrap_or_default();
        let (form_key, sticky_ticks) = (forms::new_key(), forms::sticky_ticks(&visit));
        let boot =
            Boot { is_portal, viewer, locale: visit.locale, now, portal, provider, form_key, sticky_ticks, troubles };
        // In a task of its own, a render that has begun also ends and frees its signals, even if the visitor has left.
        let rendering = self.to_html(visit.clone(), Handover::new(boot, flash.clone()), request);
        let response = tokio::spawn(rendering.in_current_span()).await??;
        if response.status() == 404
            && let Some(response) = arrival::in_another_portal(&visit, &wanted).await?
        {
            return Ok(response);
        }
        if let Some(flash) = flash.filter(|_| response.status().is_redirection()) {
            forms::leave(&visit, &flash, None).await?;
        }
        Ok(response)
    }

    async fn to_html(self: Arc<Self>, mut visit: Visit, handover: Handover, request: Request) -> Result<Response> {
        let reads = match &mut visit.actor {
            Some(actor) => Some(actor.share_reads().await?),
            None => None,
        };
        let context = {
            let handover = handover.clone();
            move || {
                provide_context(visit.clone());
                provide_context(handover.clone());
            }
        };
        let render = leptos_axum::render_app_async_with_context(context, move || document(&self.assets));
        let (mut parts, body) = render(request).await.into_parts();
        let html = axum::body::to_bytes(body, usize::MAX).await.unwrap_or_default();
        if let Some(reads) = reads {
            reads.finish().await?;
        }
        let mut html = String::from_utf8(html.into()).unwrap_or_default();
        // What follows the body is Leptos's own data for resources, of which these pages have none.
        html.truncate(html.rfind("</body>").unwrap_or(html.len()));
        handover.append_script(&mut html);
        html.push_str("</body></html>");
        parts.headers.remove(CONTENT_LENGTH);
        Ok((parts, axum::response::Html(html)).into_response())
    }
}

fn paths_of(is_portal: bool) -> BTreeSet<String> {
    let routes = leptos_axum::generate_route_list(move || {
        provide_context(Handover::new(Boot { is_portal, ..Boot::default() }, None));
        crate::App()
    });
    routes.iter().map(|route| route.path().to_owned()).collect()
}
