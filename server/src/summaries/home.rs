//! What needs a member of staff today, across the active tablos.
//!
//! The figures that can order the list are read for every tablo, and sorted here. The rest is read for one page.

use std::cmp::Reverse;

use chrono::{DateTime, NaiveDate, Utc};
use sqlx::PgConnection;
use tablo_formats::text::{fold, without_case_or_accents};
use tablo_model::event::Event;
use tablo_model::home::{Concern, HomeFilter, HomeSort, TabloSummary};
use tablo_model::page::{Page, Paging};
use tablo_model::status_update::Health;
use tablo_model::tablo::Progress;
use tablo_model::validate;
use uuid::Uuid;

use crate::http::{Json, Query, Routes};
use crate::planning::events;
use crate::platform::paging::Keyset;
use crate::{Result, Staff};

pub(crate) fn routes(routes: Routes) -> Routes {
    routes.get("/api/v1/user/me/home", summaries)
}

async fn summaries(
    staff: Staff,
    Query(filter): Query<HomeFilter>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<TabloSummary>>> {
    list(&staff, &filter, &paging).await.map(Json)
}

pub async fn list(staff: &Staff, filter: &HomeFilter, paging: &Paging) -> Result<Page<TabloSummary>> {
    let typed =
        fold(&validate::paragraphs("q", filter.q.as_deref().unwrap_or_default().trim(), validate::TITLE_LIMIT)?);
    let keyset = Keyset::new(paging, 0_usize)?;
    let mut tx = staff.begin_reading().await?;
    let mut tablos: Vec<_> = fetch(&mut tx, staff).await?.into_iter().map(|row| row.summary(staff)).collect();
    tablos.retain(|tablo| {
        let is_named = [&tablo.name].into_iter().chain(&tablo.clients).any(|name| fold(name).contains(&typed));
        is_named && filter.only.is_none_or(|concern| has(tablo, concern))
    });
    if filter.sort == HomeSort::NextDate {
        add_details(&mut tx, staff, &mut tablos).await?;
    }
    // They come by name, and these sorts keep that order among equals.
    match filter.sort {
        HomeSort::Attention => tablos.sort_by_key(|tablo| {
            Reverse((tablo.needs_me(), tablo.late > 0, has(tablo, Concern::AtRisk), tablo.waiting_on_clients > 0))
        }),
        HomeSort::Name => {}
        HomeSort::NextDate => tablos.sort_by_key(|tablo| tablo.next_date.unwrap_or(NaiveDate::MAX)),
        HomeSort::ClientLooked => tablos.sort_by_key(|tablo| (tablo.clients.is_empty(), tablo.client_looked_at)),
    }
    let numbered = (1..).zip(tablos).skip(keyset.after).collect();
    let mut page = keyset.page(numbered, |(number, _)| *number).map(|(_, tablo)| tablo);
    if filter.sort != HomeSort::NextDate {
        add_details(&mut tx, staff, &mut page.items).await?;
    }
    Ok(page)
}

fn has(tablo: &TabloSummary, concern: Concern) -> bool {
    match concern {
        Concern::NeedsMe => tablo.needs_me(),
        Concern::Late => tablo.late > 0,
        Concern::WaitingOnClients => tablo.waiting_on_clients > 0,
        Concern::AtRisk => matches!(tablo.health, Some(Health::AtRisk | Health::OffTrack)),
    }
}

struct Row {
    id: Uuid,
    name: String,
    color: i32,
    unread: i64,
    health: Option<Health>,
    clients: Vec<String>,
    client_looked_at: Option<DateTime<Utc>>,
    late: i64,
    mine: i64,
    waiting_on_team: i64,
    waiting_on_clients: i64,
}

impl Row {
    fn summary(mut self, staff: &Staff) -> TabloSummary {
        self.clients.sort_by_cached_key(|name| without_case_or_accents(name));
        TabloSummary {
            id: self.id,
            name: self.name,
            color: self.color.into(),
            progress: Progress::default(),
            health: self.health,
            clients: self.clients,
            client_looked_at: self.client_looked_at.map(|at| staff.local(at)),
            current_etape: None,
            next_date: None,
            next_title: None,
            late: self.late,
            mine: self.mine,
            waiting_on_team: self.waiting_on_team,
            waiting_on_clients: self.waiting_on_clients,
            unread: self.unread,
        }
    }
}

async fn fetch(tx: &mut PgConnection, staff: &Staff) -> Result<Vec<Row>> {
    // What few tablos have is read once for all of them, and the rest through an index for each. `offset 0` makes
    // Postgres start from the clients, where it would otherwise read every open task.
    let rows = sqlx::query_as!(
        Row,
        r#"select tablos.id as "id!", (link).name as "name!", (link).color as "color!", (link).unread as "unread!",
               (select health from status_updates where tablo_id = tablos.id order by id desc limit 1)
                   as "health: Health",
               coalesce(clients.names, '{}') as "clients!", clients.looked_at as client_looked_at,
               due.late as "late!", due.mine as "mine!",
               coalesce(waiting.on_team, 0) as "waiting_on_team!",
               coalesce(waiting.on_clients, 0) as "waiting_on_clients!"
           from (select id, link, sort_name from tablo_cards
                 where deleted_at is null and not archived and not is_template offset 0) tablos
           left join (
               select tablo_id as id, max(client_visits.at) as looked_at,
                   array_agg(case name when '' then name_or_address(account_id, name) else name end) as names
               from people join access using (organization_id, account_id)
               left join client_visits using (organization_id, tablo_id, account_id)
               where role = 'client' and access.is_active and people.is_active group by 1) clients using (id)
           left join (
               select tablo_id as id, count(*) filter (where is_on_team) as on_team,
                   count(*) filter (where not is_on_team) as on_clients
               from (select tablo_id, true from requests where state = 'open'
                   union all select tablo_id, true from approvals_to_act_on
                   union all select tablo_id, false from approvals where state = 'waiting'
                   union all select tablo_id, false from people, lateral (
                       select tablo_id from tasks
                       where assignee_id = people.account_id and status <> 'done' and not internal
                           and (select is_active from access
                                where (tablo_id, account_id) = (tasks.tablo_id, assignee_id))
                       offset 0) to_dos
                   where role = 'client' and is_active) items (tablo_id, is_on_team)
               group by 1) waiting using (id)
           cross join lateral (
               select count(*) filter (where due_date < $1) as late, count(*) filter (where assignee_id = $2) as mine
               from tasks where tablo_id = tablos.id and status <> 'done' and due_date <= $1) due
           order by sort_name, tablos.id"#,
        staff.today(),
        staff.me.id,
    );
    Ok(rows.fetch_all(tx).await?)
}

/// How far each is, and what comes next in it.
async fn add_details(tx: &mut PgConnection, staff: &Staff, tablos: &mut [TabloSummary]) -> Result<()> {
    let ids: Vec<Uuid> = tablos.iter().map(|tablo| tablo.id).collect();
    let rows = sqlx::query!(
        r#"select (select (coalesce(sum(tasks) filter (where status = 'done'), 0), coalesce(sum(tasks), 0))::progress
                   from task_counts where tablo_id = shown.id) as "progress!: Progress",
               (select title from current_etape(shown.id, $2)) as current_etape,
               next.due_date as next_due, next.title as next_title,
               array(select event from event_cards
                     where tablo_id = shown.id and recurrence is null and (end_date >= $2 or ends_at >= $3)
                     order by sorts_at, id limit 1)
                   || array(select event from event_cards where tablo_id = shown.id and recurrence is not null)
                   as "events!: Vec<Event>"
           from unnest($1::uuid[]) with ordinality shown (id, number)
           left join lateral (
               (select due_date, title from tasks where tablo_id = shown.id and status <> 'done' and due_date >= $2
                order by due_date, id limit 1)
               union all
               (select due_date, title from etapes where tablo_id = shown.id and due_date >= $2
                order by due_date, position limit 1)
               order by due_date limit 1) next on true
           order by number"#,
        &ids,
        staff.today(),
        staff.backend.now(),
    );
    for (tablo, row) in tablos.iter_mut().zip(rows.fetch_all(tx).await?) {
        let event = events::upcoming(staff, row.events, 1).pop();
        let event = event.map(|event| (event.first_day().max(staff.today()), event.title));
        (tablo.next_date, tablo.next_title) = event.into_iter().chain(row.next_due.zip(row.next_title)).min().unzip();
        (tablo.progress, tablo.current_etape) = (row.progress, row.current_etape);
    }
    Ok(())
}
