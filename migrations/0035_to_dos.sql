-- A to-do is a task that is assigned to a client.

create function set_own_task_done(tablo uuid, task uuid, is_done boolean) returns boolean
language plpgsql security definer set search_path from current as $$
begin
  update tasks set status = case when is_done then 'done' when status = 'done' then 'todo' else status end
  where (organization_id, tablo_id, id, assignee_id) = (actor_organization(), tablo, task, actor_account())
    and tablo = any (actor_tablos()) and not internal;
  return found;
end $$;
comment on function set_own_task_done is
  'All that a client may change of a task. No policy lets them update one, because a policy cannot name columns.';
call close_to_other_roles('set_own_task_done');

drop index tasks_by_assignee;
create index tasks_by_assignee on tasks (organization_id, assignee_id, tablo_id) where status <> 'done';

create view open_to_dos with (security_invoker) as
  select tablo_id, to_do.id, account_id as assignee_id, due_date, summary
  from access join people using (organization_id, account_id)
  cross join lateral (
    select id, due_date, summary from task_cards
    where (tablo_id, assignee_id) = (access.tablo_id, access.account_id) and status <> 'done' and not (summary).internal
    offset 0) to_do
  where role = 'client' and access.is_active and people.is_active
    and (account_id = (select actor_account()) or (select actor_is_staff()));
comment on view open_to_dos is
  'The tasks that wait for a client who can see them. A client gets their own, and staff all. `offset 0` makes Postgres
start from the clients, where it would otherwise read every task of the tablo.';
call allow_requests('select', 'open_to_dos');
call close_to_other_roles('open_to_dos');
