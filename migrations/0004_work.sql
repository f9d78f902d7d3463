-- Étapes, tasks and events.
--
-- `marked_internal` is what staff chose for the row itself. `internal` also counts its parents, is kept by
-- triggers, and is what the policies read. Writers hold the tablo's lock, so the two cannot drift apart.

-- Text as it is compared in a search: without case or accents.
create function fold(text) returns text language sql immutable
    return regexp_replace(normalize(lower($1), nfd), '[\u0300-\u036f]', '', 'g');

create table etapes (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    title text not null,
    description text not null,
    start_date date,
    due_date date check (due_date >= start_date),
    internal boolean not null,
    position bigint not null,
    version integer not null default 1,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade
);
create index etapes_in_order on etapes (organization_id, tablo_id, position, id);

create table tasks (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    title text not null,
    description text not null default '',
    status text not null check (status in ('todo', 'in_progress', 'in_review', 'done')),
    etape_id uuid,
    assignee_id uuid,
    start_date date,
    due_date date check (due_date >= start_date),
    first_day date generated always as (coalesce(start_date, due_date)) stored,
    last_day date generated always as (coalesce(due_date, start_date)) stored,
    marked_internal boolean not null default false,
    internal boolean not null default false,
    position bigint not null,
    version integer not null default 1,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    constraint tasks_etape_id foreign key (organization_id, tablo_id, etape_id) references etapes,
    constraint tasks_assignee_id foreign key (organization_id, assignee_id) references people
);
create index tasks_by_id on tasks (organization_id, id);
create index tasks_in_order on tasks (organization_id, tablo_id, position, id);
create index tasks_by_status on tasks (organization_id, tablo_id, status, position, id);
create index tasks_by_etape on tasks (organization_id, tablo_id, etape_id, position, id);
create index tasks_by_day on tasks (organization_id, tablo_id, first_day, id);
create index tasks_due on tasks (organization_id, tablo_id, due_date, id) where status <> 'done';
create index tasks_by_assignee on tasks (organization_id, assignee_id) where status <> 'done';

create function inherit_from_etape() returns trigger language plpgsql as $$
begin
    new.internal := new.marked_internal or exists (
        select from etapes
        where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.etape_id) and internal);
    return new;
end $$;
create trigger inherit before insert or update on tasks for each row execute function inherit_from_etape();

create function pass_on_to_tasks() returns trigger language plpgsql as $$
begin
    update tasks set internal = new.internal
    where (organization_id, tablo_id, etape_id) = (new.organization_id, new.tablo_id, new.id);
    return null;
end $$;
create trigger pass_on after update on etapes
    for each row when (old.internal <> new.internal) execute function pass_on_to_tasks();

-- Running totals, so that progress costs the same for ten tasks as for ten thousand.
create table task_counts (
    organization_id uuid not null,
    tablo_id uuid not null,
    etape_id uuid,
    status text not null,
    internal boolean not null,
    tasks bigint not null,
    constraint task_counts_key unique nulls not distinct (organization_id, tablo_id, etape_id, status, internal),
    foreign key (organization_id, tablo_id) references tablos on delete cascade
);

create function count_tasks() returns trigger language plpgsql security definer set search_path from current as $$
begin
    if tg_op <> 'INSERT' then
        update task_counts counts set tasks = counts.tasks - gone.tasks
        from (
            select organization_id, tablo_id, etape_id, status, internal, count(*) as tasks
            from removed group by 1, 2, 3, 4, 5
        ) gone
        where (counts.organization_id, counts.tablo_id, counts.status, counts.internal)
                = (gone.organization_id, gone.tablo_id, gone.status, gone.internal)
            and counts.etape_id is not distinct from gone.etape_id;
    end if;
    if tg_op <> 'DELETE' then
        insert into task_counts
        select organization_id, tablo_id, etape_id, status, internal, count(*) from added group by 1, 2, 3, 4, 5
        on conflict on constraint task_counts_key do update set tasks = task_counts.tasks + excluded.tasks;
    end if;
    return null;
end $$;
create trigger count_inserts after insert on tasks referencing new table as added execute function count_tasks();
create trigger count_deletes after delete on tasks referencing old table as removed execute function count_tasks();
create trigger count_updates after update on tasks referencing old table as removed new table as added
    execute function count_tasks();

create type progress as (done bigint, total bigint);

create table events (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    title text not null,
    description text not null,
    location text not null,
    starts_at timestamptz,
    ends_at timestamptz check (ends_at >= starts_at),
    start_date date,
    end_date date check (end_date >= start_date),
    -- For ordering only: an all-day event has no instant.
    sorts_at timestamptz not null
        generated always as (coalesce(starts_at, start_date::timestamp at time zone 'UTC')) stored,
    internal boolean not null,
    version integer not null default 1,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    check (num_nonnulls(starts_at, ends_at) + num_nonnulls(start_date, end_date) * 3 in (2, 6))
);
create index events_in_order on events (organization_id, tablo_id, sorts_at, id);

call confine_to_tablo('etapes', 'not internal');
call confine_to_tablo('tasks', 'not internal');
call confine_to_tablo('task_counts', 'not internal and tasks > 0');
call confine_to_tablo('events', 'not internal');
call allow_requests('select, insert, update, delete', 'etapes');
call allow_requests('select, insert, update, delete', 'tasks');
call allow_requests('select', 'task_counts');
call allow_requests('select, insert, update, delete', 'events');

create trigger announce after insert or update or delete on etapes
    for each row execute function announce_change('content', 'tablo_id');
create trigger announce after insert or update or delete on tasks
    for each row execute function announce_change('content', 'tablo_id');
create trigger announce after insert or update or delete on events
    for each row execute function announce_change('content', 'tablo_id');
