//! Copying a tablo's plan: its étapes, tasks, events and folders. What was said, asked or uploaded stays behind.

use std::collections::{HashMap, HashSet};

use chrono::NaiveDate;
use tablo_formats::calendar::recurrence::{Rule, Start};
use tablo_model::etape::Etape;
use tablo_model::event::Event;
use tablo_model::tablo::{Progress, Tablo};
use tablo_model::task::{Status, Task};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::planning::events::series;
use crate::planning::{etapes, events, tasks};
use crate::platform::error::require;
use crate::platform::markdown::checklist;
use crate::platform::transaction::Transaction;
use crate::platform::turns::LockWait;
use crate::tenancy::tablos::{self, Workspace, access};
use crate::{Result, Staff};

const TASKS_A_STATEMENT: i64 = 2000;

/// Refuses a tablo that the actor cannot open, and keeps writers out of it until the transaction ends.
pub async fn hold(staff: &Staff, source: Uuid) -> Result<(Transaction, Tablo)> {
    let mut wait = LockWait::new(source);
    loop {
        let mut tx = staff.begin().await?;
        let is_held = sqlx::query_scalar!(
            r#"select pg_try_advisory_xact_lock_shared(hashtextextended(id::text, 0)) as "is_held!"
               from tablos where id = $1"#,
            source
        );
        if is_held.fetch_one(&mut *tx).await? {
            let tablo = tablos::read_one(&mut tx, staff, source).await?;
            require(tablo.deleted_at.is_none(), Refusal::NotFound)?;
            return Ok((tx, tablo));
        }
        drop(tx);
        wait.until_the_next_try().await?;
    }
}

pub async fn fill(workspace: &mut Workspace, source: Uuid, start_date: Option<NaiveDate>) -> Result<()> {
    let found = sqlx::query!(
        r#"with past_rounds as (
               select id from (
                   select id, status, recurrence, row_number() over (
                       partition by series_id order by recurrence is null, id desc) as from_the_last
                   from tasks where tablo_id = $1 and series_id is not null) rounds
               where from_the_last > 1 and status = 'done' and recurrence is null)
           select array(select etape from etape_cards where tablo_id = $1) as "etapes!: Vec<Etape>",
               array(select event from event_cards where tablo_id = $1) as "events!: Vec<Event>",
               (select min(first_day) from tasks where tablo_id = $1 and id not in (select id from past_rounds))
                   as first_of_tasks,
               array(select id from past_rounds) as "past_rounds!""#,
        source,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    // An event from before zones were kept is taken to be in the actor's.
    let zone = workspace.actor.zone().name();
    let in_a_zone = |event: Event| Event { time_zone: event.time_zone.clone().or(Some(zone.to_owned())), ..event };
    let events: Vec<_> = found.events.into_iter().map(in_a_zone).collect();

    let of_etapes = found.etapes.iter().filter_map(|etape| etape.start_date.or(etape.due_date));
    let of_events = events.iter().map(|event| series::start_of(event).local.date());
    let earliest = of_etapes.chain(of_events).chain(found.first_of_tasks).min();
    let shift = Shift(start_date.zip(earliest).map_or(0, |(start, earliest)| (start - earliest).num_days()));

    let etape_ids = copy_etapes(workspace, found.etapes, shift).await?;
    copy_tasks(workspace, source, &etape_ids, &found.past_rounds.into_iter().collect(), shift).await?;
    events::change::store(workspace, &events::copies::of(events, shift.0)?).await?;
    copy_folders(workspace, source).await
}

/// In days.
#[derive(Clone, Copy)]
struct Shift(i64);

impl Shift {
    fn of(self, date: Option<NaiveDate>) -> Result<Option<NaiveDate>> {
        Ok(validate::shifted("start_date", date, self.0)?)
    }

    fn of_end(self, rule: Rule, start: Start) -> Result<Rule> {
        Ok(self.of(rule.last_day(start))?.map(|last| rule.ending_on(last)).unwrap_or(rule))
    }
}

/// Returns the new ids by the old.
async fn copy_etapes(workspace: &mut Workspace, mut all: Vec<Etape>, shift: Shift) -> Result<HashMap<Uuid, Uuid>> {
    let mut ids = HashMap::new();
    for etape in &mut all {
        etape.id = *ids.entry(etape.id).or_insert(Uuid::now_v7());
        (etape.start_date, etape.due_date) = (shift.of(etape.start_date)?, shift.of(etape.due_date)?);
    }
    etapes::insert(workspace, &all).await?;
    Ok(ids)
}

/// A task keeps its assignee only if they can open the copy. Of one that repeats, the finished rounds stay behind.
async fn copy_tasks(
    workspace: &mut Workspace,
    source: Uuid,
    etapes: &HashMap<Uuid, Uuid>,
    past_rounds: &HashSet<Uuid>,
    shift: Shift,
) -> Result<()> {
    let people = access::people(workspace).await?;
    let copy_of = |task: Task| -> Result<Task> {
        let start = Start::of_day(task.due_date.unwrap_or_default());
        let rule = task.recurrence.as_deref().map(|rule| shift.of_end(Rule::stored(rule), start)).transpose()?;
        Ok(Task {
            id: Uuid::now_v7(),
            status: Status::Todo,
            etape_id: task.etape_id.and_then(|id| etapes.get(&id).copied()),
            assignee_id: task.assignee_id.filter(|id| people.iter().any(|person| person.id == *id)),
            start_date: shift.of(task.start_date)?,
            due_date: shift.of(task.due_date)?,
            description: checklist::reopened(&task.description),
            checklist: Progress { done: 0, ..task.checklist },
            recurrence: rule.map(|rule| rule.to_string()),
            version: 1,
            ..task
        })
    };
    let mut after = (i64::MIN, Uuid::nil());
    loop {
        let batch = sqlx::query_scalar!(
            r#"select bare as "task!: Task" from matching_tasks($1, null, null, null, null, true)
               where (position, id) > ($2, $3) order by position, id limit $4"#,
            source,
            after.0,
            after.1,
            TASKS_A_STATEMENT,
        );
        let batch = batch.fetch_all(&mut *workspace.tx).await?;
        let Some(last) = batch.last() else { return Ok(()) };
        after = (last.position, last.id);
        let copies = batch.into_iter().filter(|task| !past_rounds.contains(&task.id)).map(copy_of);
        tasks::fields::store(workspace, &copies.collect::<Result<Vec<_>>>()?).await?;
    }
}

/// Parents go in first, because a folder inherits its mark as it is inserted.
async fn copy_folders(workspace: &mut Workspace, source: Uuid) -> Result<()> {
    sqlx::query!(
        "with recursive tree as (
            select id, gen_random_uuid() as new_id, null::uuid as new_parent, name, marked_internal, 0 as depth
            from folders where tablo_id = $1 and folder_id is null
            union all
            select child.id, gen_random_uuid(), tree.new_id, child.name, child.marked_internal, depth + 1
            from tree join folders child on (child.tablo_id, child.folder_id) = ($1, tree.id))
        insert into folders (organization_id, tablo_id, id, folder_id, name, marked_internal)
        select actor_organization(), $2, new_id, new_parent, name, marked_internal from tree order by depth",
        source,
        workspace.tablo,
    )
    .execute(&mut *workspace.tx)
    .await?;
    Ok(())
}
