//! Where a tablo stands, at a glance.

use chrono::{DateTime, Days, Utc};
use tablo_model::approval::Approval;
use tablo_model::etape::Etape;
use tablo_model::event::Event;
use tablo_model::overview::{Activity, Overview};
use tablo_model::page::{Digest, Paging};
use tablo_model::request::Request;
use tablo_model::status_update::StatusUpdate;
use tablo_model::tablo::Progress;
use tablo_model::task::Task;
use uuid::Uuid;

use crate::feedback::{approvals, requests, status_updates};
use crate::files::FileCard;
use crate::planning::events;
use crate::platform::markdown;
use crate::platform::paging::Keyset;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

const DUE_WITHIN: Days = Days::new(14);

pub async fn get(actor: &Actor, tablo: Uuid, activity_cursor: Option<String>) -> Result<Overview> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let activity = Keyset::new(&Paging::new(10, activity_cursor), (DateTime::<Utc>::MAX_UTC, Uuid::max()))?;
    let today = actor.today();
    // A list that is cut below is read one longer, which tells that it goes on.
    let found = sqlx::query!(
        r#"with to_dos as (
               select id, summary from open_to_dos where tablo_id = $1
               order by coalesce(due_date, 'infinity'), id limit 21)
           select description, (select (tablo).progress from tablo_cards where id = $1) as "progress!: Progress",
               (select update from status_update_cards where tablo_id = $1 order by id desc limit 1)
                   as "status_update: StatusUpdate",
               (select etape from etape_cards where (tablo_id, id) = ($1, (select id from current_etape($1, $2))))
                   as "current_etape: Etape",
               array(select summary from task_cards where tablo_id = $1 and status <> 'done' and due_date <= $3
                         and id <> all (array(select id from to_dos))
                     order by due_date, id limit 9) as "due!: Vec<Task>",
               array(select summary from to_dos) as "to_dos!: Vec<Task>",
               array(select event from event_cards
                     where tablo_id = $1 and recurrence is null and (end_date >= $2 or ends_at > $4 or starts_at = $4)
                     order by sorts_at, id limit 5)
                   || array(select event from event_cards where tablo_id = $1 and recurrence is not null)
                   as "events!: Vec<Event>",
               array(select file from file_cards where tablo_id = $1 and deleted_at is null
                     order by uploaded_at desc limit 6) as "files!: Vec<FileCard>",
               array(select entry from activity_cards where tablo_id = $1 and (at, id) < ($5, $6)
                     order by at desc, id desc limit $7) as "activity!: Vec<Activity>",
               array(select approval from approval_cards where tablo_id = $1 and id = any (
                         array(select id from approvals where tablo_id = $1 and state = 'waiting'
                                   and (approver_id = actor_account() or actor_is_staff()) order by id limit 21)
                         || array(select id from approvals where tablo_id = $1 and decided_at is not null
                                      and not in_trash
                                  order by id desc limit 3))
                     order by id) as "approvals!: Vec<Approval>",
               array(select request from request_cards where tablo_id = $1
                     order by state <> 'open', id desc limit 5) as "requests!: Vec<Request>"
           from tablos where id = $1"#,
        tablo,
        today,
        today + DUE_WITHIN,
        actor.backend.now(),
        activity.after.0,
        activity.after.1,
        activity.rows_to_fetch(),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    let approvals = found.approvals.into_iter().map(|approval| approvals::summary(actor, approval));
    let (mut answered, waiting): (Vec<_>, _) = approvals.partition(|approval| approval.decided_at.is_some());
    answered.reverse();
    let activity = activity.page(found.activity, |entry| (entry.at.to_utc(), entry.id));
    Ok(Overview {
        description_html: markdown::to_html(&found.description),
        status_update: found.status_update.map(|update| status_updates::seen_by(actor, update)),
        progress: found.progress,
        current_etape: found.current_etape,
        due: Digest::of(found.due, 8),
        to_dos: Digest::of(found.to_dos, 20),
        events: Digest::of(events::upcoming(actor, found.events, 5), 4),
        files: Digest::of(found.files.into_iter().map(|file| file.seen_by(actor)).collect(), 5),
        activity: activity.map(|entry| Activity { at: actor.local(entry.at), ..entry }),
        waiting: Digest::of(waiting, 20),
        answered,
        requests: found.requests.into_iter().map(|request| requests::summary(actor, request)).collect(),
    })
}
