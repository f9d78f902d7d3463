-- A board asks only for the task that changed, so the news names it.

create function announce_task() returns trigger language plpgsql as $$
declare
  first_changed text := nullif(current_setting('tablo.first_task', true), '');
  changed constant text := coalesce(new.id, old.id);
begin
  if first_changed is null then
    first_changed := set_config('tablo.first_task', changed, true);
  end if;
  perform pg_notify('tablo', json_build_object(
    'kind', 'content', 'tablo', coalesce(new.tablo_id, old.tablo_id), 'table', tg_table_name,
    'staff_only', coalesce(old.internal, true) and coalesce(new.internal, true),
    'task', case changed when first_changed then changed end)::text);
  return null;
end $$;
comment on function announce_task is
  '`announce_change`, for a task. Only the first task of a transaction is named: the news of all the others is then '
  'the same, and Postgres sends it once.';

drop trigger announce on tasks;
create trigger announce after insert or update or delete on tasks for each row execute function announce_task();

create function task_totals(tablo uuid, etape uuid, statuses text[]) returns table (status text, tasks bigint)
language sql stable
begin atomic
  select status, sum(tasks)::bigint from task_counts
  where tablo_id = tablo and (etape is null or etape_id = etape) and (status = any (statuses)) is true
  group by status;
end;
comment on function task_totals is 'How many tasks the reader can see with each of these statuses.';

call close_to_other_roles('announce_task', 'task_totals');
