-- Sharing a file does not share its past.

alter table files add first_shared_version integer not null default 1;
comment on column files.first_shared_version is 'Clients see no version before this one.';

create function hide_earlier_versions() returns trigger language plpgsql as $$
begin
  new.first_shared_version := new.version;
  return new;
end $$;
call close_to_other_roles('hide_earlier_versions');
create trigger share before update on files
  for each row when (old.internal and not new.internal) execute function hide_earlier_versions();
comment on trigger share on files is 'Triggers fire by name, so this one sees what `inherit` has made of `internal`.';

alter policy shared on file_versions using (exists (
  select from files
  where (files.tablo_id, files.id) = (file_versions.tablo_id, file_versions.file_id)
    and file_versions.version >= first_shared_version));

alter policy shared on activity using (coalesce(
  (select true from tasks where (tablo_id, id) = (activity.tablo_id, activity.task_id)),
  (select true from etapes where (tablo_id, id) = (activity.tablo_id, activity.etape_id)),
  (select true from events where (tablo_id, id) = (activity.tablo_id, activity.event_id)),
  (select true from file_versions
   where (tablo_id, file_id) = (activity.tablo_id, activity.file_id) and uploaded_at <= activity.at limit 1)));

alter type file_version add attribute internal boolean;
