-- What clients say about the work: comments, approvals and requests.

create table comments (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    task_id uuid,
    file_id uuid,
    subject_id uuid not null generated always as (coalesce(task_id, file_id)) stored,
    author_id uuid not null,
    body text not null,
    mention_ids uuid[] not null,
    marked_internal boolean not null,
    -- Also true while the task or file is hidden from clients.
    internal boolean not null,
    edited boolean not null default false,
    created_at timestamptz not null,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id, task_id) references tasks on delete cascade,
    foreign key (organization_id, tablo_id, file_id) references files on delete cascade,
    foreign key (organization_id, author_id) references people,
    check (num_nonnulls(task_id, file_id) = 1)
);
create index comments_in_order on comments (organization_id, tablo_id, subject_id, id);
create index comments_by_task on comments (organization_id, tablo_id, task_id) where task_id is not null;
create index comments_by_file on comments (organization_id, tablo_id, file_id) where file_id is not null;

call confine_to_tablo('comments', 'not internal');
create policy own_voice on comments as restrictive for insert with check (author_id = (select actor_account()));
create policy own_words on comments as restrictive for update using (author_id = (select actor_account()));
create policy own_to_delete on comments as restrictive for delete
    using (author_id = (select actor_account()) or (select actor_runs_organization()));
create policy clients_write on comments for insert with check (
    not internal and coalesce(
        (select true from tasks where (tablo_id, id) = (comments.tablo_id, comments.task_id)),
        (select true from files where (tablo_id, id) = (comments.tablo_id, comments.file_id))));
create policy clients_edit on comments for update using (not internal);
create policy clients_delete on comments for delete using (not internal);
call allow_requests('select, insert, update (body, mention_ids, edited, marked_internal, internal), delete', 'comments');

create type comment as (
    id uuid, task_id uuid, file_id uuid, author person, body text, mentions person[], internal boolean, edited boolean,
    created_at timestamptz);

create view comment_cards with (security_invoker) as
    select tablo_id, id, subject_id,
        (id, task_id, file_id, (select person from persons where account_id = author_id), body,
            array(select person from persons where account_id = any (mention_ids)), internal, edited, created_at)::comment as comment
    from comments;
call allow_requests('select', 'comment_cards');

-- One question to one client. It holds a copy of what was asked about and no foreign key to it, so that the record
-- outlives the item.
create table approvals (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    kind text not null check (kind in ('file', 'task', 'etape')),
    subject_id uuid not null,
    title text not null,
    description text not null,
    version integer not null,
    sha256 text check ((sha256 is not null) = (kind = 'file')),
    note text not null,
    asked_by uuid not null,
    asked_at timestamptz not null,
    approver_id uuid not null,
    state text not null default 'waiting'
        check (state in ('waiting', 'approved', 'changes_requested', 'withdrawn', 'superseded')),
    comment text not null default '',
    decided_at timestamptz,
    -- These two follow the item: whether it is still at this version, and whether clients can see it.
    is_current boolean not null default true,
    internal boolean not null default false,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, asked_by) references people,
    foreign key (organization_id, approver_id) references people
);
create index approvals_by_subject on approvals (organization_id, tablo_id, subject_id, id);
create unique index approvals_asked_once on approvals (organization_id, tablo_id, subject_id, approver_id)
    where state = 'waiting';
create index approvals_waiting on approvals (organization_id, id) where state = 'waiting';

call confine_to_tablo('approvals', 'not internal');
create policy staff_ask on approvals as restrictive for insert
    with check (state = 'waiting' and asked_by = (select actor_account()));
create policy approver_answers on approvals for update using (approver_id = (select actor_account()) and not internal);
create policy nobody_answers_for_another on approvals as restrictive for update using (state = 'waiting') with check (
    case when (select actor_is_staff()) then state = 'withdrawn' else state in ('approved', 'changes_requested') end);
call allow_requests('select, insert, update (state, comment, decided_at)', 'approvals');

create function refuse_changing_record() returns trigger language plpgsql as $$
declare
    may_change constant text[] := array['is_current', 'internal']
        || case when old.state = 'waiting' then array['state', 'comment', 'decided_at'] end;
begin
    if to_jsonb(new) - may_change <> to_jsonb(old) - may_change then
        raise 'the record of an approval is permanent';
    end if;
    return new;
end $$;
create trigger permanent before update on approvals for each row execute function refuse_changing_record();

-- Someone who has yet to give a name goes by their address, for those who may see it.
create function stand_in_name(account uuid) returns text language plpgsql stable as $$
begin
    return coalesce((select email from accounts where id = account), '');
end $$;

create type approval as (
    id uuid, tablo_id uuid, tablo_name text, kind text, subject_id uuid, title text, description text, version integer,
    sha256 text, note text, asked_by person, asked_at timestamptz, approver person, state text, comment text,
    decided_at timestamptz, is_current boolean, internal boolean);

create view approval_cards with (security_invoker) as
    select tablo_id, id, subject_id, approver_id, state, decided_at,
        (id, tablo_id, (select name from tablos where tablos.id = tablo_id), kind, subject_id, title, description, version,
            sha256, note, (select person from persons where account_id = asked_by), asked_at,
            (select (account_id, coalesce(nullif(name, ''), stand_in_name(account_id)), avatar_id, role = 'client')::person
             from people where account_id = approver_id),
            state, comment, decided_at, is_current, internal)::approval as approval
    from approvals;
call allow_requests('select', 'approval_cards');

-- Keeps the comments and approvals of a task, an étape or a file in step with it.
create function pass_on_to_feedback() returns trigger language plpgsql security definer set search_path from current as $$
declare
    is_trashed constant boolean := to_jsonb(new) ->> 'deleted_at' is not null;
    is_hidden constant boolean := coalesce(new.internal, old.internal);
    outdated record;
begin
    if tg_op = 'UPDATE' then
        update comments set internal = marked_internal or is_hidden or is_trashed
        where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id)
            and internal <> (marked_internal or is_hidden or is_trashed);
        for outdated in
            update approvals set state = 'superseded'
            where (organization_id, tablo_id, subject_id, state) = (old.organization_id, old.tablo_id, old.id, 'waiting')
                and version <> new.version
            returning id, asked_by
        loop
            perform send_notice(array[outdated.asked_by], old.tablo_id, 'approval_superseded', outdated.id, now());
        end loop;
    end if;
    update approvals
    set internal = is_hidden, is_current = tg_op = 'UPDATE' and not is_trashed and version = new.version,
        state = case when state = 'waiting' and (tg_op = 'DELETE' or is_trashed or is_hidden) then 'withdrawn' else state end
    where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id);
    return null;
end $$;

create trigger pass_on_to_feedback after update on tasks for each row
    when ((old.internal, old.version) <> (new.internal, new.version)) execute function pass_on_to_feedback();
create trigger pass_on_to_feedback after update on etapes for each row
    when ((old.internal, old.version) <> (new.internal, new.version)) execute function pass_on_to_feedback();
create trigger pass_on_to_feedback after update on files for each row
    when ((old.internal, old.version, old.deleted_at) is distinct from (new.internal, new.version, new.deleted_at))
    execute function pass_on_to_feedback();
create trigger leave_feedback after delete on tasks for each row execute function pass_on_to_feedback();
create trigger leave_feedback after delete on etapes for each row execute function pass_on_to_feedback();

create function withdraw_approvals() returns trigger language plpgsql security definer set search_path from current as $$
begin
    update approvals set state = 'withdrawn'
    where (organization_id, tablo_id, approver_id, state) = (new.organization_id, new.tablo_id, new.account_id, 'waiting');
    return null;
end $$;
create trigger withdraw_approvals after update on access
    for each row when (old.is_active and not new.is_active) execute function withdraw_approvals();

-- For staff to choose from.
create function clients_of(tablo uuid) returns setof choice language sql stable
begin atomic
    select id, coalesce(nullif(name, ''), stand_in_name(id))
    from people_of(tablo) people where (person).is_client order by name = '', 2;
end;

-- All that is said about one item, and who could join in. Comments come newest first.
create type feedback as (comments comment[], approvals approval[], people person[], clients choice[]);

create function feedback(tablo uuid, subject uuid, before uuid, at_most bigint) returns feedback language plpgsql stable as $$
begin
    return (
        array(select comment from comment_cards where (tablo_id, subject_id) = (tablo, subject) and id < before
              order by id desc limit at_most),
        array(select approval from approval_cards where (tablo_id, subject_id) = (tablo, subject) order by id desc limit 20),
        array(select person from people_of(tablo) order by lower(name)),
        array(select client from clients_of(tablo) client where actor_is_staff()));
end $$;

create table requests (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    author_id uuid not null,
    title text not null,
    description text not null,
    -- Attachments are ordinary files of the tablo.
    file_ids uuid[] not null,
    created_at timestamptz not null,
    state text not null default 'open' check (state in ('open', 'accepted', 'declined')),
    reason text not null default '',
    task_id uuid,
    decided_by uuid,
    decided_at timestamptz,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, author_id) references people,
    foreign key (organization_id, decided_by) references people,
    foreign key (organization_id, tablo_id, task_id) references tasks on delete set null (task_id)
);
create index requests_by_task on requests (organization_id, tablo_id, task_id) where task_id is not null;
create index requests_open on requests (organization_id, id) where state = 'open';

call confine_to_tablo('requests', 'true');
create policy own_voice on requests as restrictive for insert with check (author_id = (select actor_account()));
create policy clients_ask on requests for insert
    with check (state = 'open' and (select accepts_requests from tablos where tablos.id = tablo_id));
call allow_requests('select, insert, update (state, reason, task_id, decided_by, decided_at)', 'requests');

create type request as (
    id uuid, tablo_id uuid, tablo_name text, author person, title text, description text, attachments choice[],
    created_at timestamptz, state text, reason text, task_id uuid, task_status text, decided_by person,
    decided_at timestamptz);

create view request_cards with (security_invoker) as
    select requests.tablo_id, requests.id, state,
        (requests.id, requests.tablo_id, (select name from tablos where tablos.id = requests.tablo_id),
            (select person from persons where account_id = author_id), title, description,
            array(select (id, name)::choice from files
                  where tablo_id = requests.tablo_id and id = any (file_ids) and deleted_at is null order by id),
            created_at, state, reason, task.id, task.status, (select person from persons where account_id = decided_by),
            decided_at)::request as request
    from requests
    left join lateral (select id, status from tasks where (tablo_id, id) = (requests.tablo_id, task_id) limit 1) task on true;
call allow_requests('select', 'request_cards');

create trigger announce after insert or update or delete on comments
    for each row execute function announce_change('content', 'tablo_id');
create trigger announce after insert or update on approvals
    for each row execute function announce_change('content', 'tablo_id');
create trigger announce after insert or update on requests
    for each row execute function announce_change('content', 'tablo_id');
