//! What the server tells the browser with a page, so that hydration sees exactly what rendering saw.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use chrono::{NaiveDate, TimeDelta};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tablo_model::account::{Locale, Me};
use tablo_model::form::Flash;
use tablo_model::trouble::Trouble;
use tablo_model::{Moment, Refusal};
use uuid::Uuid;

use crate::chunks::Chunk;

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
    /// Sent with each plain form of the page, so that the server knows one that comes twice.
    pub form_key: Uuid,
    /// The cookie of that name, as the page was rendered with it.
    pub sticky_ticks: String,
    /// For whoever runs the install.
    pub troubles: Vec<Trouble>,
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
#[derive(Default)]
pub struct FirstRender {
    pub flash: Option<Flash>,
    /// Each server function's path and arguments, and its answer as JSON.
    pub answers: Vec<(String, Result<String, Refusal>)>,
    /// Those that the page was rendered with.
    pub chunks: Vec<Chunk>,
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

    /// A line of JSON, and then three lines for each answer: the question, `ok` or `refused`, and the JSON.
    #[cfg(feature = "ssr")]
    pub fn append_script(&self, html: &mut String) {
        let first_render = self.first_render();
        let boot = serde_json::to_string(&(&*self.boot, &first_render.flash, &first_render.chunks)).unwrap_or_default();
        let files = first_render.chunks.iter().map(|chunk| chunk.file()).collect::<Vec<_>>().join(" ");
        html.push_str(&format!(r#"<script data-chunks="{files}" type="text/plain" id="{HANDOVER_ID}">"#));
        append_line(html, &boot);
        for (question, answer) in &first_render.answers {
            append_line(html, question);
            append_line(html, if answer.is_ok() { "ok" } else { "refused" });
            match answer {
                Ok(json) => append_line(html, json),
                Err(refusal) => append_line(html, &serde_json::to_string(refusal).unwrap_or_default()),
            }
        }
        html.push_str("</script>");
    }

    #[cfg(feature = "hydrate")]
    pub fn read() -> Option<Self> {
        let script = document().get_element_by_id(HANDOVER_ID)?;
        // Left in the document, its answers would outlast the viewer's access.
        script.remove();
        let text = script.text_content()?;
        let mut lines = text.lines();
        let (boot, flash, chunks) = crate::server::parse(lines.next()?).ok()?;
        let handover = Self::new(boot, flash);
        handover.first_render().chunks = chunks;
        while let (Some(question), Some(outcome), Some(json)) = (lines.next(), lines.next(), lines.next()) {
            let answer = if outcome == "ok" { Ok(json.to_owned()) } else { Err(crate::server::parse(json).ok()?) };
            handover.first_render().answers.push((question.to_owned(), answer));
        }
        Some(handover)
    }
}

/// With `<` escaped, no text can close the element.
#[cfg(feature = "ssr")]
fn append_line(html: &mut String, line: &str) {
    let mut pieces = line.split('<');
    html.extend(pieces.next());
    html.extend(pieces.flat_map(|piece| ["\\u003c", piece]));
    html.push('\n');
}

#[doc(alias = "use_context")]
pub fn boot() -> Arc<Boot> {
    Handover::current().boot
}

/// In the viewer's zone, by the server's clock. It moves on in a tab that stays open overnight.
pub fn today() -> NaiveDate {
    let handover = Handover::current();
    let elapsed = handover.first_render().hydrated_at_millis.map_or(0.0, |then| js_sys::Date::now() - then);
    (handover.boot.now + TimeDelta::milliseconds(elapsed as i64)).date_naive()
}
