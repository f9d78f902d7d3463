//! What the server tells the browser with a page, so that hydration sees exactly what rendering saw.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use chrono::{NaiveDate, TimeDelta};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tablo_model::Moment;
use tablo_model::account::{Locale, Me};
use tablo_model::form::Flash;

pub const HANDOVER_ID: &str = "handover";

/// Fixed for the life of a page. Whatever changes one of these loads the page again.
#[derive(Default, Serialize, Deserialize)]
pub struct Boot {
    pub is_portal: bool,
    pub viewer: Option<Me>,
    pub locale: Locale,
    pub now: Moment,
    /// On the portal, once it is known whose it is.
    pub portal: Option<PortalFace>,
    /// On the main app, the name of the OpenID provider.
    pub provider: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct PortalFace {
    pub brand: tablo_model::organization::Brand,
    /// Absent on the organization's own domain, which needs none.
    pub slug: Option<String>,
    pub allows_magic_links: bool,
}

#[derive(Clone, Default)]
pub struct Handover {
    boot: Arc<Boot>,
    first_render: Arc<Mutex<FirstRender>>,
}

/// What counts only until the page has hydrated.
#[derive(Default, Serialize, Deserialize)]
pub struct FirstRender {
    pub flash: Option<Flash>,
    /// The answers of server functions, by path and arguments.
    pub answers: BTreeMap<String, serde_json::Value>,
    #[serde(skip)]
    hydrated_at_millis: Option<f64>,
}

impl Handover {
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    pub fn first_render(&self) -> MutexGuard<'_, FirstRender> {
        self.first_render.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn finish_hydration(&self) {
        *self.first_render() = FirstRender { hydrated_at_millis: Some(js_sys::Date::now()), ..FirstRender::default() };
    }

    #[cfg(any(feature = "ssr", feature = "hydrate"))]
    pub fn new(boot: Boot, flash: Option<Flash>) -> Self {
        Self {
            boot: Arc::new(boot),
            first_render: Arc::new(Mutex::new(FirstRender { flash, ..FirstRender::default() })),
        }
    }

    /// With `<` escaped, no text in it can close the element that carries it.
    #[cfg(feature = "ssr")]
    pub fn to_script(&self) -> String {
        let json = serde_json::to_string(&(&*self.boot, &*self.first_render())).unwrap_or_default();
        format!(r#"<script type="application/json" id="{HANDOVER_ID}">{}</script>"#, json.replace('<', "\\u003c"))
    }

    #[cfg(feature = "hydrate")]
    pub fn read() -> Option<Self> {
        let json = document().get_element_by_id(HANDOVER_ID)?.text_content()?;
        let (boot, first_render) = serde_json::from_str(&json).ok()?;
        let handover = Self::new(boot, None);
        *handover.first_render() = first_render;
        Some(handover)
    }
}

pub fn boot() -> Arc<Boot> {
    Handover::current().boot
}

/// In the viewer's zone, by the server's clock. It moves on in a tab that stays open overnight.
pub fn today() -> NaiveDate {
    let handover = Handover::current();
    let elapsed = handover.first_render().hydrated_at_millis.map_or(0.0, |then| js_sys::Date::now() - then);
    (handover.boot.now + TimeDelta::milliseconds(elapsed as i64)).date_naive()
}
