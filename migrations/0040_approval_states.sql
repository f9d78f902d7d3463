-- Where an item stands with those who were asked to approve it.

create view standing_approvals with (security_invoker) as
  select tablo_id, id, kind, subject_id, state from approvals
  where is_current and state in ('waiting', 'approved', 'changes_requested')
    and not exists (
      select from approvals later
      where (later.tablo_id, later.subject_id, later.approver_id)
          = (approvals.tablo_id, approvals.subject_id, approvals.approver_id)
        and later.id > approvals.id and later.state <> 'withdrawn');
comment on view standing_approvals is 'Each approver''s latest word on an item as it is now.';
call allow_requests('select', 'standing_approvals');
call close_to_other_roles('standing_approvals');
create index approvals_to_rework on approvals (organization_id, id) where state = 'changes_requested' and is_current;

alter type file add attribute approval text;
create or replace view file_cards with (security_invoker) as
  select tablo_id, id, folder_id, sort_name, uploaded_at, deleted_at,
    (select (files.id, name, folder_id, size, version, sha256, content_type,
        (select person from persons where account_id = uploaded_by),
        uploaded_at, internal, marked_internal, deleted_at, sort_name,
        (select state from standing_approvals where (tablo_id, subject_id) = (files.tablo_id, files.id)
         order by state <> 'changes_requested', state <> 'waiting' limit 1))::file
     from file_versions where (tablo_id, file_id, version) = (files.tablo_id, files.id, files.version)) as file
  from files;
