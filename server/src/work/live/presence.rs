//! Who has a tablo open. It is kept in Postgres, so that it holds across machines.

use chrono::TimeDelta;
use tablo_model::account::Person;
use uuid::Uuid;

use crate::{Actor, Result};

/// A little over two heartbeats.
const LIFETIME: TimeDelta = TimeDelta::seconds(60);

pub async fn renew(actor: &Actor, tablo: Uuid, socket: Uuid) -> Result<()> {
    if actor.is_read_only() {
        return Ok(());
    }
    let now = actor.backend.now();
    // Dropping the rows of a process that died is what tells the others that its people have left.
    sqlx::query!(
        "with lapsed as (
            delete from presences where (organization_id, tablo_id) = ($1, $2) and socket_id <> $3 and expires_at < $6)
        insert into presences values ($1, $2, $3, $4, $5)
        on conflict (organization_id, tablo_id, socket_id) do update set expires_at = $5",
        actor.me.organization_id,
        tablo,
        socket,
        actor.me.id,
        now + LIFETIME,
        now,
    )
    .execute(&actor.backend.system)
    .await?;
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

pub async fn people(actor: &Actor, tablo: Uuid) -> Result<Vec<Person>> {
    let people = sqlx::query_scalar!(
        r#"select person as "person!: Person" from persons
        where account_id in (select account_id from presences where tablo_id = $1 and expires_at > $2)
        order by sort_key((person).name)"#,
        tablo,
        actor.backend.now(),
    );
    Ok(people.fetch_all(&mut *actor.begin_reading().await?).await?)
}
