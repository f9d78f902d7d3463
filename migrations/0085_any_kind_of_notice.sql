-- A notice finds its subject by its id alone, so that a new kind needs no migration.

create or replace view notices with (security_invoker) as
select notifications.id, tablo_id, tablos.name as tablo_name, kind, at, is_read, item_kind, item_id, subject_id, title,
  left(excerpt, case item_kind when 'status_update' then 2001 else 301 end) as excerpt,
  (select person from persons where account_id = coalesce(subject.sender_id, notifications.sender_id)) as sender,
  case when more_ids = '{}' then 0 else (
    select count(*) from tasks
    where (tablo_id, assignee_id) = (notifications.tablo_id, notifications.account_id)
      and id = any (subject_id || more_ids) and id <> item_id and status <> 'done') end as more,
  case when kind = 'approval_asked' then (
    select nullif(state, 'waiting') from approvals where (tablo_id, id) = (notifications.tablo_id, item_id)) end as answer
from notifications
cross join lateral (select name from tablos where id = tablo_id and deleted_at is null limit 1) tablos
cross join lateral (
  (select 'message' as item_kind, id as item_id, tablos.name as title, body as excerpt, author_id as sender_id
   from unread_messages where kind = 'messages' and tablo_id = notifications.tablo_id order by position desc limit 1)
  union all
  (select 'task', id, title, '', null from tasks
   where tablo_id = notifications.tablo_id and id = any (subject_id || more_ids) and case
     when kind in ('assigned', 'reminder') then assignee_id = account_id and status <> 'done'
     when kind = 'completed' then status = 'done' else true end
   order by due_date)
  union all
  select case when task_id is null then 'file' else 'task' end, subject_id, coalesce(
      (select title from tasks where (tablo_id, id) = (comments.tablo_id, task_id)),
      (select name from files where (tablo_id, id) = (comments.tablo_id, file_id) and deleted_at is null)),
    body, null
  from comments where (tablo_id, id) = (notifications.tablo_id, notifications.subject_id)
  union all
  select 'approval', id, title,
    case when notifications.kind in ('approval_asked', 'reminder') then note else comment end, null
  from approvals
  where (tablo_id, id) = (notifications.tablo_id, notifications.subject_id) and not in_trash and case notifications.kind
    when 'reminder' then state = 'waiting'
    when 'approval_asked' then state = 'waiting' or decided_at is not null else true end
  union all
  select 'file', id, name, '', null from files
  where (tablo_id, id) = (notifications.tablo_id, subject_id) and deleted_at is null and (kind <> 'uploaded'
    or exists (select from file_versions where (tablo_id, file_id, uploaded_by) = (files.tablo_id, files.id, sender_id)))
  union all
  select 'message', id, tablos.name, body, null from incoming_messages
  where (tablo_id, id) = (notifications.tablo_id, subject_id) and (kind <> 'mentioned' or mentions_reader)
  union all
  select 'request', id, title, case kind when 'requested' then description else reason end, null from requests
  where (tablo_id, id) = (notifications.tablo_id, subject_id)
  union all
  select 'status_update', id, tablos.name, body, null from status_updates
  where (tablo_id, id) = (notifications.tablo_id, subject_id)
  union all
  select 'etape', id, title, '', null from etapes where (tablo_id, id) = (notifications.tablo_id, subject_id)
  union all
  select 'event', id, title, '', null from events where (tablo_id, id) = (notifications.tablo_id, subject_id)
  limit 1) subject
where title is not null;
comment on view notices is 'What each notice is about, while the reader can see that and the notice is still true.';
