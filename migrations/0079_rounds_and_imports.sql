-- The rounds of a repeating task are linked, and an import has a name.

alter table tasks add series_id uuid;
comment on column tasks.series_id is
  'For a round of a repeating task, the id of its first. One round that is not in the trash has the rule.';
create index tasks_by_series on tasks (organization_id, tablo_id, series_id, id) where series_id is not null;

create or replace function make_next_task(
  tablo uuid, task uuid, next uuid, starts date, due date, rule text, reopened text)
returns boolean language plpgsql security definer set search_path from current as $$
declare
  done tasks;
begin
  update tasks set recurrence = null, series_id = coalesce(series_id, id)
  where (organization_id, tablo_id, id, status) = (actor_organization(), tablo, task, 'done')
    and recurrence is not null and deleted_at is null and (actor_runs_organization() or tablo = any (actor_tablos()))
    and (actor_is_staff() or (assignee_id = actor_account() and not internal))
    and translate(description, 'xX', '  ') = translate(reopened, 'xX', '  ')
  returning * into done;
  if found then
    insert into tasks (organization_id, tablo_id, id, title, description, status, etape_id, assignee_id, start_date,
      due_date, marked_internal, position, label_ids, checklist, recurrence, series_id)
    values (done.organization_id, tablo, next, done.title, reopened, 'todo', done.etape_id, done.assignee_id, starts,
      due, done.marked_internal, done.position + 1, done.label_ids, (0, (done.checklist).total)::progress, rule,
      done.series_id);
  end if;
  return found;
end $$;

alter table import_drafts add file_name text not null default '';
