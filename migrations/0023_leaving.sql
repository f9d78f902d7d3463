-- Someone who leaves is a stranger again, until they next open the organization.

create function become_a_stranger() returns trigger
language plpgsql security definer set search_path from current as $$
begin
  new.has_arrived := false;
  new.last_seen_at := null;
  new.avatar_id := null;
  -- Otherwise adding them again would take them there, which counts as arriving.
  update sign_ins set working_in = null where (account_id, working_in) = (new.account_id, new.organization_id);
  update accounts set default_organization = null where (id, default_organization) = (new.account_id, new.organization_id);
  return new;
end $$;
call close_to_other_roles('become_a_stranger');
create trigger leave before update of is_removed on people
  for each row when (new.is_removed) execute function become_a_stranger();

alter policy of_known_people on avatars using (exists (select from people where people.avatar_id = avatars.id and people.account_id = avatars.account_id));

call allow_requests('update (name, joined_at)', 'people');

update people set is_removed = true where is_removed;
update people set has_arrived = false, avatar_id = null, last_seen_at = null
where (
  select max(at) from audit_log
  where (organization_id, subject_id, action) = (people.organization_id, people.account_id, 'removed')
) > coalesce(last_seen_at, '-infinity');
