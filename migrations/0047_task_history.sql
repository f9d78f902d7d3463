-- Who changed what in a task, and when.

create table task_history (
  organization_id uuid not null,
  tablo_id uuid not null,
  task_id uuid not null,
  id uuid not null,
  account_id uuid not null,
  at timestamptz not null,
  what text not null,
  before text,
  after text,
  internal boolean not null,
  primary key (organization_id, tablo_id, task_id, id),
  foreign key (organization_id, tablo_id, task_id) references tasks (organization_id, tablo_id, id) on delete cascade
);
comment on table task_history is 'Étapes, people and labels stand here by id, and are named as the reader sees them.';
comment on column task_history.internal is 'The task was internal before the change, or after it.';
call confine_to_tablo('task_history',
  'not internal and (select true from tasks where (tablo_id, id) = (task_history.tablo_id, task_id))');
create policy own_deeds on task_history as restrictive for insert with check (account_id = (select actor_account()));
create policy clients_finish on task_history for insert with check (
  what in ('status', 'created')
  and (select assignee_id = account_id from tasks where (tablo_id, id) = (task_history.tablo_id, task_id)));
call allow_requests('select, insert', 'task_history');

create type task_history_entry as (id uuid, person person, at timestamptz, what text, before text, after text);

create function task_history_value(tablo uuid, what text, value text) returns text language plpgsql stable strict as $$
begin
  if what = 'etape' then
    value := (select title from etapes where (tablo_id, id) = (tablo, value::uuid));
  elsif what = 'assignee' then
    value := (select (named_person(person)).name from persons where account_id = value::uuid);
  end if;
  return coalesce(value, '');
end $$;

create view task_history_cards with (security_invoker) as
  select tablo_id, task_id, id,
    (id, (select person from persons where account_id = task_history.account_id), at, what,
      task_history_value(tablo_id, what, before), task_history_value(tablo_id, what, after)
    )::task_history_entry as entry
  from task_history;
call allow_requests('select', 'task_history_cards');
call close_to_other_roles('task_history', 'task_history_value', 'task_history_cards');
