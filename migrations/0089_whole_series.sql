-- The later parts of a series stay linked to it, as the occurrences that were changed alone do.

alter table events add first_id uuid, add original_day date, add hidden_alone boolean not null default false;
comment on column events.series_id is
  'For an occurrence that was changed alone, the part that it came from. For a later part, the first.';
comment on column events.first_id is 'The first part of its series. It is null for that part itself.';
comment on column events.hidden_alone is
  'An occurrence that was hidden while its series was not. Sharing the series leaves it hidden.';
create index events_by_first on events (organization_id, tablo_id, first_id) where first_id is not null;
comment on column events.original_day is
  'The day that it stands for in the part that it came from. It is null for what an earlier release split off.';
alter type event add attribute original_day date;
create or replace view event_cards with (security_invoker=true) as
  select events.tablo_id, events.id, events.sorts_at, events.starts_at, events.ends_at, events.start_date,
    events.end_date, row(events.id, events.title, events.description, events.location, events.starts_at,
    events.ends_at, events.start_date, events.end_date, events.internal, events.version, events.recurrence,
    events.time_zone, events.skipped, events.series_id, null::date, events.original_day)::event as event,
    events.recurrence
  from events;

-- A later part used to be known only by its title, and by starting the day after the part before it ends.
with recursive parts as (
    select organization_id, tablo_id, id, title, substring(recurrence, 'UNTIL=(\d{8})(?:;|$)') as last_day,
      coalesce(start_date, (starts_at at time zone coalesce(zones.name, 'UTC'))::date) as first_day
    from events left join pg_timezone_names zones on zones.name = time_zone where recurrence is not null),
  links as (
    select organization_id, tablo_id, later.id, min(earlier.id::text)::uuid as earlier_id
    from parts later join parts earlier using (organization_id, tablo_id, title)
    where earlier.last_day = to_char(later.first_day - 1, 'YYYYMMDD') and earlier.first_day < later.first_day
    group by 1, 2, 3 having count(*) = 1),
  ancestors as (
    table links
    union all
    select links.organization_id, links.tablo_id, ancestors.id, links.earlier_id
    from ancestors join links on links.id = ancestors.earlier_id)
update events set series_id = earlier_id from ancestors
where (events.organization_id, events.tablo_id, events.id) = (ancestors.organization_id, ancestors.tablo_id, ancestors.id)
  and earlier_id not in (select id from links);

update events set first_id = coalesce(parent.series_id, parent.id), hidden_alone = events.internal and events.recurrence is null
from events parent
where (parent.organization_id, parent.tablo_id, parent.id) = (events.organization_id, events.tablo_id, events.series_id);

create function join_event_to_series() returns trigger language plpgsql security definer set search_path from current as $$
declare
  parent events;
begin
  if new.series_id is not null then
    select * into parent from events
    where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.series_id);
  end if;
  new.first_id := case when new.series_id is not null then coalesce(parent.first_id, new.series_id) end;
  if new.internal is distinct from old.internal then
    new.hidden_alone := new.internal and new.recurrence is null and parent.internal is false;
  end if;
  return new;
end $$;
create trigger join_series before insert or update of series_id, internal on events
  for each row execute function join_event_to_series();
call close_to_other_roles('join_event_to_series');

-- The finished rounds of a repeating task were likewise known by their title.
with series as (
    select organization_id, tablo_id, title, min(coalesce(series_id, id)::text)::uuid as id from tasks
    where recurrence is not null and deleted_at is null group by 1, 2, 3 having count(*) = 1)
update tasks set series_id = series.id from series
where (tasks.organization_id, tasks.tablo_id, tasks.title) = (series.organization_id, series.tablo_id, series.title)
  and tasks.series_id is null and ((status = 'done' and recurrence is null) or tasks.id = series.id);
