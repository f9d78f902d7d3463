-- The news that someone's access has changed is called that.

alter function announce_standing rename to announce_access_change;
create or replace function announce_access_change() returns trigger language plpgsql as $$
begin
  perform pg_notify('tablo', json_build_object('kind', 'access', 'account', to_jsonb(old) -> tg_argv[0])::text);
  return null;
end $$;

create or replace function announce_requirement() returns trigger language plpgsql as $$
begin
  perform pg_notify('tablo', json_build_object('kind', 'access', 'account', account_id)::text)
  from people where organization_id = new.id and role <> 'client';
  return null;
end $$;
