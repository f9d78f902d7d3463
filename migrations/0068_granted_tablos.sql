-- Someone with many tablos no longer pays a lookup for each.

create index tablos_set_aside on tablos (organization_id) where deleted_at is not null or is_template;

create or replace function granted_tablos() returns uuid[]
language plpgsql stable security definer set search_path from current as $$
begin
  return array(
    select tablo_id from access
    where organization_id = actor_organization() and account_id = actor_account() and is_active
      and tablo_id <> all (array(
        select id from tablos
        where organization_id = actor_organization() and (deleted_at is not null or is_template)
          and (deleted_at is not null or actor_is_staff() is not true))));
end $$;
