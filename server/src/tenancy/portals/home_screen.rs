//! The web manifest and the icon with which a portal sits on a phone's home screen. Both are public, like the logo.

use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::IntoResponse;
use serde::Deserialize;
use serde_json::json;
use tablo_model::Refusal;
use tablo_model::account::slug;
use tablo_model::color::Color;
use tablo_model::link::LocalPath;

use super::{Portal, logo};
use crate::http::Query;
use crate::platform::drawing::pictures;
use crate::platform::drawing::rectangles::Canvas;
use crate::{Result, Surface, Visit};

const ICON_SIDE: u32 = 512;

/// A browser asks for these without its cookies.
#[derive(Deserialize)]
pub struct Whose {
    tenant: Option<String>,
}

pub async fn manifest(visit: Visit, Query(whose): Query<Whose>) -> Result<impl IntoResponse> {
    let Portal { organization, brand, locale, .. } = portal(&visit, &whose).await?;
    let tenant = (visit.surface == Surface::Portal).then(|| slug(organization));
    let in_portal = |path| LocalPath::parse(path).with("tenant", tenant.as_deref());
    let manifest = json!({
        "name": brand.name,
        "short_name": brand.name,
        "lang": locale,
        "start_url": in_portal("/"),
        "scope": "/",
        "display": "standalone",
        "background_color": "#ffffff",
        "theme_color": brand.accent.unwrap_or_default(),
        "icons": [{
            "src": in_portal("/icon.png"),
            "sizes": format!("{ICON_SIDE}x{ICON_SIDE}"),
            "type": "image/png",
            "purpose": "any maskable",
        }],
    });
    Ok(([(CONTENT_TYPE, "application/manifest+json")], manifest.to_string()))
}

/// The logo on white, or with none Tablo's mark in the accent colour.
pub async fn icon(visit: Visit, Query(whose): Query<Whose>) -> Result<impl IntoResponse> {
    let brand = portal(&visit, &whose).await?.brand;
    let icon = match brand.logo_id {
        Some(id) => {
            pictures::on_a_tile(&visit.backend.settings, &logo::get(&visit.backend, id).await?, ICON_SIDE).await?
        }
        None => tokio::task::spawn_blocking(move || mark(brand.accent.unwrap_or_default().for_light_theme())).await??,
    };
    Ok(([(CONTENT_TYPE, "image/png"), (CACHE_CONTROL, "public, max-age=3600")], icon))
}

/// Three bars on a square of this colour.
fn mark(color: Color) -> anyhow::Result<Vec<u8>> {
    let ([_, background @ ..], step) = (i32::from(color).to_be_bytes(), ICON_SIDE / 32);
    let mut tile = Canvas::new(ICON_SIDE, ICON_SIDE, background);
    for (left, length) in [(9, 14), (14, 9), (19, 12)] {
        tile.fill(left * step, 9 * step, 4 * step, length * step, [255; 3]);
    }
    tile.to_png()
}

async fn portal(visit: &Visit, whose: &Whose) -> Result<Portal> {
    let organization = super::tenant(visit, whose.tenant.as_deref()).await?.ok_or(Refusal::NotFound)?;
    super::of(&visit.backend, organization).await
}
