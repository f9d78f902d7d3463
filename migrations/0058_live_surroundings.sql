-- The inbox count and the sidebar are live.

create function announce_to_account() returns trigger language plpgsql as $$
begin
  perform pg_notify(
    'tablo', json_build_object('kind', 'inbox', 'account', coalesce(new.account_id, old.account_id))::text);
  return null;
end $$;
comment on function announce_to_account is 'What surrounds this person''s pages may have changed.';
create trigger announce after insert or update of is_read, at or delete on notifications
  for each row execute function announce_to_account();
create trigger announce after insert or update on read_marks for each row execute function announce_to_account();
create trigger announce_grant after insert on access for each row execute function announce_to_account();

create function announce_to_organization() returns trigger language plpgsql as $$
begin
  perform pg_notify('tablo', json_build_object('kind', 'tablos', 'organization', new.organization_id)::text);
  return null;
end $$;
create trigger announce_to_organization after insert or update on tablos
  for each row execute function announce_to_organization();

call close_to_other_roles('announce_to_account', 'announce_to_organization');
