-- Labels belong to an organization, and tasks carry them.

create table labels (
  organization_id uuid not null references organizations on delete cascade,
  id uuid not null,
  name text not null,
  color integer not null,
  primary key (organization_id, id)
);
alter table tasks add label_ids uuid[] not null default '{}';

create table label_counts (
  organization_id uuid not null,
  label_id uuid not null,
  tablo_id uuid not null,
  internal boolean not null,
  tasks bigint not null,
  primary key (organization_id, label_id, tablo_id, internal),
  foreign key (organization_id, tablo_id) references tablos (organization_id, id) on delete cascade
);
comment on table label_counts is 'Running totals, which tell without reading any task whether a client sees a label.';
call confine_to_tablo('label_counts', 'not internal and tasks > 0');
call allow_requests('select', 'label_counts');

call confine_to_organization('labels');
create policy team on labels using ((select actor_is_team()));
create policy shared on labels for select using (exists (select from label_counts where label_id = labels.id));
comment on policy shared on labels is 'A label may name another customer, so a guest too sees only those of their tablos.';
call allow_requests('select, insert, update (name, color), delete', 'labels');

create function count_labels() returns trigger language plpgsql security definer set search_path from current as $$
begin
  if tg_op <> 'INSERT' then
    update label_counts counts set tasks = counts.tasks - gone.tasks
    from (
      select organization_id, label_id, tablo_id, internal, count(*) as tasks
      from removed, unnest(label_ids) label_id where deleted_at is null group by 1, 2, 3, 4
    ) gone
    where (counts.organization_id, counts.label_id, counts.tablo_id, counts.internal)
      = (gone.organization_id, gone.label_id, gone.tablo_id, gone.internal);
  end if;
  if tg_op <> 'DELETE' then
    insert into label_counts
    select organization_id, label_id, tablo_id, internal, count(*)
    from added, unnest(label_ids) label_id where deleted_at is null group by 1, 2, 3, 4
    on conflict on constraint label_counts_pkey do update set tasks = label_counts.tasks + excluded.tasks;
  end if;
  return null;
end $$;
create trigger count_labels_of_inserts after insert on tasks referencing new table as added
  for each statement execute function count_labels();
create trigger count_labels_of_updates after update on tasks referencing old table as removed new table as added
  for each statement execute function count_labels();
create trigger count_labels_of_deletes after delete on tasks referencing old table as removed
  for each statement execute function count_labels();

create function pass_on_label() returns trigger language plpgsql security definer set search_path from current as $$
declare
  tablo uuid;
begin
  perform pg_notify(
    'tablo', json_build_object('kind', 'content', 'tablo', tablo_id, 'staff_only', internal)::text)
  from label_counts where (organization_id, label_id) = (old.organization_id, old.id) and tasks > 0;
  if tg_op = 'DELETE' then
    for tablo in
      select distinct tablo_id from label_counts where (organization_id, label_id) = (old.organization_id, old.id)
      order by 1
    loop
      perform pg_advisory_xact_lock(hashtextextended(tablo::text, 0));
      update tasks set label_ids = array_remove(label_ids, old.id)
      where (organization_id, tablo_id) = (old.organization_id, tablo) and old.id = any (label_ids);
    end loop;
    delete from label_counts where (organization_id, label_id) = (old.organization_id, old.id);
  end if;
  return null;
end $$;
comment on function pass_on_label is
  'Tells the tablos that use a label of its change, and takes a deleted one off their tasks, under each tablo''s lock.';
create trigger pass_on after update or delete on labels for each row execute function pass_on_label();

create type label as (id uuid, name text, color integer);
create view label_cards with (security_invoker) as
  select id, lower(name) as sort_name, (id, name, color)::label as label from labels;
call allow_requests('select', 'label_cards');

alter type task add attribute label_ids uuid[], add attribute labels label[];
alter function task_of rename to task_without_labels;
create function task_of(task tasks, description text, etape_title text, assignee person, labels label[])
returns task language sql stable as $$
select (
  task.id, task.title, description, task.status, task.etape_id, etape_title, task.assignee_id, assignee,
  task.start_date, task.due_date, task.internal, task.marked_internal, task.version, task.position,
  attachments_of(task.tablo_id, task.file_ids), task.label_ids, labels)::task
$$;
comment on function task_of is
  'The one cast from a row to the type `task`, whose attributes are the fields of the Rust struct `Task`, in order. The
other arguments are what a list may leave out. Postgres inlines it, so it must hold no subquery. Its body is a
string, because otherwise Postgres 18 refuses to give the table a new column with a default.';

create or replace view task_cards with (security_invoker) as
  select tablo_id, id, title, status, etape_id, assignee_id, due_date, position,
    task_of(tasks, description, etape_title, assignee, labels) as task,
    task_of(tasks, '', etape_title, assignee, labels) as summary
  from tasks, lateral (
    select (select title from etapes where (tablo_id, id) = (tasks.tablo_id, etape_id)) as etape_title,
      (select named_person(person) from persons where account_id = assignee_id) as assignee,
      array(select label from label_cards where label_ids <> '{}' and id = any (label_ids) order by sort_name) as labels
  ) names;

drop function matching_tasks;
drop function task_without_labels;
create function matching_tasks(tablo uuid, etape uuid, assignee uuid, label uuid, typed text, with_description boolean)
returns table (id uuid, status text, assignee_id uuid, first_day date, last_day date, "position" bigint, bare task)
language sql stable
begin atomic
  select id, status, assignee_id, first_day, last_day, position,
    task_of(tasks, case when with_description then description else '' end, null, null, '{}')
  from tasks
  where tablo_id = tablo and (etape is null or etape_id = etape) and (assignee is null or assignee_id = assignee)
    and (label is null or label = any (label_ids)) and (typed is null or strpos(fold(title), fold(typed)) > 0);
end;
comment on function matching_tasks is
  'For the long lists. `bare` lacks the étape''s title, the assignee and the labels, which the caller fills in from one
list of each. A filter that is null lets everything through.';

create or replace function task_history_value(tablo uuid, what text, value text)
returns text language plpgsql stable strict as $$
begin
  if what = 'etape' then
    value := (select title from etapes where (tablo_id, id) = (tablo, value::uuid));
  elsif what = 'assignee' then
    value := (select (named_person(person)).name from persons where account_id = value::uuid);
  elsif what = 'label' then
    value := (select name from labels where id = value::uuid);
  end if;
  return coalesce(value, '');
end $$;

call close_to_other_roles(
  'labels', 'label_counts', 'count_labels', 'pass_on_label', 'label_cards', 'task_of', 'matching_tasks');
