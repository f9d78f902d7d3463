//! What a tablo needs from its reader, where it stands, and what is next.

use chrono::{DateTime, Days, Utc};
use tablo_model::approval::Approval;
use tablo_model::etape::Etape;
use tablo_model::event::{DueDate, Event};
use tablo_model::item::ItemKind;
use tablo_model::overview::{Activity, Overview};
use tablo_model::page::{Digest, Page, Paging};
use tablo_model::request::Request;
use tablo_model::status_update::StatusUpdate;
use tablo_model::tablo::Progress;
use tablo_model::task::Task;
use tablo_model::text::Rendered;
use uuid::Uuid;

use super::agenda;
use crate::changes::prose;
use crate::feedback::{approvals, requests, status_updates};
use crate::planning::events;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

const DUE_WITHIN: Days = Days::new(14);
/// Of each kind of thing that waits for someone.
const WAITING_SHOWN: usize = 20;
/// Of events, and of tasks.
const NEXT_SHOWN: usize = 2;

pub async fn get(actor: &Actor, tablo: Uuid) -> Result<Overview> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let today = actor.today();
    // A list that is cut below is read one longer, which tells that it goes on.
    let found = sqlx::query!(
        r#"with to_dos as (
               select id, summary from open_to_dos where tablo_id = $1
               order by coalesce(due_date, 'infinity'), id limit $5),
           latest as (select id, is_plain from status_updates where tablo_id = $1 order by id desc limit 1)
           select description, (select (tablo).progress from tablo_cards where id = $1) as "progress!: Progress",
               (select update from status_update_cards where (tablo_id, id) = ($1, (select id from latest)))
                   as "status_update: StatusUpdate",
               (select is_plain from latest) is true as "update_is_plain!",
               (select etape from etape_cards where (tablo_id, id) = ($1, (select id from current_etape($1, $2))))
                   as "current_etape: Etape",
               array(select summary from task_cards where tablo_id = $1 and status <> 'done' and due_date <= $3
                         and id <> all (array(select id from to_dos))
                     order by due_date, id limit $6) as "due!: Vec<Task>",
               array(select summary from to_dos) as "to_dos!: Vec<Task>",
               array(select event from event_cards
                     where tablo_id = $1 and recurrence is null and (end_date >= $2 or ends_at > $4 or starts_at = $4)
                     order by sorts_at, id limit $6)
                   || array(select event from event_cards where tablo_id = $1 and recurrence is not null)
                   as "events!: Vec<Event>",
               array(select approval from approval_cards where tablo_id = $1 and id = any (array(
                         select id from approvals where tablo_id = $1 and state = 'waiting'
                             and (approver_id = actor_account() or actor_is_staff()) order by id limit $5))
                     order by id) as "waiting!: Vec<Approval>",
               array(select approval from approval_cards where tablo_id = $1 and id = any (array(
                         select id from approvals_to_act_on where tablo_id = $1 and actor_is_staff()
                         order by id limit $5))
                     order by id) as "changes_requested!: Vec<Approval>",
               array(select request from request_cards where tablo_id = $1 and state = 'open' order by id limit $5)
                   as "requests!: Vec<Request>",
               exists (select from approvals where tablo_id = $1 and not in_trash) as "has_approvals!",
               exists (select from requests where tablo_id = $1) as "has_requests!",
               exists (select from activity_cards where tablo_id = $1) as "has_activity!"
           from tablos where id = $1"#,
        tablo,
        today,
        today + DUE_WITHIN,
        actor.backend.now(),
        WAITING_SHOWN as i64 + 1,
        NEXT_SHOWN as i64 + 1,
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let mut prose = prose::Renderer::default();
    let status_update = match found.status_update {
        Some(update) => {
            let html = prose.html(&mut workspace, &update.body, found.update_is_plain).await?;
            Some(Rendered { item: status_updates::seen_by(actor, update), html })
        }
        None => None,
    };
    let listed = |all: Vec<Approval>| {
        Digest::of(all.into_iter().map(|approval| approvals::summary(actor, approval)).collect(), WAITING_SHOWN)
    };
    let requests = found.requests.into_iter().map(|request| requests::summary(actor, request));
    let due = Digest::of(found.due.into_iter().filter_map(due_date).collect(), NEXT_SHOWN);
    let next = agenda::by_day(events::upcoming(actor, found.events, NEXT_SHOWN), due.items);
    Ok(Overview {
        description_html: prose.html(&mut workspace, &found.description, false).await?,
        status_update,
        progress: found.progress,
        current_etape: found.current_etape,
        waiting: listed(found.waiting),
        to_dos: Digest::of(found.to_dos, WAITING_SHOWN),
        changes_requested: listed(found.changes_requested),
        requests: Digest::of(requests.collect(), WAITING_SHOWN),
        next: Digest { items: next, is_cut: due.is_cut },
        has_approvals: found.has_approvals,
        has_requests: found.has_requests,
        has_activity: found.has_activity,
    })
}

fn due_date(Task { id, title, due_date, internal, .. }: Task) -> Option<DueDate> {
    Some(DueDate { kind: ItemKind::Task, id, title, day: due_date?, internal })
}

/// Newest first.
pub async fn activity(actor: &Actor, tablo: Uuid, cursor: Option<String>) -> Result<Page<Activity>> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let keyset = Keyset::new(&Paging::new(30, cursor), (DateTime::<Utc>::MAX_UTC, Uuid::max()))?;
    let entries = sqlx::query_scalar!(
        r#"select entry as "entry!: Activity" from activity_cards where tablo_id = $1 and (at, id) < ($2, $3)
           order by at desc, id desc limit $4"#,
        tablo,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
    );
    let page = keyset.page(entries.fetch_all(&mut *workspace.tx).await?, |entry| (entry.at.to_utc(), entry.id));
    Ok(page.map(|entry| Activity { at: actor.local(entry.at), ..entry }))
}
