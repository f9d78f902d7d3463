-- One notification can be about several tasks.

alter table notifications add more_ids uuid[] not null default '{}';
comment on column notifications.more_ids is 'Further tasks that the same change assigned.';

drop function send_notice;
create function send_notice(
    recipients uuid[], tablo uuid, what text, subject uuid, happened_at timestamptz, more uuid[] default '{}')
returns void language plpgsql security definer set search_path from current as $$
begin
    if (actor_runs_organization() or tablo = any (actor_tablos())) is not true then
        raise insufficient_privilege;
    end if;
    insert into notifications (
        organization_id, account_id, tablo_id, kind, subject_id, more_ids, sender_id, at, mail_after)
    select organization_id, account_id, tablo, what, subject, more, actor_account(), happened_at,
        happened_at + case what when 'messages' then interval '2 minutes' else interval '30 seconds' end
    from people
    where organization_id = actor_organization() and account_id = any (recipients) and account_id <> actor_account()
        and is_active
        -- A client who has not followed their invite yet is spared the chatter.
        and (what <> 'messages' or role <> 'client' or (select has_password from accounts where id = account_id))
    on conflict (organization_id, account_id, tablo_id) where kind = 'messages' do update
        set at = excluded.at, is_read = false,
            mail_after = greatest(excluded.mail_after, notifications.mailed_at + interval '1 hour')
        where notifications.mail_after is null;
end $$;
comment on function send_notice is
  'Mail waits a little, so that a burst makes one mail and someone who is watching gets none. A discussion that stays
unread is mailed about at most once an hour.';
call close_to_other_roles('send_notice');

create or replace view notices with (security_invoker) as
  select notifications.id, tablo_id, tablos.name as tablo_name, kind, at, is_read, subject.item_kind, subject.item_id,
    subject_id, subject.title, left(subject.excerpt, 300) as excerpt,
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
    (select 'message', id, tablos.name, body, author_id from incoming_messages
     where kind = 'messages' and tablo_id = notifications.tablo_id
       and position > (select coalesce(max(position), 0) from read_marks where tablo_id = notifications.tablo_id)
     order by position desc limit 1)
    limit 1) subject
  where subject.title is not null;
