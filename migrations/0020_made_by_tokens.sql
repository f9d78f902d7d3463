-- A way in that an API token made ends with that token.

alter table calendar_feeds
  add api_token_id uuid default actor_token(),
  add foreign key (organization_id, api_token_id) references api_tokens on delete cascade;

alter table invites
  add api_token_id uuid default actor_token(),
  add foreign key (organization_id, api_token_id) references api_tokens on delete set null (api_token_id);
create index invites_by_token on invites (organization_id, api_token_id) where api_token_id is not null;

create function withdraw_invites_of_token() returns trigger
language plpgsql security definer set search_path from current as $$
begin
  update invites set cancelled_at = now()
  where (organization_id, api_token_id) = (old.organization_id, old.id) and role <> 'client'
    and accepted_at is null and cancelled_at is null;
  return old;
end $$;
call close_to_other_roles('withdraw_invites_of_token');
create trigger withdraw_invites before delete on api_tokens for each row execute function withdraw_invites_of_token();
