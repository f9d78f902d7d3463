-- A client can take back what they have just uploaded.

create function take_back_upload(tablo uuid, file uuid, uploaded_after timestamptz) returns boolean
language plpgsql security definer set search_path from current as $$
declare
  taken files;
  earlier file_versions;
begin
  select files.* into taken
  from files join file_versions newest using (organization_id, tablo_id, version)
  where (organization_id, tablo_id, id, file_id) = (actor_organization(), tablo, file, file)
    and tablo = any (actor_tablos()) and not internal and deleted_at is null
    and uploaded_by = actor_account() and newest.uploaded_at > uploaded_after
    and not exists (
      select from approvals
      where (organization_id, tablo_id, subject_id, version) = (files.organization_id, tablo, file, files.version));
  if not found then
    return false;
  end if;

  select * into earlier from file_versions
  where (organization_id, tablo_id, file_id) = (taken.organization_id, tablo, file)
    and version >= taken.first_shared_version and version < taken.version
  order by version desc limit 1;
  if found then
    delete from file_versions
    where (organization_id, tablo_id, file_id, version) = (taken.organization_id, tablo, file, taken.version);
    update files
    set version = earlier.version, uploaded_at = earlier.uploaded_at,
      deleted_version = greatest(deleted_version, taken.version)
    where (organization_id, tablo_id, id) = (taken.organization_id, tablo, file);
  else
    update files set deleted_at = now() where (organization_id, tablo_id, id) = (taken.organization_id, tablo, file);
    delete from files
    where (organization_id, tablo_id, id) = (taken.organization_id, tablo, file) and first_shared_version = 1
      and not exists (
        select from comments
        where (organization_id, tablo_id, file_id) = (taken.organization_id, tablo, file)
          and author_id <> actor_account());
  end if;
  return true;
end $$;
comment on function take_back_upload is
  'Deletes the newest version for good, if it is the actor''s, is recent, and no approval names it. Clients have no right
to delete otherwise. A file that would take hidden versions or other people''s comments with it goes to the trash.';
call close_to_other_roles('take_back_upload');
