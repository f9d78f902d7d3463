-- A deleted folder goes to the trash whole.

comment on column folders.deleted_at is 'The folders and files that went to the trash with it have the same.';
create index folders_in_trash on folders (deleted_at) where deleted_at is not null;
create policy trash on folders as restrictive using (deleted_at is null or (select actor_sees_trash()));

create or replace function items_in_trash(tablo uuid)
returns table (kind text, id uuid, title text, internal boolean, deleted_at timestamptz) language plpgsql as $$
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
        where (series.tablo_id, series.id, series.deleted_at) = (tablo, events.series_id, events.deleted_at))
    union all
    select 'folder', id, name, internal, deleted_at from folders where tablo_id = tablo and deleted_at is not null
      and not exists (
        select from folders parent
        where (parent.tablo_id, parent.id, parent.deleted_at) = (tablo, folders.folder_id, folders.deleted_at));
  perform set_config('tablo.trash', '', true);
end $$;

create or replace function folder_for_upload(tablo uuid, parent uuid, wanted text, is_internal boolean, at_most integer)
returns uuid language plpgsql security definer set search_path from current as $$
declare
  folder uuid;
begin
  if (actor_runs_organization() or tablo = any (actor_tablos())) is not true or (is_internal and not actor_is_staff())
    or exists (
      select from folders
      where (organization_id, tablo_id, id) = (actor_organization(), tablo, parent)
        and (deleted_at is not null or (internal and not actor_is_staff())))
  then
    raise insufficient_privilege;
  end if;
  select id into folder from folders
  where (organization_id, tablo_id) = (actor_organization(), tablo) and folder_id is not distinct from parent
    and lower(normalize(name)) = lower(normalize(wanted)) and (actor_is_staff() or not internal) and deleted_at is null
  order by internal desc limit 1;
  if not found then
    insert into folders (organization_id, tablo_id, id, folder_id, name, marked_internal)
    select actor_organization(), tablo, gen_random_uuid(), parent, wanted, is_internal
    from folders where (organization_id, tablo_id) = (actor_organization(), tablo) and deleted_at is null
    having count(*) < at_most
    returning id into folder;
  end if;
  return folder;
end $$;

create or replace view searchable with (security_invoker) as
select 1 as rank, 'tablo' as kind, organization_id, id as tablo_id, id, name as title, description as body,
  false as internal
from tablos
union all
select 2, 'etape', organization_id, tablo_id, id, title, description, internal from etapes where deleted_at is null
union all
select 3, 'task', organization_id, tablo_id, id, title, description, internal from tasks where deleted_at is null
union all
select 4, 'folder', organization_id, tablo_id, id, name, '', internal from folders where deleted_at is null
union all
select 5, 'file', organization_id, tablo_id, id, name, '', internal from files where deleted_at is null
union all
select 6, 'event', organization_id, tablo_id, id, title, location || ' ' || description, internal
from events where deleted_at is null
union all
select 7, 'request', organization_id, tablo_id, id, title, description, false from requests
union all
select 8, 'approval', organization_id, tablo_id, id, title, note || ' ' || comment, internal
from approvals where not in_trash
union all
select 9, 'comment', organization_id, tablo_id, id, '', body, internal from comments
where not exists (
  select from tasks
  where (organization_id, tablo_id, id) = (comments.organization_id, comments.tablo_id, comments.task_id)
    and deleted_at is not null)
union all
select 10, 'message', organization_id, tablo_id, id, '', body, internal from messages
union all
select 11, 'status_update', organization_id, tablo_id, id, '', body, false from status_updates;

call close_to_other_roles('folders');
