-- Adds organizations :first to :last. Each has an owner, four members, a hundred tablos of a hundred tasks, and a client
-- for each tablo. Triggers are off, so their work is done here. Ids are hashes of names, so that a run can be repeated.
set session_replication_role = replica;
set synchronous_commit = off;

create temporary table agencies as select o, md5('organization' || o)::uuid as id from generate_series(:first, :last) o;
insert into organizations (id, name, created_at) select id, 'Sample agency ' || o, now() from agencies;

create temporary table cast_of as
    select agencies.id as organization_id, md5(o || 'person' || n)::uuid as id, o || '-' || n || '@example.com' as email, n,
        case when n = -4 then 'owner' when n < 1 then 'member' else 'client' end as role
    from agencies, generate_series(-4, 100) n;
insert into accounts (id, client_of, email, name, password_hash, created_at)
    select id, case when role = 'client' then organization_id end, email, 'Sample ' || role || ' ' || abs(n), 'none', now() from cast_of;
insert into people (organization_id, account_id, role, name, joined_at, last_seen_at)
    select organization_id, id, role, 'Sample ' || role || ' ' || abs(n), now(), now() from cast_of;
-- Each person's cookie is their address.
insert into sign_ins (id, token_hash, account_id, created_at, last_seen_at)
    select id, sha256(convert_to(email, 'UTF8')), id, now(), now() from cast_of;

create temporary table boards as
    select o, t, agencies.id as organization_id, md5(o || 'tablo' || t)::uuid as id from agencies, generate_series(1, 100) t;
insert into tablos (organization_id, id, name, sort_name, color, created_by, created_at)
    select organization_id, id, name, sort_key(name), t * 99991, md5(o || 'person-4')::uuid, now()
    from boards, concat('Sample tablo ', t) name;
insert into access (organization_id, tablo_id, account_id)
    select organization_id, id, md5(o || 'person' || n)::uuid from boards, unnest(array[0, -1, -2, -3, t]) n;
insert into etapes (organization_id, tablo_id, id, title, description, start_date, due_date, internal, position)
    select organization_id, id, md5(id::text || n)::uuid, 'Étape ' || n, '', current_date + n * 9, current_date + n * 9 + 9, false, n
    from boards, generate_series(0, 9) n;
insert into tasks (organization_id, tablo_id, id, title, status, etape_id, assignee_id, due_date, position)
    select organization_id, id, gen_random_uuid(),
        'Sample task ' || n || ' for the ' || (array['launch', 'website', 'brochure'])[1 + n % 3],
        (array['todo', 'in_progress', 'in_review', 'done'])[1 + n % 4], md5(id::text || n % 10)::uuid,
        md5(o || 'person' || -(n % 4))::uuid, current_date + n % 90, n * 1024
    from boards, generate_series(1, 100) n order by 1, 2, n;
insert into task_counts
    select organization_id, tablo_id, etape_id, status, internal, count(*) from tasks
    where organization_id in (select id from agencies) group by 1, 2, 3, 4, 5;
insert into messages (organization_id, tablo_id, id, author_id, key, body, internal, created_at, position, revision)
    select organization_id, id, gen_random_uuid(), md5(o || 'person0')::uuid, gen_random_uuid(), 'Sample message ' || n, false, now(), n, n
    from boards, generate_series(1, 5) n;
