-- The list of tasks sorts and groups, and a tablo remembers how each person looks at it.

create table task_views (
  organization_id uuid not null,
  tablo_id uuid not null,
  account_id uuid not null,
  view text not null,
  sort text not null,
  "group" text not null,
  primary key (organization_id, tablo_id, account_id),
  foreign key (organization_id, tablo_id) references tablos (organization_id, id) on delete cascade,
  foreign key (organization_id, account_id) references people (organization_id, account_id) on delete cascade
);
call confine_to_tablo('task_views', 'false');
create policy own on task_views as restrictive using (account_id = (select actor_account()));
call allow_requests('select, insert, update', 'task_views');

create type task_view as (view text, sort text, "group" text);

create function sorted_tasks(
  tablo uuid, etape uuid, assignee uuid, label uuid, typed text, statuses text[], by_group text, by_sort text,
  after text, at_most bigint)
returns table (id uuid, key text) language sql stable
begin atomic
  select id, key from (
    select task.id, concat_ws(chr(1),
      case by_group when 'status' then of_status when 'etape' then of_etape when 'assignee' then of_assignee end,
      case by_sort
        when 'title' then lower(left((bare).title, 100))
        when 'due_date' then coalesce(to_char((bare).due_date, 'YYYYMMDD'), '~')
        when 'status' then of_status when 'assignee' then of_assignee end,
      lpad(task.position::text, 19, '0'), task.id) collate "C" as key
    from matching_tasks(tablo, etape, assignee, label, typed, false) task
    left join etapes on (etapes.tablo_id, etapes.id) = (tablo, (bare).etape_id)
    left join people on people.account_id = task.assignee_id
    cross join lateral (
      select array_position(array['todo', 'in_progress', 'in_review', 'done'], status)::text as of_status,
        coalesce(lpad(etapes.position::text, 19, '0') || etapes.id, '~') as of_etape,
        coalesce('0' || lower(left(people.name, 50)) || chr(1) || task.assignee_id, '~') as of_assignee) parts
    where status = any (statuses)) keyed
  where key > after order by key limit at_most;
end;
comment on function sorted_tasks is
  'One page of a list in another order than the board''s. No index has it, so this reads all the tasks that match. The
key is a text that sorts by group, then by the chosen field, then as the board does. What has no value comes last.';

call close_to_other_roles('task_views', 'sorted_tasks');
