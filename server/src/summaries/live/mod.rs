//! Live updates. Triggers announce ids through `NOTIFY`; each socket then reads what its own actor may see.

mod burst;
pub(crate) mod heartbeat;
mod presence;
mod recent;
mod socket;
mod surroundings;

use axum::extract::ws::WebSocketUpgrade;
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use schemars::JsonSchema;
use serde::Deserialize;
use tablo_model::Refusal;
use uuid::Uuid;

use crate::feedback::messages;
use crate::http::{Path, Query, Routes, Upgraded};
use crate::platform::hub;
use crate::tenancy::tablos;
use crate::{Backend, Result, Visit};

/// A message of 10,000 characters fits, however JSON escapes it.
const FRAME_LIMIT: usize = 128 << 10;

/// Serves this process's sockets until the backend stops.
pub async fn listen(backend: Backend) {
    tokio::join!(hub::listen(backend.clone()), backend.stopping.run_until_cancelled(heartbeat::keep_beating(&backend)));
}

pub(crate) fn routes(routes: Routes) -> Routes {
    routes.get("/api/v1/tablos/{tablo}/chat", connect).get("/api/v1/user/me/live", follow)
}

#[derive(Deserialize, JsonSchema)]
struct Resume {
    after: Option<i64>,
}

async fn connect(
    visit: Visit,
    Path(tablo): Path<Uuid>,
    Query(resume): Query<Resume>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Upgraded> {
    let seat = visit.backend.seats.take(visit.actor()?.me.id)?;
    let actor = tablos::effective_actor(&visit.actor()?, tablo).await?;
    let latest = messages::latest_revision(&actor, tablo).await?;
    let revision = resume.after.map_or(latest, |after| after.min(latest));
    Ok(Upgraded(limited(upgrade)?.on_upgrade(async move |socket| {
        socket::serve(socket, visit, actor, tablo, revision).await;
        drop(seat);
    })))
}

#[derive(Deserialize, JsonSchema)]
struct Sidebar {
    /// How many tablos to list.
    #[serde(default)]
    tablos: u8,
}

async fn follow(
    visit: Visit,
    Query(sidebar): Query<Sidebar>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Upgraded> {
    let actor = visit.actor()?;
    let seat = visit.backend.seats.take(actor.me.id)?;
    Ok(Upgraded(limited(upgrade)?.on_upgrade(async move |socket| {
        surroundings::serve(socket, visit, actor, sidebar.tablos).await;
        drop(seat);
    })))
}

fn limited(upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>) -> Result<WebSocketUpgrade> {
    let upgrade = upgrade.map_err(|_| Refusal::Malformed("this route is a WebSocket".into()))?;
    Ok(upgrade.read_buffer_size(4096).write_buffer_size(0).max_frame_size(FRAME_LIMIT).max_message_size(FRAME_LIMIT))
}
