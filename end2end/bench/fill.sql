-- Fills :tablo with :tasks tasks over ten étapes, and :messages messages. A tenth of each is internal.
create temporary view here as select organization_id, id as tablo_id, created_by from tablos where id = :'tablo';

insert into etapes (organization_id, tablo_id, id, title, description, start_date, due_date, internal, position)
select organization_id, tablo_id, md5(:'tablo' || n)::uuid, 'Étape ' || n, '', current_date + n * 9, current_date + n * 9 + 9, false, n
from here, generate_series(0, 9) n;

insert into tasks (organization_id, tablo_id, id, title, status, etape_id, assignee_id, due_date, marked_internal, position)
select organization_id, tablo_id, gen_random_uuid(), 'Task ' || n, (array['todo', 'in_progress', 'in_review', 'done'])[1 + n % 4],
    md5(:'tablo' || n % 10)::uuid, created_by, case when n % 7 > 0 then current_date + n % 90 end, n % 100 < 10, n * 1024
from here, generate_series(1, :tasks) n;

insert into activity (organization_id, tablo_id, id, account_id, deed, task_id, at)
select organization_id, tablo_id, gen_random_uuid(), assignee_id, 'added_task', id, now() - position * interval '1 ms'
from tasks where tablo_id = :'tablo';

insert into messages (organization_id, tablo_id, id, author_id, key, body, internal, created_at)
select organization_id, tablo_id, gen_random_uuid(), created_by, gen_random_uuid(), 'Message ' || n, n % 10 = 0, now()
from here, generate_series(1, :messages) n;

-- The author has read what they wrote. The client has read nothing.
insert into read_marks
select organization_id, tablo_id, author_id, max(position) from messages where tablo_id = :'tablo' group by 1, 2, 3;

vacuum analyze;
