-- One spelling of "the name, or else the address".

create function name_or_address(account uuid, name text) returns text language plpgsql stable as $$
begin
  if name <> '' then
    return name;
  end if;
  return coalesce((select email from accounts where id = account), '');
end $$;
comment on function name_or_address is
  'Someone who has yet to give a name goes by their address, for those who may see it.';
call close_to_other_roles('name_or_address');

create or replace view approval_cards with (security_invoker) as
  select tablo_id, id, subject_id, approver_id, state, decided_at,
    (id, tablo_id, (select name from tablos where tablos.id = tablo_id), kind, subject_id, title, description, version,
      sha256, note, (select person from persons where account_id = asked_by), asked_at,
      (select (account_id, name_or_address(account_id, name), avatar_id, role = 'client')::person
       from people where account_id = approver_id),
      state, comment, decided_at, is_current, internal)::approval as approval
  from approvals;

create or replace function clients_of(tablo uuid) returns setof choice language sql stable
begin atomic
  select id, name_or_address(id, name) from people_of(tablo) people where (person).is_client order by name = '', 2;
end;

drop function stand_in_name;
