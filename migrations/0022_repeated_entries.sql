-- What can be repeated at no cost must not grow the audit log without bound.

create index audit_log_repeats on audit_log (organization_id, actor_id, md5(detail), at)
  where action in ('downloaded', 'viewed_as_client', 'sign_in_failed');

create function skip_repeated_entry() returns trigger
language plpgsql security definer set search_path from current as $$
declare
  addresses text[];
begin
  -- A player asks for several ranges at once.
  perform pg_advisory_xact_lock(hashtextextended(concat(new.organization_id, new.actor_id, new.detail), 0));
  addresses := array(
    select address from audit_log
    where action in ('downloaded', 'viewed_as_client', 'sign_in_failed')
      and organization_id = new.organization_id and md5(detail) = md5(new.detail) and at > new.at - interval '1 hour'
      and (actor_id = new.actor_id or (actor_id is null and new.actor_id is null))
      and action = new.action and subject_id is not distinct from new.subject_id);
  if cardinality(addresses) >= 100 or (new.action <> 'sign_in_failed' or new.actor_id is null) and new.address = any (addresses) then
    return null;
  end if;
  return new;
end $$;
comment on function skip_repeated_entry is
  'The same deed by the same person is noted once an hour for each network address, and from a hundred addresses at most.
A known person''s failed sign-ins are each noted, up to that hundred.';
call close_to_other_roles('skip_repeated_entry');

create trigger skip_repeats before insert on audit_log
  for each row when (new.action in ('downloaded', 'viewed_as_client', 'sign_in_failed'))
  execute function skip_repeated_entry();
