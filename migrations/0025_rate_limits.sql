-- Rate limits can be counted in a request's own transaction.

create function count_hit(attempt uuid, key bytea, allowed bigint, at timestamptz, until timestamptz)
returns timestamptz language plpgsql security definer set search_path from current as $$
declare
  frees_up_at timestamptz;
begin
  perform pg_advisory_xact_lock(hashtextextended(encode(key, 'hex'), 0));
  select expires_at into frees_up_at from rate_limit_hits where key_hash = key and expires_at > at
  order by expires_at desc offset allowed - 1 limit 1;
  if frees_up_at is null then
    insert into rate_limit_hits values (attempt, key, until);
  end if;
  return frees_up_at;
end $$;
comment on function count_hit is 'Counts the hit and returns null, or returns when the limit will have room again.';
call close_to_other_roles('count_hit');
