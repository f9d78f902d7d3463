-- Moving or restoring an item never shows it to clients.

create or replace function inherit_from_etape() returns trigger language plpgsql as $$
declare
  is_covered constant boolean := exists (
    select from etapes
    where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.etape_id) and internal);
begin
  if old.internal and not is_covered and (new.etape_id is distinct from old.etape_id or old.deleted_at is not null) then
    new.marked_internal := true;
  end if;
  new.internal := new.marked_internal or is_covered;
  return new;
end $$;
comment on function inherit_from_etape is
  'A hidden task that loses its cover by a move, or while it is in the trash, gets a mark of its own.';

alter table folders add deleted_at timestamptz;

create or replace function inherit_from_folder() returns trigger language plpgsql as $$
declare
  is_covered constant boolean := exists (
    select from folders
    where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.folder_id) and internal);
begin
  if old.internal and not is_covered and (new.folder_id is distinct from old.folder_id or old.deleted_at is not null) then
    new.marked_internal := true;
  end if;
  new.internal := new.marked_internal or is_covered;
  return new;
end $$;
comment on function inherit_from_folder is '`inherit_from_etape`, for a file or a folder.';

-- As the owner, they reach what is in the trash too.
alter function pass_on_to_tasks security definer set search_path from current;
alter function pass_on_to_entries security definer set search_path from current;
