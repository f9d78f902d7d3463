-- Staff say where a tablo stands.

create table status_updates (
  organization_id uuid not null,
  tablo_id uuid not null,
  id uuid not null,
  author_id uuid not null,
  health text not null check (health in ('on_track', 'at_risk', 'off_track')),
  body text not null,
  created_at timestamptz not null,
  primary key (organization_id, tablo_id, id),
  foreign key (organization_id, tablo_id) references tablos (organization_id, id) on delete cascade,
  foreign key (organization_id, author_id) references people (organization_id, account_id)
);
create index status_updates_by_words on status_updates using gin (search_terms(organization_id, tablo_id, body))
  with (gin_pending_list_limit = 64);
call confine_to_tablo('status_updates', 'true');
create policy own_voice on status_updates as restrictive for insert with check (author_id = (select actor_account()));
call allow_requests('select, insert, delete', 'status_updates');
create trigger announce after insert or delete on status_updates
  for each row execute function announce_change('content', 'tablo_id');

create type status_update as (id uuid, author person, health text, body text, created_at timestamptz);
create view status_update_cards with (security_invoker) as
  select tablo_id, id,
    (id, (select person from persons where account_id = author_id), health, body, created_at)::status_update as update
  from status_updates;
call allow_requests('select', 'status_update_cards');
call close_to_other_roles('status_updates', 'status_update_cards');

create or replace view searchable with (security_invoker) as
  select 1 as rank, 'tablo' as kind, organization_id, id as tablo_id, id, name as title, description as body,
    false as internal, search_terms(organization_id, id, name || ' ' || description) as terms from tablos
  union all select 2, 'etape', organization_id, tablo_id, id, title, description, internal,
    search_terms(organization_id, tablo_id, title || ' ' || description) from etapes where deleted_at is null
  union all select 3, 'task', organization_id, tablo_id, id, title, description, internal,
    search_terms(organization_id, tablo_id, title || ' ' || description) from tasks where deleted_at is null
  union all select 4, 'folder', organization_id, tablo_id, id, name, '', internal,
    search_terms(organization_id, tablo_id, name) from folders
  union all select 5, 'file', organization_id, tablo_id, id, name, '', internal,
    search_terms(organization_id, tablo_id, name) from files where deleted_at is null
  union all select 6, 'event', organization_id, tablo_id, id, title, location || ' ' || description, internal,
    search_terms(organization_id, tablo_id, title || ' ' || location || ' ' || description)
    from events where deleted_at is null
  union all select 7, 'request', organization_id, tablo_id, id, title, description, false,
    search_terms(organization_id, tablo_id, title || ' ' || description) from requests
  union all select 8, 'approval', organization_id, tablo_id, id, title, note || ' ' || comment, internal,
    search_terms(organization_id, tablo_id, title || ' ' || note || ' ' || comment) from approvals where not in_trash
  union all select 9, 'comment', organization_id, tablo_id, id, '', body, internal,
    search_terms(organization_id, tablo_id, body) from comments
    where not exists (
      select from tasks
      where (organization_id, tablo_id, id) = (comments.organization_id, comments.tablo_id, task_id)
        and deleted_at is not null)
  union all select 10, 'message', organization_id, tablo_id, id, '', body, internal,
    search_terms(organization_id, tablo_id, body) from messages
  union all select 11, 'status_update', organization_id, tablo_id, id, '', body, false,
    search_terms(organization_id, tablo_id, body) from status_updates;

create or replace view notices with (security_invoker) as
  select notifications.id, tablo_id, tablos.name as tablo_name, kind, at, is_read, subject.item_kind, subject.item_id,
    subject_id, subject.title,
    left(subject.excerpt, case subject.item_kind when 'status_update' then 2000 else 300 end) as excerpt,
    (select person from persons where account_id = coalesce(subject.sender_id, notifications.sender_id)) as sender,
    case when more_ids = '{}' then 0 else (
      select count(*) from tasks
      where (tablo_id, assignee_id) = (notifications.tablo_id, account_id) and id = any (subject_id || more_ids)
        and id <> subject.item_id) end as more
  from notifications
  cross join lateral (select name from tablos where id = tablo_id and deleted_at is null limit 1) tablos
  cross join lateral (
    (select 'task' as item_kind, id as item_id, title, '' as excerpt, null::uuid as sender_id from tasks
     where tablo_id = notifications.tablo_id and id = any (subject_id || more_ids) and case kind
       when 'assigned' then assignee_id = account_id
       when 'reminder' then assignee_id = account_id and status <> 'done'
       when 'completed' then status = 'done' end
     order by due_date)
    union all
    select 'file', id, name, '', null from files
    where kind = 'uploaded' and (tablo_id, id) = (notifications.tablo_id, subject_id) and deleted_at is null
      and exists (
        select from file_versions
        where (tablo_id, file_id, uploaded_by) = (files.tablo_id, files.id, notifications.sender_id))
    union all
    select case when task_id is null then 'file' else 'task' end, subject_id,
      coalesce(
        (select title from tasks where (tablo_id, id) = (comments.tablo_id, task_id)),
        (select name from files where (tablo_id, id) = (comments.tablo_id, file_id) and deleted_at is null)),
      body, null
    from comments
    where kind in ('mentioned', 'commented') and (tablo_id, id) = (notifications.tablo_id, notifications.subject_id)
    union all
    select 'approval', id, title, case notifications.kind when 'approval_asked' then note else comment end, null
    from approvals
    where notifications.kind in ('approval_asked', 'approved', 'changes_requested', 'approval_superseded')
      and (tablo_id, id) = (notifications.tablo_id, notifications.subject_id)
      and (notifications.kind <> 'approval_asked' or state not in ('withdrawn', 'superseded'))
    union all
    select 'approval', id, title, note, null from approvals
    where notifications.kind = 'reminder' and state = 'waiting'
      and (tablo_id, id) = (notifications.tablo_id, notifications.subject_id)
    union all
    select 'request', id, title, case kind when 'requested' then description else reason end, null from requests
    where kind in ('requested', 'request_accepted', 'request_declined')
      and (tablo_id, id) = (notifications.tablo_id, subject_id)
    union all
    select 'status_update', id, tablos.name, body, null from status_updates
    where kind in ('on_track', 'at_risk', 'off_track') and (tablo_id, id) = (notifications.tablo_id, subject_id)
    union all
    (select 'message', id, tablos.name, body, author_id from incoming_messages
     where kind = 'messages' and tablo_id = notifications.tablo_id
       and position > (select coalesce(max(position), 0) from read_marks where tablo_id = notifications.tablo_id)
     order by position desc limit 1)
    limit 1) subject
  where subject.title is not null;
