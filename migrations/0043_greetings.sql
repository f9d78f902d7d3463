-- What the sender of an invite says about the person, and to them.

alter table invites add name text, add locale text check (locale in ('en', 'fr')), add note text not null default '';
comment on column invites.name is 'As the sender wrote it. The person can change it when they accept.';

create function introduce_client(client uuid, given_name text, given_locale text)
returns void language plpgsql security definer set search_path from current as $$
begin
  update accounts set name = coalesce(given_name, name), locale = coalesce(given_locale, locale)
  where (id, client_of) = (client, actor_organization()) and not has_password and actor_is_team();
end $$;
comment on function introduce_client is 'Until a client has joined, the team chooses their name and language.';
call close_to_other_roles('introduce_client');
