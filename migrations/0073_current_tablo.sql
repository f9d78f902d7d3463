-- The policies try the tablo that is being read before they turn to the list of all the actor's tablos.

create function actor_current_tablo() returns uuid language sql stable
  return nullif(current_setting('tablo.current', true), '')::uuid;
comment on function actor_current_tablo is
  'The one of `actor_tablos` that a reading transaction is about. The policies try it first, because each table of a
statement parses that list anew, and with a hundred tablos that takes as long as the statement itself.';

drop function bind_actor;
create function bind_actor(
  organization uuid, account uuid, expected_role text, sign_in uuid, token uuid, access_is_fixed boolean,
  current_tablo uuid default null
) returns void language plpgsql as $$
declare
  role_now text;
  granted uuid[];
  ignored text;
begin
  select role into role_now from people
  where (organization_id, account_id) = (organization, account) and is_active
    and (sign_in is null or exists (select from sign_ins where id = sign_in))
    and (token is null or exists (select from api_tokens where (organization_id, id) = (organization, token)));
  if role_now is null then
    raise sqlstate 'TB401' using message = 'the actor is no longer signed in';
  elsif role_now <> expected_role then
    raise sqlstate 'TB403' using message = 'the actor has another role now';
  end if;

  ignored := set_config('tablo.organization', organization::text, true) || set_config('tablo.account', account::text, true)
    || set_config('tablo.role', role_now, true) || set_config('tablo.token', coalesce(token::text, ''), true);
  if access_is_fixed and not actor_runs_organization() then
    granted := granted_tablos();
    ignored := set_config('tablo.tablos', granted::text, true)
      || set_config('tablo.current', case when current_tablo = any (granted) then current_tablo::text else '' end, true);
  end if;
  ignored := set_config('role', request_role(), true);
end $$;
comment on function bind_actor is
  'Called with each `begin`, so that each transaction stands on the actor as they are when it begins. Its plans are
kept, which those of a statement that is sent as text are not. With no expected role it takes the one that the person
has now.';

create or replace procedure confine_to_tablo(relation regclass, shared text) language plpgsql as $$
declare
    has_access constant text := '(select actor_runs_organization()) or tablo_id = (select actor_current_tablo())'
        ' or tablo_id = any ((select actor_tablos())::uuid[])';
begin
    call confine_to_organization(relation);
    execute format('create policy tablo on %s as restrictive using (%s)', relation, has_access);
    execute format('create policy staff on %s using ((select actor_is_staff()))', relation);
    execute format('create policy shared on %s for select using (%s)', relation, shared);
end $$;

do $$
declare
  relation text;
begin
  foreach relation in array array[
    'activity', 'approvals', 'client_visits', 'comments', 'etapes', 'events', 'file_versions', 'files', 'folders',
    'import_drafts', 'label_counts', 'messages', 'presences', 'reminders', 'requests', 'status_updates', 'task_counts',
    'task_history', 'task_views', 'tasks', 'undos']
  loop
    execute format(
      'alter policy tablo on %I using ((select actor_runs_organization())'
      ' or tablo_id = (select actor_current_tablo()) or tablo_id = any ((select actor_tablos())::uuid[]))', relation);
  end loop;
end $$;

alter policy granted on tablos
  using (id = (select actor_current_tablo()) or id = any ((select actor_tablos())::uuid[]));
alter policy granted on access
  using (tablo_id = (select actor_current_tablo()) or tablo_id = any ((select actor_tablos())::uuid[]));

create index access_of_admins on access (organization_id, account_id) where is_admin;

call close_to_other_roles('actor_current_tablo', 'bind_actor');
