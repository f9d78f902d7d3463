//! One person's connection to one tablo.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use axum::extract::ws::{CloseFrame, Message as Frame, WebSocket, close_code};
use serde::Serialize;
use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::live::{ACCESS_ENDED, ClientFrame, ServerFrame};
use tokio::time::{Instant, interval_at, timeout};
use uuid::Uuid;

use super::burst::{self, Burst};
use super::heartbeat::HEARTBEAT;
use super::presence;
use super::recent::{self, BATCH};
use crate::feedback::messages;
use crate::platform::actor::ViewAs;
use crate::platform::hub::{self, ANY_REVISION, DueUpdates, Mailbox, News, Reader};
use crate::tenancy::auth::{identify, sign_ins};
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Error, Result, Visit};

/// A reader who takes longer over one frame is dropped, and catches up when they reconnect.
const SEND_TIMEOUT: Duration = Duration::from_secs(20);
const RECHECK: Duration = Duration::from_secs(5 * 60);
const TYPING_PAUSE: Duration = Duration::from_secs(1);

struct Connection {
    socket: WebSocket,
    actor: Actor,
    domain: Option<Uuid>,
    view_as: Option<ViewAs>,
    tablo: Uuid,
    mailbox: Arc<Mailbox>,
    /// Of the last message sent.
    revision: i64,
    present: Vec<Person>,
    last_typed: Option<Instant>,
    checked_at: Instant,
    burst: Burst,
}

pub async fn serve(socket: WebSocket, visit: Visit, actor: Actor, tablo: Uuid, revision: i64) {
    let (token_hash, domain) = (sign_ins::presented(&visit).unwrap_or_default(), visit.surface.domain());
    let view_as = visit.actor.as_ref().and_then(|actor| actor.view_as);
    drop(visit);
    let backend = actor.backend.clone();
    let (id, accounts) = (Uuid::new_v4(), [actor.me.id, actor.viewer.map_or(actor.me.id, |viewer| viewer.id)]);
    let reader = Reader { socket: id, accounts, is_staff: actor.me.role.is_staff(), token_hash };
    let mailbox = backend.hub.join(tablo, reader);
    let mut connection = Connection {
        socket,
        actor,
        domain,
        view_as,
        tablo,
        mailbox,
        revision,
        present: Vec::new(),
        last_typed: None,
        checked_at: Instant::now(),
        burst: Burst::default(),
    };

    let mut outcome = backend.stopping.run_until_cancelled(connection.run()).await;
    // A read is also refused when the role has just changed, or when the client being viewed as has lost access.
    if matches!(outcome, Some(Err(Error::Refused(_)))) {
        outcome = Box::pin(connection.check_access()).await.err().map(Err);
    }
    backend.hub.leave(tablo, &connection.mailbox);
    close(&mut connection.socket, outcome).await;
    let _ = presence::end(&connection.actor, tablo, id).await;
}

/// With no outcome, the server is stopping.
pub(super) async fn close(socket: &mut WebSocket, outcome: Option<Result<()>>) {
    let code = match outcome {
        Some(Ok(())) => close_code::NORMAL,
        Some(Err(Error::Refused(_))) => ACCESS_ENDED,
        Some(Err(_)) | None => close_code::AGAIN,
    };
    let frame = Frame::Close(Some(CloseFrame { code, reason: "".into() }));
    let _ = timeout(Duration::from_secs(1), socket.send(frame)).await;
}

pub(super) async fn send_frame(socket: &mut WebSocket, frame: Frame) -> Result<()> {
    let sent = timeout(SEND_TIMEOUT, socket.send(frame)).await.context("the reader is too slow")?;
    Ok(sent.context("the socket is gone")?)
}

impl Connection {
    /// The work is boxed, so that a socket which only waits does not carry room for it.
    async fn run(&mut self) -> Result<()> {
        self.arrive().await?;
        // Anything may have happened between the check of access and joining the hub.
        let now = Some(Instant::now().into_std());
        self.mailbox.raise(|due| (due.access, due.messages, due.presence) = (true, ANY_REVISION, now));
        self.send(&ServerFrame::Ready { revision: self.revision }).await?;
        let mut heartbeat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
        let mut last_heard = Instant::now();
        loop {
            tokio::select! {
                due = self.mailbox.next() => Box::pin(self.act_on(due)).await?,
                changes = self.burst.next() => Box::pin(self.send(&burst::frame(changes))).await?,
                frame = self.socket.recv() => {
                    last_heard = Instant::now();
                    match frame {
                        Some(Ok(Frame::Text(text))) => Box::pin(self.receive(&text)).await?,
                        Some(Ok(Frame::Close(_)) | Err(_)) | None => return Ok(()),
                        Some(Ok(_)) => {}
                    }
                }
                _ = heartbeat.tick() => {
                    if last_heard.elapsed() > HEARTBEAT * 3 {
                        return Ok(());
                    }
                    Box::pin(self.beat()).await?;
                }
            }
        }
    }

    async fn act_on(&mut self, due: DueUpdates) -> Result<()> {
        if due.access {
            self.check_access().await?;
        }
        if due.arrival {
            self.arrive().await?;
        }
        if due.messages > self.revision {
            let shared = &self.mailbox.shared.messages;
            let changed = recent::changed(shared, &self.actor, self.tablo, self.revision, due.messages).await?;
            if changed.len() == BATCH {
                self.mailbox.raise(|due| due.messages = ANY_REVISION);
            }
            for message in changed {
                self.revision = message.revision;
                self.send(&ServerFrame::Message { message }).await?;
            }
        }
        self.burst.add(&due.content);
        if let Some(heard) = due.presence {
            let people = presence::people(&self.mailbox.shared.presence, &self.actor, self.tablo, heard).await?;
            if people != self.present {
                self.present.clone_from(&people);
                self.send(&ServerFrame::Presence { people }).await?;
            }
        }
        let others =
            self.present.iter().filter(|person| due.typing.contains(&person.id) && person.id != self.actor.me.id);
        for person in others.cloned().collect::<Vec<_>>() {
            self.send(&ServerFrame::Typing { person }).await?;
        }
        Ok(())
    }

    async fn receive(&mut self, text: &str) -> Result<()> {
        let outcome = match serde_json::from_str(text) {
            Ok(ClientFrame::Message(message)) => {
                messages::send_unanswered(&self.signed_in().await?, self.tablo, message).await
            }
            Ok(ClientFrame::Typing { internal }) => self.announce_typing(internal).await,
            Err(_) => Err(Refusal::Malformed("expected a frame of type `message` or `typing`".into()).into()),
        };
        match outcome.map_err(Error::into_refusal) {
            Ok(()) => Ok(()),
            Err(refusal) => {
                self.send(&ServerFrame::Error { code: refusal.code().into(), message: refusal.to_string() }).await
            }
        }
    }

    async fn announce_typing(&mut self, staff_only: bool) -> Result<()> {
        if self.actor.is_read_only() || self.last_typed.is_some_and(|at| at.elapsed() < TYPING_PAUSE) {
            return Ok(());
        }
        self.last_typed = Some(Instant::now());
        hub::announce(&self.actor.backend, &News::Typing { tablo: self.tablo, account: self.actor.me.id, staff_only })
            .await
    }

    async fn arrive(&mut self) -> Result<()> {
        presence::begin(&self.actor, self.tablo, self.mailbox.reader.socket).await
    }

    async fn beat(&mut self) -> Result<()> {
        // An open socket counts as a use of its sign-in.
        if self.checked_at.elapsed() > RECHECK {
            self.check_access().await?;
        }
        send_frame(&mut self.socket, Frame::Ping(axum::body::Bytes::new())).await?;
        self.send(&ServerFrame::Heartbeat).await
    }

    async fn check_access(&mut self) -> Result<()> {
        let actor = Workspace::to_read(&self.signed_in().await?, self.tablo).await?.actor;
        // The client being viewed as has lost access. The mailbox is still a client's, so the browser must start over.
        if actor.me.id != self.actor.me.id {
            return Err(Error::Unavailable(anyhow::anyhow!("the reader has changed")));
        }
        (self.actor, self.checked_at) = (actor, Instant::now());
        Ok(())
    }

    async fn signed_in(&mut self) -> Result<Actor> {
        let token_hash = &self.mailbox.reader.token_hash;
        let actor = identify::by_token(&self.actor.backend, token_hash, self.domain, self.actor.me.locale).await?;
        let mut actor = actor.ok_or(Refusal::Unauthenticated)?;
        actor.me.time_zone = actor.me.time_zone.or_else(|| self.actor.me.time_zone.clone());
        actor.view_as = self.view_as;
        actor.address.clone_from(&self.actor.address);
        Ok(actor)
    }

    async fn send(&mut self, frame: &(impl Serialize + Sync)) -> Result<()> {
        send_frame(&mut self.socket, Frame::text(serde_json::to_string(frame)?)).await
    }
}
