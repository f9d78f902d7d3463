-- Each person is told once, and only while it is true.

create index notifications_by_id on notifications (id);
comment on index notifications_by_id is 'For a link in a mail, before anyone has signed in.';
call allow_requests('update (mailed_at)', 'notifications');

create or replace view incoming_messages with (security_invoker) as
select tablo_id, id, author_id, body, position, actor_account() = any (mention_ids) as mentions_reader
from messages where not deleted and author_id <> (select actor_account());

create view unread_messages with (security_invoker) as
select tablo_id, id, author_id, body, position from incoming_messages
where not mentions_reader
  and position > (select coalesce(max(position), 0) from read_marks where tablo_id = incoming_messages.tablo_id);
comment on view unread_messages is 'Without those that mention the reader, which have a notice of their own.';
call allow_requests('select', 'unread_messages');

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
  (select 'task' as item_kind, id as item_id, title, '' as excerpt, null::uuid as sender_id from tasks
   where tablo_id = notifications.tablo_id and id = any (subject_id || more_ids) and case
     when kind in ('assigned', 'reminder') then assignee_id = account_id and status <> 'done'
     when kind = 'completed' then status = 'done' end
   order by due_date)
  union all
  select 'file', id, name, '', null from files
  where kind = 'uploaded' and (tablo_id, id) = (notifications.tablo_id, subject_id) and deleted_at is null
    and exists (select from file_versions where (tablo_id, file_id, uploaded_by) = (files.tablo_id, files.id, sender_id))
  union all
  select case when task_id is null then 'file' else 'task' end, subject_id, coalesce(
      (select title from tasks where (tablo_id, id) = (comments.tablo_id, task_id)),
      (select name from files where (tablo_id, id) = (comments.tablo_id, file_id) and deleted_at is null)),
    body, null
  from comments
  where kind in ('mentioned', 'commented') and (tablo_id, id) = (notifications.tablo_id, notifications.subject_id)
  union all
  select 'approval', id, title, comment, null from approvals
  where notifications.kind in ('approved', 'changes_requested', 'approval_superseded')
    and (tablo_id, id) = (notifications.tablo_id, notifications.subject_id) and not in_trash
  union all
  select 'approval', id, title, note, null from approvals
  where notifications.kind in ('approval_asked', 'reminder')
    and (state = 'waiting' or (notifications.kind = 'approval_asked' and decided_at is not null and not in_trash))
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
  where kind = 'mentioned' and (tablo_id, id) = (notifications.tablo_id, subject_id) and mentions_reader
  union all
  (select 'message', id, tablos.name, body, author_id from unread_messages
   where kind = 'messages' and tablo_id = notifications.tablo_id order by position desc limit 1)
  limit 1) subject
where title is not null;

create or replace function send_notice(
  recipients uuid[], tablo uuid, what text, subject uuid, happened_at timestamptz, more uuid[] default '{}')
returns void language plpgsql security definer set search_path from current as $$
begin
  if (actor_runs_organization() or tablo = any (actor_tablos())) is not true then
    raise insufficient_privilege;
  end if;
  -- The same news takes the place of the earlier, and a mention that of the comment which it was added to.
  if what <> 'messages' then
    delete from notifications
    where organization_id = actor_organization() and account_id = any (recipients) and account_id <> actor_account()
      and subject_id = subject and more_ids <@ more and (kind = what or (kind, what) = ('commented', 'mentioned'))
      and sender_id = actor_account();
  end if;
  insert into notifications (
    organization_id, account_id, tablo_id, kind, subject_id, more_ids, sender_id, at, mail_after)
  select organization_id, account_id, tablo, what, subject, more, actor_account(), happened_at,
    happened_at + case what when 'messages' then interval '2 minutes' else interval '30 seconds' end
  from people
  where organization_id = actor_organization() and account_id = any (recipients) and account_id <> actor_account()
    and is_active
  on conflict (organization_id, account_id, tablo_id) where kind = 'messages' do update
    set at = excluded.at, is_read = false,
      mail_after = greatest(excluded.mail_after, notifications.mailed_at + interval '1 hour')
    where notifications.mail_after is null;
end $$;

create or replace function feedback(tablo uuid, subject uuid, before uuid, at_most bigint)
returns feedback language plpgsql stable as $$
begin
  return (
    array(select comment from comment_cards where (tablo_id, subject_id) = (tablo, subject) and id < before
      order by id desc limit at_most),
    -- One more than is shown, which tells that the list goes on.
    array(select approval from approval_cards where (tablo_id, subject_id) = (tablo, subject)
      order by id desc limit 21),
    array(select person from people_of(tablo) order by sort_key(name)),
    array(select client from clients_of(tablo) client where actor_is_staff()));
end $$;

call close_to_other_roles('unread_messages');
