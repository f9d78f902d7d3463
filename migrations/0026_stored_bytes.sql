-- What an organization's files take up.

create function stored_bytes() returns bigint language sql stable security definer set search_path from current
return (select coalesce(sum(size), 0) from file_versions where organization_id = actor_organization());
comment on function stored_bytes is 'Of every version, also those that the actor cannot see and those in the trash.';
call close_to_other_roles('stored_bytes');
