-- The one shape of each thing that screens and the API show. A view named `…_cards` has a table's own columns, to
-- filter and sort by, and the whole shape as one value. That lets a page gather its lists in a single statement.
--
-- They use subqueries where a join would do, so that a row is looked up only once it has made it onto the page.

-- A column, because under row-level security a comparison with `lower(name)` cannot use an index.
alter table tablos
    add accepts_requests boolean not null default false,
    add sort_name text not null generated always as (lower(name)) stored;
drop index tablos_by_name;
create index tablos_by_name on tablos (organization_id, sort_name, id);

-- A transaction that only reads works this list out once, in place of once for each table that it touches.
create function granted_tablos() returns uuid[] language plpgsql stable security definer set search_path from current as $$
begin
    return array(
        select tablo_id from access
        where organization_id = actor_organization() and account_id = actor_account() and is_active
            and (select deleted_at is null from tablos where (organization_id, id) = (access.organization_id, tablo_id)));
end $$;

create or replace function actor_tablos() returns uuid[] language sql stable
    return coalesce(nullif(current_setting('tablo.tablos', true), '')::uuid[], granted_tablos());

-- Called with each `begin`. Its plans are kept, which those of a statement that is sent as text are not.
create function bind_actor(organization uuid, account uuid, role text, access_is_fixed boolean) returns void language plpgsql as $$
declare
    ignored text;
begin
    ignored := set_config('tablo.organization', organization::text, true) || set_config('tablo.account', account::text, true)
        || set_config('tablo.role', role, true);
    if access_is_fixed and not actor_runs_organization() then
        ignored := set_config('tablo.tablos', granted_tablos()::text, true);
    end if;
    ignored := set_config('role', request_role(), true);
end $$;

alter function actor_managed_tablos rename to tablos_administered;
create function actor_managed_tablos() returns uuid[] language sql stable
    return case when actor_is_team() then tablos_administered() else '{}' end;
alter policy managed on tablos using ((select actor_runs_organization()) or id = any ((select actor_managed_tablos())::uuid[]));
alter policy managed on access using ((select actor_runs_organization()) or tablo_id = any ((select actor_managed_tablos())::uuid[]));

-- Nearly every statement names people. As a function, this costs only those that meet another client or a guest.
create function shares_a_tablo(account uuid) returns boolean language plpgsql stable as $$
begin
    return exists (select from access where account_id = account);
end $$;
alter policy acquaintances on people
    using (role in ('owner', 'admin', 'member') or account_id = actor_account() or shares_a_tablo(account_id));

create type task as (
    id uuid, title text, description text, status text, etape_id uuid, etape_title text, assignee_id uuid,
    assignee person, start_date date, due_date date, internal boolean, marked_internal boolean, version integer,
    position bigint);

-- `summary` leaves out the description, which can be long.
create view task_cards with (security_invoker) as
    select tablo_id, id, title, status, etape_id, assignee_id, due_date, position,
        (id, title, description, status, etape_id, etape_title, assignee_id, assignee, start_date, due_date, internal,
            marked_internal, version, position)::task as task,
        (id, title, '', status, etape_id, etape_title, assignee_id, assignee, start_date, due_date, internal,
            marked_internal, version, position)::task as summary
    from (
        select *, (select title from etapes where (tablo_id, id) = (tasks.tablo_id, tasks.etape_id)) as etape_title,
            (select person from persons where account_id = assignee_id) as assignee
        from tasks) tasks;
call allow_requests('select', 'task_cards');

-- For the long lists. `bare` has neither the étape's title nor the assignee, which the caller fills in from one list
-- of each. A filter that is null lets everything through.
create function matching_tasks(tablo uuid, etape uuid, assignee uuid, typed text, with_description boolean)
    returns table (id uuid, status text, assignee_id uuid, first_day date, last_day date, "position" bigint, bare task)
    language sql stable
begin atomic
    select id, status, assignee_id, first_day, last_day, position,
        (id, title, case when with_description then description else '' end, status, etape_id, null, assignee_id, null,
            start_date, due_date, internal, marked_internal, version, position)::task
    from tasks
    where tablo_id = tablo and (etape is null or etape_id = etape) and (assignee is null or assignee_id = assignee)
        and (typed is null or strpos(fold(title), fold(typed)) > 0);
end;

create type task_count as (status text, tasks bigint);
create type choice as (id uuid, title text);

create type etape as (
    id uuid, title text, description text, start_date date, due_date date, internal boolean, progress progress,
    version integer, position bigint);

create view etape_cards with (security_invoker) as
    select tablo_id, id, position, due_date,
        (id, title, description, start_date, due_date, internal,
            (select (coalesce(sum(tasks) filter (where status = 'done'), 0), coalesce(sum(tasks), 0))::progress
             from task_counts where (tablo_id, etape_id) = (etapes.tablo_id, etapes.id)),
            version, position)::etape as etape
    from etapes;
call allow_requests('select', 'etape_cards');

create type event as (
    id uuid, title text, description text, location text, starts_at timestamptz, ends_at timestamptz, start_date date,
    end_date date, internal boolean, version integer);

create view event_cards with (security_invoker) as
    select tablo_id, id, sorts_at, starts_at, ends_at, start_date, end_date,
        (id, title, description, location, starts_at, ends_at, start_date, end_date, internal, version)::event as event
    from events;
call allow_requests('select', 'event_cards');

create type folder as (id uuid, name text, parent_id uuid, internal boolean, marked_internal boolean);

create view folder_cards with (security_invoker) as
    select tablo_id, id, lower(name) as sort_name, (id, name, folder_id, internal, marked_internal)::folder as folder
    from folders;
call allow_requests('select', 'folder_cards');

create type file as (
    id uuid, name text, folder_id uuid, size bigint, version integer, sha256 text, content_type text, uploaded_by person,
    uploaded_at timestamptz, internal boolean, marked_internal boolean, deleted_at timestamptz, sort_name text);

create view file_cards with (security_invoker) as
    select tablo_id, id, folder_id, sort_name, uploaded_at, deleted_at,
        (select (files.id, name, folder_id, size, version, sha256, content_type,
                (select person from persons where account_id = uploaded_by),
                uploaded_at, internal, marked_internal, deleted_at, sort_name)::file
         from file_versions where (tablo_id, file_id, version) = (files.tablo_id, files.id, files.version)) as file
    from files;
call allow_requests('select', 'file_cards');

create type file_version as (version integer, size bigint, sha256 text, uploaded_by person, uploaded_at timestamptz);

create type deed as (
    id uuid, person person, deed text, subject_id uuid, subject text, internal boolean, at timestamptz);

create view activity_cards with (security_invoker) as
    select tablo_id, activity.id, at,
        (activity.id, (select person from persons where account_id = activity.account_id), deed, subject.id, subject.title,
            subject.internal, at)::deed as entry
    from activity cross join lateral (
        select id, title, internal from tasks where (tablo_id, id) = (activity.tablo_id, task_id)
        union all select id, title, internal from etapes where (tablo_id, id) = (activity.tablo_id, activity.etape_id)
        union all select id, title, internal from events where (tablo_id, id) = (activity.tablo_id, event_id)
        union all select id, name, internal from files where (tablo_id, id) = (activity.tablo_id, file_id) and deleted_at is null
        limit 1) subject;
call allow_requests('select', 'activity_cards');

create type message as (
    id uuid, key uuid, author person, body text, internal boolean, edited boolean, deleted boolean, created_at timestamptz,
    revision bigint, position bigint);

create view message_cards with (security_invoker) as
    select tablo_id, id, deleted, position, revision,
        (id, key, (select person from persons where account_id = author_id), body, internal, edited, deleted, created_at,
            revision, position)::message as message
    from messages;
call allow_requests('select', 'message_cards');

-- What others have written. It is unread from the position in `read_marks` on.
create view incoming_messages with (security_invoker) as
    select tablo_id, id, author_id, body, position from messages
    where not deleted and author_id <> (select actor_account());
call allow_requests('select', 'incoming_messages');

create type tablo as (
    id uuid, name text, color integer, description text, version integer, archived boolean, accepts_requests boolean,
    deleted_at timestamptz, is_admin boolean, progress progress, unread bigint, sort_name text);
create type tablo_link as (id uuid, name text, color integer, unread bigint);

create view tablo_cards with (security_invoker) as
    select id, sort_name, archived, deleted_at,
        (id, name, color, description, version, archived, accepts_requests, deleted_at,
            id = any ((select actor_managed_tablos())::uuid[]),
            (select (coalesce(sum(tasks) filter (where status = 'done'), 0), coalesce(sum(tasks), 0))::progress
             from task_counts where tablo_id = tablos.id),
            unread, sort_name)::tablo as tablo,
        (id, name, color, unread)::tablo_link as link
    from (
        select *,
            -- Counted to 100 and no further. With `coalesce` outside its subquery, row-level security would keep
            -- the comparison off the index.
            (select count(*) from (
                select from incoming_messages
                where tablo_id = tablos.id
                    and position > (select coalesce(max(position), 0) from read_marks where tablo_id = tablos.id)
                order by position limit 100) first) as unread
        from tablos) tablos;
call allow_requests('select', 'tablo_cards');

-- Everyone who can open the tablo.
create index people_by_role on people (organization_id, role);
create function people_of(tablo uuid) returns table (id uuid, name text, person person) language sql stable
begin atomic
    select account_id, name, (account_id, name, avatar_id, role = 'client')::person from people
    where is_active and account_id = any (array(
        select account_id from access where tablo_id = tablo and is_active
        union all select account_id from people where role in ('owner', 'admin')));
end;

-- As before, and with a message's revision. That lets the sockets of a tablo share one read of it.
create or replace function announce_change() returns trigger language plpgsql as $$
declare
    before constant jsonb := to_jsonb(old);
    after constant jsonb := to_jsonb(new);
    staff_only constant boolean := coalesce(tg_argv[2] = 'staff_only', false) or (
        (before is null or before @> '{"internal": true}') and (after is null or after @> '{"internal": true}'));
begin
    perform pg_notify('tablo', json_build_object(
        'kind', tg_argv[0], 'tablo', coalesce(after, before) -> tg_argv[1], 'staff_only', staff_only,
        'revision', after -> 'revision')::text);
    return null;
end $$;
