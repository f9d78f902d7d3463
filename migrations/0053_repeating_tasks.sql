-- A task can repeat.

alter table tasks add recurrence text;
comment on column tasks.recurrence is 'An RRULE. It passes to the next task when this one is finished.';

alter type task add attribute recurrence text;
create or replace function task_of(task tasks, description text, etape_title text, assignee person, labels label[])
returns task language sql stable as $$
select (
  task.id, task.title, description, task.status, task.etape_id, etape_title, task.assignee_id, assignee,
  task.start_date, task.due_date, task.internal, task.marked_internal, task.version, task.position,
  attachments_of(task.tablo_id, task.file_ids), task.label_ids, labels, task.checklist, task.recurrence)::task
$$;

create function make_next_task(tablo uuid, task uuid, next uuid, starts date, due date, rule text, reopened text)
returns boolean language plpgsql security definer set search_path from current as $$
declare
  done tasks;
begin
  update tasks set recurrence = null
  where (organization_id, tablo_id, id, status) = (actor_organization(), tablo, task, 'done')
    and recurrence is not null and deleted_at is null and (actor_runs_organization() or tablo = any (actor_tablos()))
    and (actor_is_staff() or (assignee_id = actor_account() and not internal))
    and translate(description, 'xX', '  ') = translate(reopened, 'xX', '  ')
  returning * into done;
  if found then
    insert into tasks (organization_id, tablo_id, id, title, description, status, etape_id, assignee_id, start_date,
      due_date, marked_internal, position, label_ids, checklist, recurrence)
    values (done.organization_id, tablo, next, done.title, reopened, 'todo', done.etape_id, done.assignee_id, starts,
      due, done.marked_internal, done.position + 1, done.label_ids, (0, (done.checklist).total)::progress, rule);
  end if;
  return found;
end $$;
comment on function make_next_task is
  'The only way in which a client makes a task: once, as a copy of a to-do of theirs that repeats and is finished.';
call close_to_other_roles('make_next_task');
