-- A client is not told the id of a task that is in the trash.

create or replace function announce_task() returns trigger language plpgsql as $$
declare
  first_changed text := nullif(current_setting('tablo.first_task', true), '');
  changed constant text := coalesce(new.id, old.id);
begin
  if first_changed is null then
    first_changed := set_config('tablo.first_task', changed, true);
  end if;
  perform pg_notify('tablo', json_build_object(
    'kind', 'content', 'tablo', coalesce(new.tablo_id, old.tablo_id), 'table', tg_table_name,
    'staff_only', coalesce(old.internal or old.deleted_at is not null, true)
      and coalesce(new.internal or new.deleted_at is not null, true),
    'task', case changed when first_changed then changed end)::text);
  return null;
end $$;
