-- Tablo keeps what it sent and the whole of each reply, and holds a reply that is in doubt.

alter table reply_addresses add sent text[] not null default '{}';
comment on column reply_addresses.sent is 'The text of the mail, and its HTML as text. A reply loses what matches.';

alter table comments add by_mail boolean not null default false;
alter table messages add by_mail boolean not null default false;
alter type comment add attribute by_mail boolean;
alter type message add attribute by_mail boolean;
update webhook_deliveries set item = item || '{"by_mail": false}'
where event in ('comment.created', 'comment.updated', 'message.created', 'message.updated');

create or replace view comment_cards with (security_invoker=true) as
  select comments.tablo_id, comments.id, comments.subject_id, row(comments.id, comments.task_id, comments.file_id,
    (select persons.person from persons where persons.account_id = comments.author_id), comments.body,
    array(select persons.person from persons
    where persons.account_id = any (comments.mention_ids)), comments.internal, comments.edited, comments.created_at,
    attachments_of(comments.tablo_id, comments.file_ids), comments.pin, case
    when (comments.pin).version is not null then (select count(*) as count from comments other
    where other.tablo_id = comments.tablo_id and other.subject_id = comments.subject_id
    and (other.pin).version = (comments.pin).version
    and ((row(other.internal, other.id) <= row(comments.internal, comments.id)))) else null end, comments.resolved,
    (select tasks.id from tasks where tasks.tablo_id = comments.tablo_id
    and tasks.id = comments.made_task_id), comments.by_mail)::comment as comment, (comments.pin).version as pin_version
  from comments;

create or replace view message_cards with (security_invoker=true) as
  select messages.tablo_id, messages.id, messages.deleted, messages.position, messages.revision, row(messages.id,
    messages.key, (select persons.person from persons
    where persons.account_id = messages.author_id), messages.body, messages.internal, messages.edited,
    messages.deleted, messages.created_at, messages.revision, messages.position, attachments_of(messages.tablo_id,
    messages.file_ids), array(select persons.person from persons
    where messages.mention_ids <> '{}'::uuid[] and (persons.account_id = any (messages.mention_ids))),
    messages.by_mail)::message as message
  from messages;

create table mails (
  organization_id uuid not null,
  tablo_id uuid not null,
  id uuid not null,
  comment_id uuid,
  message_id uuid,
  author_id uuid not null,
  address_hash bytea not null,
  new_text text not null,
  whole_text text not null,
  primary key (organization_id, tablo_id, id),
  foreign key (organization_id, tablo_id, comment_id) references comments on delete cascade,
  foreign key (organization_id, tablo_id, message_id) references messages on delete cascade,
  check (id = coalesce(comment_id, message_id))
);
comment on table mails is 'The reply that a comment or a message was made from, without its tokens.';
comment on column mails.address_hash is 'Of the reply address. A later reply to that may quote `new_text`.';
create index mails_by_address on mails (organization_id, address_hash);
create index mails_by_comment on mails (organization_id, tablo_id, comment_id);
create index mails_by_message on mails (organization_id, tablo_id, message_id);
call confine_to_tablo('mails', 'author_id = (select actor_account())');
call allow_requests('select', 'mails');
create policy with_its_item on mails as restrictive using (
  exists (select from comments where (tablo_id, id) = (mails.tablo_id, comment_id))
  or exists (select from messages where (tablo_id, id) = (mails.tablo_id, message_id)));

create function keep_mail(tablo uuid, item uuid, address bytea, new_text text, whole_text text) returns void
language sql security definer set search_path from current as $$
with comment as (
    update comments set by_mail = true
    where (organization_id, tablo_id, id, author_id) = (actor_organization(), tablo, item, actor_account()) returning id),
  message as (
    update messages set by_mail = true
    where (organization_id, tablo_id, id, author_id) = (actor_organization(), tablo, item, actor_account()) returning id)
insert into mails
select actor_organization(), tablo, item, (table comment), (table message), actor_account(), address, new_text, whole_text
where exists (table comment) or exists (table message)
$$;
comment on function keep_mail is 'For a comment or a message of the actor''s own.';

create function drop_mail_of_message() returns trigger language plpgsql security definer set search_path from current as $$
begin
  delete from mails where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.id);
  return null;
end $$;
create trigger drop_mail after update on messages for each row when (new.by_mail and new.deleted and not old.deleted)
  execute function drop_mail_of_message();

create table held_replies (
  organization_id uuid not null,
  tablo_id uuid not null,
  id uuid not null,
  account_id uuid not null,
  address_hash bytea not null,
  mail_hash bytea not null,
  sender text not null,
  new_text text not null,
  whole_text text not null,
  file_names text[] not null,
  file_contents bytea[] not null,
  received_at timestamptz not null,
  primary key (organization_id, tablo_id, id),
  foreign key (organization_id, tablo_id) references tablos on delete cascade,
  foreign key (organization_id, address_hash) references reply_addresses on delete cascade
);
comment on table held_replies is 'Replies that are in doubt. Staff post or discard them.';
comment on column held_replies.account_id is 'Whose reply address it came to.';
create index held_replies_by_address on held_replies (organization_id, address_hash);
call confine_to_tablo('held_replies', 'false');
call allow_requests('select, delete', 'held_replies');
create trigger announce after insert or delete on held_replies
  for each row execute function announce_change('content', 'tablo_id');

create function hold_reply(reply held_replies, at_most bigint) returns boolean
language plpgsql security definer set search_path from current as $$
begin
  if (reply.organization_id, reply.account_id) is distinct from (actor_organization(), actor_account()) or not exists (
    select from reply_addresses where (organization_id, token_hash, account_id, tablo_id)
      = (reply.organization_id, reply.address_hash, reply.account_id, reply.tablo_id))
  then
    raise insufficient_privilege;
  end if;
  if (select count(*) from held_replies where (organization_id, tablo_id, account_id)
    = (reply.organization_id, reply.tablo_id, reply.account_id)) >= at_most
  then
    return null;
  end if;
  -- Under another hash than that of its post, which has yet to happen.
  insert into replies_received
  values (reply.organization_id, reply.account_id, 'held' || reply.mail_hash, reply.received_at + interval '1 year')
  on conflict do nothing;
  insert into held_replies select reply.* where found;
  return found;
end $$;
comment on function hold_reply is 'False if it was held before, and null if the actor has too many.';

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
  union all
  select 'tablo', tablo_id, tablos.name, '', null from held_replies
  where kind = 'reply_held' and (tablo_id, id) = (notifications.tablo_id, subject_id)
  limit 1) subject
where title is not null;

create table mailbox_failure (
  is_the_only boolean primary key default true check (is_the_only),
  since timestamptz not null,
  reason text not null
);
comment on table mailbox_failure is 'It has a row while the mailbox of the replies cannot be read.';

create or replace function erase_client(client uuid)
returns void language plpgsql security definer set search_path from current as $$
begin
    call require_admin();
    delete from accounts where id = client and client_of = actor_organization();
    update people set name = '', avatar_id = null, last_seen_at = null
    where (organization_id, account_id, role) = (actor_organization(), client, 'client');
    delete from invites where (organization_id, account_id, role) = (actor_organization(), client, 'client');
    delete from client_visits where (organization_id, account_id) = (actor_organization(), client);
    delete from reply_addresses where (organization_id, account_id) = (actor_organization(), client)
        and not exists (select from accounts where id = client);
    if not exists (select from accounts where id = client) then
        delete from mails where (organization_id, author_id) = (actor_organization(), client);
        update comments set by_mail = false where (organization_id, author_id) = (actor_organization(), client) and by_mail;
        update messages set by_mail = false where (organization_id, author_id) = (actor_organization(), client) and by_mail;
    end if;
    delete from webhook_deliveries
    where organization_id = actor_organization() and (actor_id = client or strpos(item::text, client::text) > 0)
        and not exists (select from accounts where id = client);
end $$;

call close_to_other_roles('mails', 'keep_mail', 'drop_mail_of_message', 'held_replies', 'hold_reply', 'mailbox_failure',
  'comment_cards', 'message_cards', 'notices', 'erase_client');
