-- Events repeat.

alter table events add recurrence text, add time_zone text, add skipped date[] not null default '{}',
  add series_id uuid,
  add foreign key (organization_id, tablo_id, series_id) references events (organization_id, tablo_id, id)
    on delete set null (series_id);
comment on column events.recurrence is 'An RRULE. The row''s own times are those of the first occurrence.';
comment on column events.time_zone is 'Where it was made. Its occurrences keep their wall-clock time there.';
comment on column events.skipped is 'The days, in that zone, of the occurrences that were skipped or changed alone.';
comment on column events.series_id is 'For an occurrence that was changed alone: the event that it came from.';
create index events_repeating on events (organization_id, tablo_id) where recurrence is not null;
create index events_by_series on events (organization_id, tablo_id, series_id) where series_id is not null;

alter type event add attribute recurrence text, add attribute time_zone text, add attribute skipped date[],
  add attribute series_id uuid, add attribute occurrence date;
create or replace view event_cards with (security_invoker) as
  select tablo_id, id, sorts_at, starts_at, ends_at, start_date, end_date,
    (id, title, description, location, starts_at, ends_at, start_date, end_date, internal, version, recurrence,
      time_zone, skipped, series_id, null)::event as event,
    recurrence
  from events;

create or replace function items_in_trash(tablo uuid)
returns table(kind text, id uuid, title text, internal boolean, deleted_at timestamptz) language plpgsql as $$
#variable_conflict use_column
begin
  perform set_config('tablo.trash', 'open', true);
  return query
    select 'task', id, title, internal, deleted_at from tasks where tablo_id = tablo and deleted_at is not null
    union all
    select 'etape', id, title, internal, deleted_at from etapes where tablo_id = tablo and deleted_at is not null
    union all
    select 'event', id, title, internal, deleted_at from events where tablo_id = tablo and deleted_at is not null
      and not exists (
        select from events series
        where (series.tablo_id, series.id, series.deleted_at) = (tablo, events.series_id, events.deleted_at));
  perform set_config('tablo.trash', '', true);
end $$;
