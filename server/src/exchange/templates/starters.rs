//! The plain plans that come with Tablo. They are in `starters/`, one file for each language.

use std::collections::HashMap;

use anyhow::Context;
use chrono::NaiveDate;
use serde::Deserialize;
use tablo_model::account::Locale;
use tablo_model::etape::Etape;
use tablo_model::tablo::Starter;
use tablo_model::task::Task;
use tablo_model::validate;
use uuid::Uuid;

use crate::Result;
use crate::planning::{etapes, tasks};
use crate::tenancy::tablos::Workspace;

#[derive(Deserialize)]
struct Stage {
    title: String,
    days: i64,
    /// Their due dates are spread over the stage.
    tasks: Vec<String>,
    /// For each of its tasks.
    recurrence: Option<String>,
}

pub async fn fill(workspace: &mut Workspace, starter: Starter, start: NaiveDate) -> Result<()> {
    let file = match workspace.actor.me.locale {
        Locale::English => include_str!("../../../starters/en.json"),
        Locale::French => include_str!("../../../starters/fr.json"),
    };
    let mut plans: HashMap<Starter, Vec<Stage>> = serde_json::from_str(file)?;
    let day = |number: i64| validate::shifted("start_date", Some(start), number);
    let mut position = tasks::make_room(workspace, None).await?;
    let (mut all_etapes, mut all_tasks, mut first) = (Vec::new(), Vec::new(), 0);
    for Stage { title, days, tasks: titles, recurrence } in plans.remove(&starter).context("a starter is missing")? {
        let (id, count) = (Uuid::now_v7(), titles.len() as i64);
        let (start_date, due_date) = (day(first)?, day(first + days - 1)?);
        all_etapes.push(Etape { id, title, start_date, due_date, position, ..Etape::default() });
        for (number, title) in (1..).zip(titles) {
            position += tasks::SPACING;
            let (due_date, recurrence) = (day(first + days * number / count - 1)?, recurrence.clone());
            let blank = Task { id: Uuid::now_v7(), version: 1, ..Task::default() };
            all_tasks.push(Task { title, etape_id: Some(id), due_date, recurrence, position, ..blank });
        }
        first += days;
    }
    etapes::insert(workspace, &all_etapes).await?;
    tasks::fields::store(workspace, &all_tasks).await.map(drop)
}
