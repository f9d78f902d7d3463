-- Meetings that are announced by mail, and due dates beside events.

alter table events add announced boolean not null default false;
comment on column events.announced is 'The people of its tablo are mailed an invitation, and each change to it.';
alter type event add attribute announced boolean;

create or replace view event_cards with (security_invoker=true) as
  select tablo_id, id, sorts_at, starts_at, ends_at, start_date, end_date,
    (id, title, description, location, starts_at, ends_at, start_date, end_date, internal, version, recurrence,
      time_zone, skipped, series_id, null, original_day, is_plain, announced)::event as event,
    recurrence
  from events;

create table event_invitations (
  organization_id uuid not null,
  tablo_id uuid not null,
  event_id uuid not null,
  account_id uuid not null,
  sequence integer not null default -1,
  sent jsonb,
  primary key (organization_id, tablo_id, event_id, account_id),
  foreign key (organization_id, tablo_id, event_id) references events on delete cascade,
  foreign key (organization_id, account_id) references people on delete cascade
);
comment on table event_invitations is 'What one person''s calendar was last told of an event.';
comment on column event_invitations.sequence is 'Of the last mail, from 0. Calendars go by the highest.';
comment on column event_invitations.sent is 'The event as it was mailed. Null before that, and once it is cancelled.';
create index event_invitations_by_account on event_invitations (organization_id, account_id);
call confine_to_tablo('event_invitations', 'true');
call allow_requests('select, insert, update', 'event_invitations');
create policy receiving on event_invitations using (true);
create policy own on event_invitations as restrictive using (account_id = (select actor_account()));

create function queue_event_invitations()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  perform enqueue('mail', jsonb_build_object(
    'mail', 'meeting', 'organization', organization_id, 'account', account_id, 'tablo', new.tablo_id, 'event', new.id))
  from people
  where organization_id = new.organization_id and is_active and account_id = any (array(
    select account_id from access where (organization_id, tablo_id) = (new.organization_id, new.tablo_id) and is_active
    union select actor_account()
    union select account_id from event_invitations
      where (organization_id, tablo_id, event_id) = (new.organization_id, new.tablo_id, new.id)));
  return null;
end $$;
comment on function queue_event_invitations is
  'An event changes in many ways, such as Undo or an import. Each job finds out what, if anything, is news to its reader.';
create trigger queue_invitations after insert or update on events
  for each row when (new.announced) execute function queue_event_invitations();

create function requeue_event_invitations()
returns trigger language plpgsql security definer set search_path from current as $$
declare
  changed constant jsonb := to_jsonb(coalesce(new, old));
begin
  perform enqueue('mail', jsonb_build_object(
    'mail', 'meeting', 'organization', organization_id, 'account', account_id, 'tablo', tablo_id, 'event', event_id))
  from event_invitations
  where (organization_id, tablo_id) = ((changed ->> 'organization_id')::uuid, (changed ->> tg_argv[0])::uuid)
    and account_id = coalesce((changed ->> 'account_id')::uuid, account_id);
  return null;
end $$;
comment on function requeue_event_invitations is
  'Whoever loses a tablo, or gets it back, has their calendar told. The argument names the column with the tablo.';
create trigger queue_invitations after insert or delete or update of is_active on access
  for each row execute function requeue_event_invitations('tablo_id');
create trigger queue_invitations after update of deleted_at on tablos
  for each row when (old.deleted_at is distinct from new.deleted_at)
  execute function requeue_event_invitations('id');

create view due_dates with (security_invoker=true) as
  select tablo_id, 'task' as kind, id, title, description, due_date, internal from tasks
  where status <> 'done' and due_date is not null
  union all select tablo_id, 'etape', id, title, description, due_date, internal from etapes where due_date is not null;
comment on view due_dates is 'What a calendar shows beside events.';
call allow_requests('select', 'due_dates');

call close_to_other_roles('event_invitations', 'queue_event_invitations', 'requeue_event_invitations', 'due_dates');
