//! Who has a tablo open. It is kept in Postgres, so that it holds across machines.

use std::time::Instant;

use chrono::TimeDelta;
use tablo_model::account::Person;
use uuid::Uuid;

use crate::platform::hub::RecentPresence;
use crate::{Actor, Backend, Result};

/// A little over two heartbeats.
const LIFETIME: TimeDelta = TimeDelta::seconds(60);

pub async fn begin(actor: &Actor, tablo: Uuid, socket: Uuid) -> Result<()> {
    if actor.is_read_only() {
        return Ok(());
    }
    sqlx::query!(
        "insert into presences values ($1, $2, $3, $4, $5)
        on conflict (organization_id, tablo_id, socket_id) do update set expires_at = $5",
        actor.me.organization_id,
        tablo,
        socket,
        actor.me.id,
        actor.backend.now() + LIFETIME,
    )
    .execute(&actor.backend.system)
    .await?;
    Ok(())
}

/// Returns the sockets that had a row. It adds none, since a socket may have ended meanwhile.
pub async fn renew(backend: &Backend, sockets: &[Uuid]) -> Result<Vec<Uuid>> {
    let renewed = sqlx::query_scalar!(
        "update presences set expires_at = $2 where socket_id in (select unnest($1::uuid[])) returning socket_id",
        sockets,
        backend.now() + LIFETIME,
    );
    Ok(renewed.fetch_all(&backend.system).await?)
}

/// Dropping the rows of a process that died is what tells the others that its people have left.
pub async fn drop_lapsed(backend: &Backend) -> Result<()> {
    sqlx::query!("delete from presences where expires_at < $1", backend.now()).execute(&backend.system).await?;
    Ok(())
}

pub async fn end(actor: &Actor, tablo: Uuid, socket: Uuid) -> Result<()> {
    sqlx::query!(
        "delete from presences where (organization_id, tablo_id, socket_id) = ($1, $2, $3)",
        actor.me.organization_id,
        tablo,
        socket
    )
    .execute(&actor.backend.system)
    .await?;
    Ok(())
}

/// Another socket's read will do if it began after the change that the caller has `heard` of.
pub async fn people(recent: &RecentPresence, actor: &Actor, tablo: Uuid, heard: Instant) -> Result<Vec<Person>> {
    let mut shared = recent.lock().await;
    if let Some((_, people)) = shared.as_ref().filter(|(read_at, _)| *read_at > heard) {
        return Ok(people.clone());
    }
    let read_at = Instant::now();
    let people = read(actor, tablo).await?;
    *shared = Some((read_at, people.clone()));
    Ok(people)
}

async fn read(actor: &Actor, tablo: Uuid) -> Result<Vec<Person>> {
    let people = sqlx::query_scalar!(
        r#"select person as "person!: Person" from persons
        where account_id in (select account_id from presences where tablo_id = $1 and expires_at > $2)
        order by sort_key((person).name)"#,
        tablo,
        actor.backend.now(),
    );
    Ok(people.fetch_all(&mut *actor.begin_reading().await?).await?)
}
