-- Each version of a file is shared or hidden by itself, and its pins and approvals follow it.

alter table files
  add hidden_versions integer[] not null default '{}',
  add unseen_versions integer[] not null default '{}',
  add shared_version integer not null default 0;
comment on column files.hidden_versions is
  'Hidden from clients, whatever the file is. A deleted one stays listed, so that its pins stay hidden.';
comment on column files.unseen_versions is
  'Uploaded while the file was internal. When it is shared, all of these but the newest turn hidden.';
comment on column files.shared_version is 'The newest that is not hidden. Approvals are about this one.';

drop trigger share on files;
drop function hide_earlier_versions;
create function share_versions() returns trigger language plpgsql security definer set search_path from current as $$
begin
  if new.internal and new.version > old.version then
    new.unseen_versions := new.unseen_versions || new.version;
  end if;
  select max(version) into new.shared_version from file_versions
  where (organization_id, tablo_id, file_id) = (new.organization_id, new.tablo_id, new.id)
    and version <> all (new.hidden_versions);
  -- An internal file has lost the last such version. Sharing it must have one to show.
  if new.shared_version is null and new.internal then
    new.shared_version := new.version;
    new.hidden_versions := array_remove(new.hidden_versions, new.version);
    new.unseen_versions := new.unseen_versions || new.version;
  end if;
  if not new.internal then
    new.hidden_versions := new.hidden_versions || array_remove(new.unseen_versions, new.shared_version);
    new.unseen_versions := '{}';
  end if;
  return new;
end $$;
comment on function share_versions is 'Sharing a file shows its newest version and those that clients had, and no others.';
create trigger share before update on files for each row execute function share_versions();
comment on trigger share on files is 'Triggers fire by name, so this one sees what `inherit` has made of `internal`.';

create function seen_version(version integer, shared_version integer) returns integer language sql stable
  return case when actor_is_staff() then version else shared_version end;
comment on function seen_version is 'The newest version of a file that the actor can see.';

create function is_own_file(tablo uuid, file uuid) returns boolean
language sql stable security definer set search_path from current
  return not exists (
    select from file_versions
    where (organization_id, tablo_id, file_id) = (actor_organization(), tablo, file) and uploaded_by <> actor_account());
comment on function is_own_file is 'Nobody else has uploaded a version of it, hidden or not.';

alter policy shared on file_versions using (exists (
  select from files
  where (tablo_id, id) = (file_versions.tablo_id, file_id) and file_versions.version <> all (hidden_versions)));
alter policy clients_upload on file_versions with check (
  uploaded_by = (select actor_account()) and is_own_file(tablo_id, file_id)
  and exists (select from files where (tablo_id, id) = (file_versions.tablo_id, file_id)));

alter table activity add version integer;
comment on column activity.version is 'The one that was uploaded. The entry is hidden with it.';
update activity set version = (
  select max(version) from file_versions
  where (organization_id, tablo_id, file_id) = (activity.organization_id, activity.tablo_id, activity.file_id)
    and uploaded_at <= activity.at)
where file_id is not null;
alter policy shared on activity using (coalesce(
  (select true from tasks where (tablo_id, id) = (activity.tablo_id, activity.task_id)),
  (select true from etapes where (tablo_id, id) = (activity.tablo_id, activity.etape_id)),
  (select true from events where (tablo_id, id) = (activity.tablo_id, activity.event_id)),
  (select true from file_versions
   where (tablo_id, file_id, version) = (activity.tablo_id, activity.file_id, activity.version))));

alter type file_version add attribute marked_internal boolean;

create or replace view standing_approvals with (security_invoker) as
select tablo_id, id, kind, subject_id, state, version
from approvals
where is_current and state in ('waiting', 'approved', 'changes_requested') and not exists (
  select from approvals later
  where (later.tablo_id, later.subject_id, later.approver_id)
      = (approvals.tablo_id, approvals.subject_id, approvals.approver_id)
    and later.id > approvals.id and later.state <> 'withdrawn' and later.is_current);

create or replace view file_cards with (security_invoker) as
select tablo_id, id, folder_id, sort_name, uploaded_at, deleted_at, (
  select (
    files.id, name, folder_id, size, version, sha256, content_type,
    (select person from persons where account_id = uploaded_by), uploaded_at, internal, marked_internal, deleted_at,
    sort_name, (
      select state from standing_approvals
      where (tablo_id, subject_id, version) = (files.tablo_id, files.id, file_versions.version)
      order by state <> 'changes_requested', state <> 'waiting' limit 1))::file
  from file_versions
  where (tablo_id, file_id, version) = (files.tablo_id, files.id, seen_version(files.version, shared_version))) as file
from files;

create or replace function find_attachments(tablo uuid, ids uuid[]) returns attachment[] language plpgsql stable as $$
begin
  return array(
    select (id, name, size, newest.version, content_type like 'image/%', internal)::attachment
    from files join file_versions newest
      on (newest.tablo_id, file_id, newest.version) = (tablo, id, seen_version(files.version, shared_version))
    where files.tablo_id = tablo and id = any (ids) and deleted_at is null
    order by array_position(ids, id));
end $$;

create or replace function take_back_upload(tablo uuid, file uuid, uploaded_after timestamptz) returns boolean
language plpgsql security definer set search_path from current as $$
declare
  taken files;
begin
  select files.* into taken
  from files join file_versions newest using (organization_id, tablo_id, version)
  where (organization_id, tablo_id, id, file_id) = (actor_organization(), tablo, file, file)
    and tablo = any (actor_tablos()) and not internal and deleted_at is null and version = shared_version
    and uploaded_by = actor_account() and newest.uploaded_at > uploaded_after
    and not exists (
      select from approvals
      where (organization_id, tablo_id, subject_id, version) = (files.organization_id, tablo, file, files.version));
  if not found then
    return false;
  end if;

  if exists (
    select from file_versions
    where (organization_id, tablo_id, file_id) = (taken.organization_id, tablo, file)
      and version < taken.version and version <> all (taken.hidden_versions))
  then
    delete from file_versions
    where (organization_id, tablo_id, file_id, version) = (taken.organization_id, tablo, file, taken.version);
    update files
    set deleted_version = greatest(deleted_version, taken.version), (version, uploaded_at) = (
      select version, uploaded_at from file_versions
      where (organization_id, tablo_id, file_id) = (taken.organization_id, tablo, file) order by version desc limit 1)
    where (organization_id, tablo_id, id) = (taken.organization_id, tablo, file);
  else
    update files set deleted_at = now() where (organization_id, tablo_id, id) = (taken.organization_id, tablo, file);
    delete from files
    where (organization_id, tablo_id, id) = (taken.organization_id, tablo, file) and hidden_versions = '{}'
      and not exists (
        select from comments
        where (organization_id, tablo_id, file_id) = (taken.organization_id, tablo, file)
          and author_id <> actor_account());
  end if;
  return true;
end $$;

create or replace function pass_on_to_feedback() returns trigger
language plpgsql security definer set search_path from current as $$
declare
  is_file constant boolean := tg_table_name = 'files';
  is_trashed constant boolean := new.deleted_at is not null;
  is_hidden constant boolean := coalesce(new.internal, old.internal);
  -- A policy hides those of a deleted task.
  hides_comments constant boolean := is_hidden or (is_trashed and is_file);
  current_version integer := new.version;
  hidden_versions integer[] := '{}';
  outdated record;
begin
  if is_file then
    current_version := new.shared_version;
    hidden_versions := new.hidden_versions;
  end if;
  if tg_op = 'UPDATE' then
    update comments set internal = not internal
    where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id)
      and internal <> (marked_internal or hides_comments or ((pin).version = any (hidden_versions)) is true);

    for outdated in
      update approvals set state = 'superseded'
      where (organization_id, tablo_id, subject_id, state) = (old.organization_id, old.tablo_id, old.id, 'waiting')
        and version <> current_version and version <> all (hidden_versions)
      returning id, asked_by
    loop
      perform send_notice(array[outdated.asked_by], old.tablo_id, 'approval_superseded', outdated.id, now());
    end loop;
  end if;

  update approvals
  set internal = is_hidden or version = any (hidden_versions),
    is_current = tg_op = 'UPDATE' and not is_trashed and version = current_version,
    in_trash = (is_trashed and not is_file) or (tg_op = 'DELETE' and in_trash),
    waits_in_trash = is_trashed and (waits_in_trash or state = 'waiting'),
    state = case
      when tg_op = 'DELETE' or is_trashed or is_hidden or version = any (hidden_versions)
        then case state when 'waiting' then 'withdrawn' else state end
      when waits_in_trash and exists (
        select from access
        where (organization_id, tablo_id, account_id) = (old.organization_id, old.tablo_id, approver_id) and is_active
      ) then 'waiting'
      else state end
  where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id);
  return null;
end $$;
create or replace trigger pass_on_to_feedback after update on files for each row
when (
  (old.internal, old.shared_version, old.hidden_versions, old.deleted_at)
  is distinct from (new.internal, new.shared_version, new.hidden_versions, new.deleted_at))
execute function pass_on_to_feedback();
create or replace trigger webhook_updated after update on files for each row
when (feeds_webhooks() and (new.version < old.version
  or (new.version = old.version and new.shared_version <> old.shared_version)
  or (old.name, old.folder_id, old.internal) is distinct from (new.name, new.folder_id, new.internal)))
execute function queue_webhook_deliveries('file.updated');

-- Of a file that is internal now, it is not known which versions clients once had.
update files set
  hidden_versions = array(select generate_series(1, first_shared_version - 1)),
  unseen_versions = array(select generate_series(first_shared_version, greatest(version, deleted_version)) where internal);
alter table files drop first_shared_version;

call close_to_other_roles('share_versions', 'seen_version', 'is_own_file');
