-- A message can mention people.

alter table messages add mention_ids uuid[] not null default '{}';
call allow_requests('update (mention_ids)', 'messages');

alter type message add attribute mentions person[];
create or replace view message_cards with (security_invoker) as
  select tablo_id, id, deleted, position, revision,
    (id, key, (select person from persons where account_id = author_id), body, internal, edited, deleted, created_at,
      revision, position, attachments_of(tablo_id, file_ids),
      array(select person from persons where mention_ids <> '{}' and account_id = any (mention_ids)))::message as message
  from messages;

create or replace view notices with (security_invoker) as
  select notifications.id, tablo_id, tablos.name as tablo_name, kind, at, is_read, subject.item_kind, subject.item_id,
    subject_id, subject.title,
    left(subject.excerpt, case subject.item_kind when 'status_update' then 2001 else 301 end) as excerpt,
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
      and (notifications.kind <> 'approval_asked' or state not in ('withdrawn', 'superseded')) and not in_trash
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
    select 'message', id, tablos.name, body, null from incoming_messages
    where kind = 'mentioned' and (tablo_id, id) = (notifications.tablo_id, subject_id)
    union all
    (select 'message', id, tablos.name, body, author_id from incoming_messages
     where kind = 'messages' and tablo_id = notifications.tablo_id
       and position > (select coalesce(max(position), 0) from read_marks where tablo_id = notifications.tablo_id)
     order by position desc limit 1)
    limit 1) subject
  where subject.title is not null;
