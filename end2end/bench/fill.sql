-- Gives tablo :t of organization 1 :times times the content of the measured one: a hundred tasks, messages and
-- files, and ten events a month. Its ten étapes stay ten.
set synchronous_commit = off;
create temporary view here as
    select organization_id, id as tablo_id, md5('1person0')::uuid as member from tablos where id = md5('1tablo' || :t)::uuid;

insert into tasks (organization_id, tablo_id, id, title, status, etape_id, assignee_id, due_date, position)
    select organization_id, tablo_id, gen_random_uuid(), replace(title, 'task ', 'task ' || n || '000'), status, etape_id,
        assignee_id, due_date, position + n * 1000000
    from tasks join here using (organization_id, tablo_id), generate_series(2, :times) n;
insert into activity (organization_id, tablo_id, id, account_id, deed, task_id, at)
    select organization_id, tablo_id, gen_random_uuid(), assignee_id, 'added_task', id, now() - position * interval '1 ms'
    from tasks join here using (organization_id, tablo_id);
insert into messages (organization_id, tablo_id, id, author_id, key, body, internal, created_at)
    select organization_id, tablo_id, gen_random_uuid(), member, gen_random_uuid(), 'Sample message number ' || n, false, now()
    from here, generate_series((select count(*) + 1 from messages join here using (organization_id, tablo_id)), 100 * :times) n;
insert into events (organization_id, tablo_id, id, title, description, location, starts_at, ends_at, internal)
    select organization_id, tablo_id, gen_random_uuid(), 'Sample event ' || n, '', 'Video call', at, at + interval '1 hour', false
    from here, generate_series(1, 30 * :times) n, lateral (select now() + (15 - n) * interval '3 days' as at) moment;
insert into files (organization_id, tablo_id, id, name, marked_internal, uploaded_at)
    select organization_id, tablo_id, gen_random_uuid(), 'Sample file ' || n || '.pdf', false, now()
    from here, generate_series(1, 100 * :times) n;
insert into file_versions
    select organization_id, tablo_id, id, 1, gen_random_uuid(), 250000, repeat(md5(name), 2), 'application/pdf', member, now()
    from files join here using (organization_id, tablo_id);
