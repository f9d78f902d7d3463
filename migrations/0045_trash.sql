-- Deleted tasks, étapes and events wait in a trash.

alter table tasks add deleted_at timestamptz;
alter table events add deleted_at timestamptz;
alter table etapes add deleted_at timestamptz,
  add held_task_ids uuid[] not null default '{}', add hid_task_ids uuid[] not null default '{}';
comment on column etapes.held_task_ids is 'The tasks that it had when it was deleted. They return with it.';
comment on column etapes.hid_task_ids is 'Those of them that were internal only through it, and were marked then.';
create index tasks_in_trash on tasks (organization_id, tablo_id, deleted_at) where deleted_at is not null;
create index etapes_in_trash on etapes (organization_id, tablo_id, deleted_at) where deleted_at is not null;
create index events_in_trash on events (organization_id, tablo_id, deleted_at) where deleted_at is not null;

create function actor_sees_trash() returns boolean language sql stable
return actor_is_staff() and current_setting('tablo.trash', true) = 'open';
comment on function actor_sees_trash is 'Only the few statements that are about the trash open it.';

create policy trash on tasks as restrictive using (deleted_at is null or (select actor_sees_trash()));
create policy trash on etapes as restrictive using (deleted_at is null or (select actor_sees_trash()));
create policy trash on events as restrictive using (deleted_at is null or (select actor_sees_trash()));
create policy trash on comments as restrictive for select
  using (task_id is null or (select true from tasks where (tablo_id, id) = (comments.tablo_id, task_id)));

create or replace function count_tasks()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  if tg_op <> 'INSERT' then
    update task_counts counts set tasks = counts.tasks - gone.tasks
    from (
      select organization_id, tablo_id, etape_id, status, internal, count(*) as tasks
      from removed where deleted_at is null group by 1, 2, 3, 4, 5
    ) gone
    where (counts.organization_id, counts.tablo_id, counts.status, counts.internal)
        = (gone.organization_id, gone.tablo_id, gone.status, gone.internal)
      and counts.etape_id is not distinct from gone.etape_id;
  end if;
  if tg_op <> 'DELETE' then
    insert into task_counts
    select organization_id, tablo_id, etape_id, status, internal, count(*)
    from added where deleted_at is null group by 1, 2, 3, 4, 5
    on conflict on constraint task_counts_key do update set tasks = task_counts.tasks + excluded.tasks;
  end if;
  return null;
end $$;

alter table approvals add waits_in_trash boolean not null default false;
comment on column approvals.waits_in_trash is
  'It was withdrawn because its task or étape was deleted, and waits again if that is restored.';

alter table approvals add in_trash boolean not null default false;
comment on column approvals.in_trash is
  'Follows its task or étape. The record stays in the list of approvals, and shows nowhere else.';

create or replace function refuse_changing_record() returns trigger language plpgsql as $$
declare
  may_change constant text[] := array['is_current', 'internal', 'in_trash', 'waits_in_trash'] || case
    when old.state = 'waiting' then array['state', 'comment', 'decided_at']
    when old.waits_in_trash and new.state = 'waiting' then array['state'] end;
begin
  if to_jsonb(new) - may_change <> to_jsonb(old) - may_change then
    raise 'the record of an approval is permanent';
  end if;
  return new;
end $$;

create or replace function pass_on_to_feedback()
returns trigger language plpgsql security definer set search_path from current as $$
declare
  is_file constant boolean := tg_table_name = 'files';
  is_trashed constant boolean := new.deleted_at is not null;
  is_hidden constant boolean := coalesce(new.internal, old.internal);
  -- A policy hides those of a deleted task.
  hides_comments constant boolean := is_hidden or (is_trashed and is_file);
  outdated record;
begin
  if tg_op = 'UPDATE' then
    update comments set internal = marked_internal or hides_comments
    where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id)
      and internal <> (marked_internal or hides_comments);
    for outdated in
      update approvals set state = 'superseded'
      where (organization_id, tablo_id, subject_id, state) = (old.organization_id, old.tablo_id, old.id, 'waiting')
        and version <> new.version
      returning id, asked_by
    loop
      perform send_notice(array[outdated.asked_by], old.tablo_id, 'approval_superseded', outdated.id, now());
    end loop;
  end if;
  update approvals
  set internal = is_hidden, is_current = tg_op = 'UPDATE' and not is_trashed and version = new.version,
    in_trash = (is_trashed and not is_file) or (tg_op = 'DELETE' and in_trash),
    waits_in_trash = is_trashed and not is_file and (waits_in_trash or state = 'waiting'),
    state = case
      when tg_op = 'DELETE' or is_trashed or is_hidden then case state when 'waiting' then 'withdrawn' else state end
      when waits_in_trash and exists (
        select from access
        where (organization_id, tablo_id, account_id) = (old.organization_id, old.tablo_id, approver_id) and is_active
      ) then 'waiting'
      else state end
  where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id);
  return null;
end $$;

create or replace trigger pass_on_to_feedback after update on tasks for each row
  when (old.internal <> new.internal or old.version <> new.version or old.deleted_at is distinct from new.deleted_at)
  execute function pass_on_to_feedback();
create or replace trigger pass_on_to_feedback after update on etapes for each row
  when (old.internal <> new.internal or old.version <> new.version or old.deleted_at is distinct from new.deleted_at)
  execute function pass_on_to_feedback();

create or replace function set_own_task_done(tablo uuid, task uuid, is_done boolean)
returns boolean language plpgsql security definer set search_path from current as $$
begin
  update tasks set status = case when is_done then 'done' when status = 'done' then 'todo' else status end
  where (organization_id, tablo_id, id, assignee_id) = (actor_organization(), tablo, task, actor_account())
    and tablo = any (actor_tablos()) and not internal and deleted_at is null;
  return found;
end $$;

create or replace function attach_to_own_task(tablo uuid, task uuid, ids uuid[])
returns boolean language plpgsql security definer set search_path from current as $$
begin
  update tasks set file_ids = file_ids || array(
    select files.id from files
    where (files.organization_id, files.tablo_id) = (tasks.organization_id, tablo) and files.id = any (ids)
      and files.id <> all (file_ids) and not files.internal
    order by array_position(ids, files.id))
  where (organization_id, tablo_id, id, assignee_id) = (actor_organization(), tablo, task, actor_account())
    and tablo = any (actor_tablos()) and not internal and deleted_at is null;
  return found;
end $$;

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
    search_terms(organization_id, tablo_id, title || ' ' || note || ' ' || comment) from approvals
  union all select 9, 'comment', organization_id, tablo_id, id, '', body, internal,
    search_terms(organization_id, tablo_id, body) from comments
    where not exists (
      select from tasks
      where (organization_id, tablo_id, id) = (comments.organization_id, comments.tablo_id, task_id)
        and deleted_at is not null)
  union all select 10, 'message', organization_id, tablo_id, id, '', body, internal,
    search_terms(organization_id, tablo_id, body) from messages;

call close_to_other_roles('actor_sees_trash', 'tasks', 'etapes', 'events', 'comments');

create function items_in_trash(tablo uuid)
returns table (kind text, id uuid, title text, internal boolean, deleted_at timestamptz) language plpgsql as $$
#variable_conflict use_column
begin
  perform set_config('tablo.trash', 'open', true);
  return query
    select 'task', id, title, internal, deleted_at from tasks where tablo_id = tablo and deleted_at is not null
    union all
    select 'etape', id, title, internal, deleted_at from etapes where tablo_id = tablo and deleted_at is not null
    union all
    select 'event', id, title, internal, deleted_at from events where tablo_id = tablo and deleted_at is not null;
  perform set_config('tablo.trash', '', true);
end $$;
comment on function items_in_trash is 'It closes the trash again, for the other reads of the page.';
call close_to_other_roles('items_in_trash');
