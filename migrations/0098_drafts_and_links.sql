-- A version can be a draft, can say what changed, and can be a web address.

alter table file_versions add note text not null default '', add url text;
comment on column file_versions.version is
  'From 1. Drafts count down from -1, so that they leave no gap in what clients see, and are in `hidden_versions`.';
comment on column file_versions.note is 'What has changed since the version before.';
comment on column file_versions.url is 'Of a link. Its object is a shortcut to the same address.';

alter table pdf_pages drop constraint pdf_pages_organization_id_tablo_id_file_id_version_fkey,
  add foreign key (organization_id, tablo_id, file_id, version) references file_versions
    on update cascade on delete cascade;

create or replace function track_version()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  if tg_op = 'DELETE' then
    insert into loose_objects values (old.organization_id, old.object_id, '-infinity', old.page_count);
    return null;
  end if;
  delete from loose_objects where (organization_id, object_id) = (new.organization_id, new.object_id);
  if new.version < 0 then
    update files set hidden_versions = hidden_versions || new.version
    where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.file_id);
  else
    update files set version = new.version, uploaded_at = new.uploaded_at
    where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.file_id);
  end if;
  return null;
end $$;

create policy only_staff_draft on file_versions as restrictive for insert
  with check (version > 0 or (select actor_is_staff()));

create or replace function is_own_file(tablo uuid, file uuid)
returns boolean language sql stable security definer set search_path from current
  return not exists (
    select from file_versions
    where (organization_id, tablo_id, file_id) = (actor_organization(), tablo, file)
      and uploaded_by <> actor_account() and version > 0);
comment on function is_own_file is 'Nobody else has uploaded a version of it, hidden or not. A draft does not count.';

create function promote_draft_version(tablo uuid, file uuid, draft integer, what_changed text, at timestamptz)
returns void language plpgsql security definer set search_path from current as $$
declare
  promoted integer;
begin
  if (actor_is_staff() and draft < 0 and (actor_runs_organization() or tablo = any (actor_tablos()))) is not true then
    raise insufficient_privilege;
  end if;
  update file_versions
  set version = greatest(files.version, deleted_version) + 1, uploaded_at = at, note = coalesce(what_changed, note)
  from files
  where (files.organization_id, files.tablo_id, id) = (actor_organization(), tablo, file)
    and (file_versions.organization_id, file_versions.tablo_id, file_id, file_versions.version)
      = (actor_organization(), tablo, file, draft)
  returning file_versions.version into strict promoted;
  update comments set pin.version = promoted
  where (organization_id, tablo_id, subject_id, (pin).version) = (actor_organization(), tablo, file, draft);
  update files set version = promoted, uploaded_at = at
  where (organization_id, tablo_id, id) = (actor_organization(), tablo, file);
  -- A job that was reading it under its old number comes to nothing.
  perform queue_reading_of_pdfs();
end $$;
comment on function promote_draft_version is
  'Gives a draft the next number. Its old one is never used again, so a second try finds nothing. Its pins stay internal.';

alter type file_version add attribute note text, add attribute url text;
alter type shown_version add attribute url text;

create or replace view version_cards with (security_invoker) as
  select files.tablo_id, file_id, file_versions.version, row(
    file_versions.version, size, sha256, (select person from persons where account_id = uploaded_by),
    file_versions.uploaded_at, internal or file_versions.version = any (hidden_versions),
    file_versions.version = any (hidden_versions), note, url)::file_version as card
  from files join file_versions on (file_versions.tablo_id, file_id) = (files.tablo_id, id);

alter type file add attribute url text, add attribute draft integer;

create or replace view file_cards with (security_invoker) as
  select tablo_id, id, folder_id, sort_name, uploaded_at, deleted_at, (
    select row(
      files.id, name, folder_id, size, version, sha256, content_type,
      (select person from persons where account_id = uploaded_by), uploaded_at, internal, marked_internal, deleted_at,
      sort_name,
      (select state from standing_approvals
        where (tablo_id, subject_id, version) = (files.tablo_id, files.id, file_versions.version)
        order by rank limit 1),
      array(select (approval).approver from approval_cards
        where (tablo_id, subject_id, state) = (files.tablo_id, files.id, 'waiting') order by id),
      url,
      (select min(version) from file_versions
        where hidden_versions <> '{}' and (tablo_id, file_id) = (files.tablo_id, files.id) and version < 0))::file
    from file_versions
    where (tablo_id, file_id, version) = (files.tablo_id, files.id, seen_version(files.version, shared_version))
  ) as file
  from files;

alter table approvals add url text;
comment on column approvals.url is 'Of a link. The record covers this address, and not what was there.';
alter type approval add attribute url text;

create or replace view approval_cards with (security_invoker) as
  select approvals.tablo_id, id, subject_id, approver_id, state, decided_at, row(
    id, approvals.tablo_id, (select name from tablos where id = approvals.tablo_id), kind, subject_id, title,
    description, version, sha256, note, (select person from persons where account_id = asked_by), asked_at,
    (select row(account_id, name_or_address(account_id, name), avatar_id, role = 'client')::person
      from people where account_id = approver_id),
    state, comment, decided_at, is_current, internal, round,
    (select included_rounds from tablos where id = approvals.tablo_id), due_date, needs, needs_signature,
    (select person from persons where account_id = closed_by), signed.name, signed.email, signed.method,
    signed.address, url)::approval as approval
  from approvals
  left join lateral (
    select * from signatures
    where needs_signature and (tablo_id, approval_id) = (approvals.tablo_id, approvals.id) limit 1) signed on true;

call close_to_other_roles('file_versions', 'promote_draft_version');
