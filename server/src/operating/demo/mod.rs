//! A sample agency, made through the same operations that people use, and dated relative to today.

pub(crate) mod artwork;
mod feedback;
mod sample;

use std::collections::HashMap;

use anyhow::Context;
use chrono::{NaiveDate, TimeDelta};
use sample::{Sample, SampleFile, SampleTablo};
use tablo_model::account::{Locale, Role};
use tablo_model::color::Color;
use tablo_model::etape::EtapeChange;
use tablo_model::event::EventChange;
use tablo_model::file::EntryChange;
use tablo_model::message::NewMessage;
use tablo_model::organization::OrganizationChange;
use tablo_model::tablo::TabloChange;
use tablo_model::task::{Status, TaskChange};
use uuid::Uuid;

use crate::feedback::messages;
use crate::files::placement::Placement;
use crate::files::{placement, upload};
use crate::planning::events::WallClock;
use crate::planning::{etapes, events, tasks};
use crate::tenancy::auth::sign_ins;
use crate::tenancy::organizations::{self, NewAccount};
use crate::tenancy::tablos::{self, Workspace, access};
use crate::tenancy::{invites, portals};
use crate::{Actor, Admin, Backend, Result, Staff, files};

pub const PASSWORD: &str = "sample-password-42";
pub const OWNER: &str = "owner@example.com";
pub const MEMBER: &str = "designer@example.com";
pub const CLIENT: &str = "client@example.com";

/// Fills an empty database, and leaves any other as it is. Returns the sample agency's id.
pub async fn seed(backend: &Backend) -> Result<Uuid> {
    let existing = sqlx::query_scalar!("select id from organizations order by created_at limit 1");
    if let Some(organization) = existing.fetch_optional(&backend.system).await? {
        return Ok(organization);
    }
    let sample: Sample = serde_json::from_str(include_str!("sample.json"))?;
    let hash = backend.passwords.hash_new(PASSWORD, "").await?;
    let mut tx = backend.system.begin().await?;
    let organization = organizations::insert(backend, &mut tx, &sample.organization, Locale::English).await?;
    let mut accounts = Vec::new();
    for person in &sample.people {
        let client_of = (person.role == Role::Client).then_some(organization);
        let account = NewAccount { client_of, email: &person.email, name: &person.name, password_hash: Some(&hash) };
        let account = account.insert(backend, &mut tx).await?;
        organizations::add_person(backend, &mut tx, organization, account, person.role).await?;
        accounts.push((person.key.as_str(), account));
    }
    tx.commit().await?;

    let mut cast = HashMap::new();
    for (key, account) in accounts {
        cast.insert(key, sign_ins::impersonate(backend, account).await?);
    }
    let owner = cast.get("owner").context("the sample has no owner")?.clone().staff()?;
    add_brand(&Actor::clone(&owner).admin()?, sample.accent).await?;
    let stage = Stage { today: owner.today(), owner, cast };
    for tablo in &sample.tablos {
        stage.play(tablo).await?;
    }
    // Nobody is to be mailed about a month of sample history.
    sqlx::query!("update notifications set mail_after = null, is_read = kind = 'assigned'")
        .execute(&backend.system)
        .await?;
    sqlx::query("delete from graphile_worker._private_jobs where payload ->> 'mail' = 'receipt'")
        .execute(&backend.system)
        .await?;
    sqlx::query!("delete from sign_ins").execute(&backend.system).await?;
    Ok(organization)
}

async fn add_brand(admin: &Admin, accent: Color) -> Result<()> {
    let change = OrganizationChange {
        accent: Some(Some(accent)),
        allows_client_magic_links: Some(true),
        ..OrganizationChange::default()
    };
    organizations::settings::update(admin, change).await?;
    let [_, color @ ..] = i32::from(accent).to_be_bytes();
    // That takes libvips, and the demo runs without it too.
    if let Err(error) = portals::logo::set(admin, Some(artwork::logo(color)?)).await {
        tracing::warn!("the sample agency has no logo: {error}");
    }
    Ok(())
}

struct Stage<'a> {
    owner: Staff,
    cast: HashMap<&'a str, Actor>,
    today: NaiveDate,
}

impl Stage<'_> {
    async fn play(&self, sample: &SampleTablo) -> Result<()> {
        let input = TabloChange {
            name: Some(sample.name.clone()),
            color: Some(sample.color.clone()),
            description: Some(sample.description.clone()),
            included_rounds: Some(sample.included_rounds),
            accepts_requests: Some(!sample.requests.is_empty()),
            ..TabloChange::default()
        };
        let tablo = tablos::create(&self.owner, input).await?.id;
        for key in &sample.access {
            access::grant(&self.owner, tablo, self.actor(key)?.me.id, false).await?;
        }
        for email in &sample.invites {
            invites::to_tablo::invite(&self.owner, tablo, email, Role::Client, Default::default()).await?;
        }
        self.plan(tablo, sample).await?;
        self.schedule(tablo, sample).await?;
        self.upload(tablo, sample).await?;
        for message in &sample.messages {
            let file_ids = match &message.with {
                Some(name) => vec![self.item(tablo, name).await?.id],
                None => Vec::new(),
            };
            let input = NewMessage { body: message.body.clone(), internal: message.internal, key: None, file_ids };
            self.hours_ago(message.hours_ago, messages::send(self.actor(&message.by)?, tablo, input)).await?;
        }
        if let Some(update) = sample.status_update.clone() {
            self.hours_ago(26, crate::feedback::status_updates::post(&self.owner, tablo, update)).await?;
        }
        self.give_feedback(tablo, sample).await
    }

    async fn plan(&self, tablo: Uuid, sample: &SampleTablo) -> Result<()> {
        const PLANNED_HOURS_AGO: i64 = 30 * 24;
        for etape in &sample.etapes {
            let input = EtapeChange {
                title: Some(etape.title.clone()),
                description: Some(etape.description.clone()),
                start_date: Some(etape.days.map(|(first, _)| self.day(first))),
                due_date: Some(etape.days.map(|(_, last)| self.day(last))),
                internal: Some(etape.internal),
                ..EtapeChange::default()
            };
            let etape_id = self.hours_ago(PLANNED_HOURS_AGO, etapes::create(&self.owner, tablo, input)).await?.id;
            for task in &etape.tasks {
                let assignee = task.by.as_deref().map(|key| self.actor(key)).transpose()?;
                let mut label_ids = Vec::new();
                for name in &task.labels {
                    label_ids.push(crate::planning::labels::find_or_create(&self.owner, name).await?.id);
                }
                let input = TaskChange {
                    title: Some(task.title.clone()),
                    label_ids: Some(label_ids),
                    description: Some(task.description.clone()),
                    status: Some(task.status).filter(|status| *status != Status::Done),
                    etape_id: Some(Some(etape_id)),
                    assignee_id: Some(assignee.map(|actor| actor.me.id)),
                    start_date: Some(task.days.map(|(first, _)| self.day(first))),
                    due_date: Some(task.days.map(|(_, last)| self.day(last))),
                    internal: Some(task.internal),
                    ..TaskChange::default()
                };
                let id = self.hours_ago(PLANNED_HOURS_AGO, tasks::create(&self.owner, tablo, input)).await?.id;
                if let (Status::Done, Some((_, last))) = (task.status, task.days) {
                    let finisher = assignee.and_then(|actor| actor.clone().staff().ok()).unwrap_or(self.owner.clone());
                    let done = TaskChange { status: Some(Status::Done), ..TaskChange::default() };
                    self.hours_ago(-24 * last, tasks::update(&finisher, tablo, id, done)).await?;
                }
            }
        }
        Ok(())
    }

    async fn schedule(&self, tablo: Uuid, sample: &SampleTablo) -> Result<()> {
        for event in &sample.events {
            let when = WallClock {
                start_date: self.day(event.days.0),
                end_date: Some(self.day(event.days.1)),
                start_time: event.at,
                end_time: None,
            };
            let input = EventChange {
                title: Some(event.title.clone()),
                location: Some(event.location.clone()),
                internal: Some(event.internal),
                recurrence: Some(event.recurrence.clone()),
                ..when.resolve(&self.owner)?
            };
            self.hours_ago(20 * 24, events::create(&self.owner, tablo, input)).await?;
        }
        Ok(())
    }

    async fn upload(&self, tablo: Uuid, sample: &SampleTablo) -> Result<()> {
        let mut folders = HashMap::new();
        for (name, internal) in &sample.folders {
            let input = EntryChange { name: Some(name.clone()), internal: Some(*internal), folder_id: None };
            folders.insert(name, files::folders::create(&self.owner, tablo, input).await?.id);
        }
        for file in sample.files.iter().filter(|file| file.what_changed.is_none()) {
            let actor = self.actor(&file.by)?;
            let placement = Placement {
                folder_id: file.folder.as_ref().and_then(|name| folders.get(name).copied()),
                ..Placement::default()
            };
            let stored = self.store(file).await?;
            if let Some(title) = &file.on {
                let task = self.item(tablo, title).await?.id;
                self.hours_ago(file.hours_ago, tasks::files::attach(actor, tablo, task, vec![stored])).await?;
                continue;
            }
            let mut workspace = Workspace::to_contribute(actor, tablo).await?;
            self.hours_ago(file.hours_ago, placement::place(&mut workspace, &placement, stored)).await?;
            workspace.commit().await?;
        }
        Ok(())
    }

    async fn store(&self, file: &SampleFile) -> Result<upload::Stored> {
        let actor = self.actor(&file.by)?;
        let content = file.design.map_or_else(|| file.text.clone().into_bytes(), artwork::Design::draw);
        match &file.url {
            Some(url) => files::links::store(actor, &file.name, url).await,
            None => upload::store_bytes(actor, &file.name, content).await,
        }
    }

    async fn hours_ago<T>(&self, hours: i64, operation: impl Future<Output = T>) -> T {
        let clock = &self.owner.backend.clock;
        clock.advance(TimeDelta::hours(-hours));
        let outcome = operation.await;
        clock.advance(TimeDelta::hours(hours));
        outcome
    }

    fn actor(&self, key: &str) -> Result<&Actor> {
        Ok(self.cast.get(key).with_context(|| format!("the sample has no person {key}"))?)
    }

    fn day(&self, offset: i64) -> NaiveDate {
        self.today + TimeDelta::days(offset)
    }
}
