//! A person's own socket. It sends their inbox count and sidebar, and only when those have changed, so that it tells
//! nothing of what they cannot see.

use std::time::Duration;

use axum::extract::ws::{Message as Frame, WebSocket};
use tablo_model::Refusal;
use tablo_model::live::AccountFrame;
use tablo_model::tablo::Surroundings;
use tokio::time::{Instant, interval_at, sleep};

use super::heartbeat::HEARTBEAT;
use super::socket::{close, send_frame};
use crate::platform::watchers::{Interest, Watcher};
use crate::tenancy::auth::{identify, sign_ins};
use crate::tenancy::tablos;
use crate::{Actor, Result, Visit};

/// However much happens, they are read this often at most.
const PAUSE: Duration = Duration::from_millis(300);

struct Follower {
    actor: Actor,
    token_hash: Vec<u8>,
    domain: Option<uuid::Uuid>,
    tablos_shown: u8,
    last_sent: Option<Surroundings>,
}

pub async fn serve(mut socket: WebSocket, visit: Visit, actor: Actor, tablos_shown: u8) {
    let (token_hash, domain) = (sign_ins::presented(&visit).unwrap_or_default(), visit.surface.domain());
    drop(visit);
    let backend = actor.backend.clone();
    let mut follower = Follower { actor, token_hash, domain, tablos_shown, last_sent: None };
    let outcome = backend.stopping.run_until_cancelled(follower.run(&mut socket)).await;
    close(&mut socket, outcome).await;
}

impl Follower {
    async fn run(&mut self, socket: &mut WebSocket) -> Result<()> {
        let watcher = self.actor.backend.hub.watchers.join();
        self.follow(&watcher);
        watcher.wake.notify_one();
        let mut heartbeat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
        let mut last_heard = Instant::now();
        loop {
            tokio::select! {
                () = watcher.wake.notified() => {
                    Box::pin(self.update(socket, &watcher)).await?;
                    sleep(PAUSE).await;
                }
                frame = socket.recv() => match frame {
                    Some(Ok(Frame::Close(_)) | Err(_)) | None => return Ok(()),
                    Some(Ok(_)) => last_heard = Instant::now(),
                },
                _ = heartbeat.tick() => {
                    if last_heard.elapsed() > HEARTBEAT * 3 {
                        return Ok(());
                    }
                    send_frame(socket, Frame::Ping(Default::default())).await?;
                    send(socket, &AccountFrame::Heartbeat).await?;
                }
            }
        }
    }

    /// The sign-in is checked before anything is read, so a heartbeat need not check it.
    async fn update(&mut self, socket: &mut WebSocket, watcher: &Watcher) -> Result<()> {
        let actor =
            identify::by_token(&self.actor.backend, &self.token_hash, self.domain, self.actor.me.locale).await?;
        let in_the_same = |actor: Actor| actor.in_organization(self.actor.me.organization_id);
        self.actor = actor.and_then(in_the_same).ok_or(Refusal::Unauthenticated)?;
        let surroundings = tablos::surroundings(&self.actor, self.tablos_shown).await?;
        if self.last_sent.as_ref() != Some(&surroundings) {
            self.last_sent = Some(surroundings.clone());
            self.follow(watcher);
            send(socket, &AccountFrame::Surroundings(surroundings)).await?;
        }
        Ok(())
    }

    fn follow(&self, watcher: &Watcher) {
        let tablos = self.last_sent.iter().flat_map(|sent| &sent.tablos).map(|tablo| tablo.id).collect();
        watcher.follow(Interest { account: self.actor.me.id, organization: self.actor.me.organization_id, tablos });
    }
}

async fn send(socket: &mut WebSocket, frame: &AccountFrame) -> Result<()> {
    send_frame(socket, Frame::text(serde_json::to_string(frame)?)).await
}
