-- Organizations take turns at sending mail, and at having their PDFs read.

create or replace function enqueue(task text, payload jsonb)
returns void language plpgsql security definer set search_path from current as $$
declare
  organization constant text := replace(payload ->> 'organization', '-', '');
  current_round integer;
  own_round integer;
begin
  if organization is null then
    perform graphile_worker.add_job(task, payload::json);
    return;
  end if;
  select priority into current_round from graphile_worker._private_jobs
  where is_available and attempts = 0 order by priority limit 1;
  select priority + 1 into own_round from graphile_worker._private_jobs
  where key between organization and organization || 'z' and attempts = 0 order by key desc limit 1;
  own_round := least(greatest(0, current_round, own_round), 32767);
  perform graphile_worker.add_job(task, payload::json, priority => own_round,
    job_key => organization || to_char(own_round, 'FM00000') || replace(gen_random_uuid()::text, '-', ''));
end $$;
comment on function enqueue is
  'Jobs run in rounds, and an organization has one job in each. The priority of a job is its round. Its key begins with '
  'its organization and its round, so that the index finds the organization''s last round at once.';

drop index file_versions_unread;
create index file_versions_unread on file_versions (organization_id, uploaded_at) where is_unread;
