-- Up to schema 13, sharing a file showed clients its whole past. This hides each earlier version from that time
-- which no client is known to have uploaded, downloaded, commented on or been asked about.

with upgrade as (
  -- Migration 15 ended that. Where one transaction ran both, a restore made the schema, and the time says nothing.
  select installed_on as at from _sqlx_migrations
  where version = 15 and installed_on > (select installed_on from _sqlx_migrations where version = 13)),
clients as (
  select organization_id, account_id from people where role = 'client'),
spans as (
  select organization_id, tablo_id, file_id, version, uploaded_by, uploaded_at,
    lead(uploaded_at) over (partition by organization_id, tablo_id, file_id order by version) as replaced_at
  from file_versions),
-- The audit log names a tablo in words. An entry whose tablo has been renamed counts for each of that client's.
downloads as materialized (
  select audit_log.organization_id, tablo_id, at, parts[2] as what
  from audit_log
  join clients on (clients.organization_id, clients.account_id) = (audit_log.organization_id, actor_id)
  join access on (access.organization_id, access.account_id) = (audit_log.organization_id, actor_id)
  join tablos on (tablos.organization_id, tablos.id) = (access.organization_id, tablo_id),
  regexp_match(detail, '^(.*): (file .*, version \d+|the whole tablo)$') parts
  where action = 'downloaded' and (tablos.name = parts[1] or not exists (
    select from tablos other where (other.organization_id, other.name) = (audit_log.organization_id, parts[1])))),
unknown as (
  select organization_id, tablo_id, file_id, array_agg(spans.version) as versions
  from spans join (select organization_id, tablo_id, id as file_id, name, hidden_versions from files) files
    using (organization_id, tablo_id, file_id)
  where replaced_at < (select at from upgrade) and spans.version <> all (hidden_versions)
    and (organization_id, uploaded_by) not in (table clients)
    and not exists (
      select from approvals
      where (organization_id, tablo_id, subject_id, version)
        = (spans.organization_id, spans.tablo_id, spans.file_id, spans.version))
    and not exists (
      select from comments
      where (organization_id, tablo_id, subject_id) = (spans.organization_id, spans.tablo_id, spans.file_id)
        and (organization_id, author_id) in (table clients)
        and coalesce((pin).version = spans.version, created_at between uploaded_at and replaced_at))
    and not exists (
      select from downloads
      where (organization_id, tablo_id) = (spans.organization_id, spans.tablo_id) and at >= uploaded_at
        and what in ('the whole tablo', format('file %s, version %s', name, spans.version)))
  group by organization_id, tablo_id, file_id)
update files set hidden_versions = hidden_versions || versions
from unknown
where (files.organization_id, files.tablo_id, id) = (unknown.organization_id, unknown.tablo_id, file_id)
  -- Later versions may all be hidden or deleted, and a file keeps one that is not.
  and shared_version <> all (versions);
