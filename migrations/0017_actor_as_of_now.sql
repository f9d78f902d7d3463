-- Each transaction stands on the actor as they are when it begins.

create function actor_token() returns uuid language sql stable
return nullif(current_setting('tablo.token', true), '')::uuid;
comment on function actor_token is 'The API token through which the actor is acting, if any.';

drop function bind_actor;
create function bind_actor(
  organization uuid, account uuid, expected_role text, sign_in uuid, token uuid, access_is_fixed boolean
) returns void language plpgsql as $$
declare
  role_now text;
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
    ignored := set_config('tablo.tablos', granted_tablos()::text, true);
  end if;
  ignored := set_config('role', request_role(), true);
end $$;
comment on function bind_actor is
  'Called with each `begin`. Its plans are kept, which those of a statement that is sent as text are not. With no
expected role it takes the one that the person has now.';

call close_to_other_roles('actor_token', 'bind_actor');
