-- One place that gives a task its shape.

create function task_of(task tasks, description text, etape_title text, assignee person) returns task
language sql immutable as $$
select (
  task.id, task.title, description, task.status, task.etape_id, etape_title, task.assignee_id, assignee,
  task.start_date, task.due_date, task.internal, task.marked_internal, task.version, task.position)::task
$$;
comment on function task_of is
  'The one cast from a row to the type `task`, whose attributes are the fields of the Rust struct `Task`, in order.
The other arguments are what a list may leave out. Postgres inlines it, so it must hold no subquery. Its body is a
string, because otherwise Postgres 18 refuses to give the table a new column with a default.';
call close_to_other_roles('task_of');

create or replace view task_cards with (security_invoker) as
  select tablo_id, id, title, status, etape_id, assignee_id, due_date, position,
    task_of(tasks, description, etape_title, assignee) as task,
    task_of(tasks, '', etape_title, assignee) as summary
  from tasks, lateral (
    select (select title from etapes where (tablo_id, id) = (tasks.tablo_id, tasks.etape_id)) as etape_title,
      (select person from persons where account_id = assignee_id) as assignee) names;

create or replace function matching_tasks(tablo uuid, etape uuid, assignee uuid, typed text, with_description boolean)
returns table (id uuid, status text, assignee_id uuid, first_day date, last_day date, "position" bigint, bare task)
language sql stable
begin atomic
  select id, status, assignee_id, first_day, last_day, position,
    task_of(tasks, case when with_description then description else '' end, null, null)
  from tasks
  where tablo_id = tablo and (etape is null or etape_id = etape) and (assignee is null or assignee_id = assignee)
    and (typed is null or strpos(fold(title), fold(typed)) > 0);
end;
