-- Organizations, the people in them, and the machinery of row-level security.

-- Work for a signed-in person runs as this role, which owns nothing. It is named after the database's
-- owner, so that two installs on one Postgres server share no privileges.
create function request_role() returns text language sql stable
    return session_user || '_request';

do $$
begin
    begin
        execute format('create role %I nologin', request_role());
    exception when duplicate_object or unique_violation then
        null;
    end;
    begin
        execute format('grant %I to session_user', request_role());
    exception when unique_violation then
        null;
    end;
end $$;

create procedure allow_requests(privileges text, relation regclass) language plpgsql as $$
begin
    execute format('grant %s on %s to %I', privileges, relation, request_role());
end $$;

-- The actor, set for each transaction. With none set these are null, and no policy matches.
create function actor_organization() returns uuid language sql stable
    return nullif(current_setting('tablo.organization', true), '')::uuid;
create function actor_account() returns uuid language sql stable
    return nullif(current_setting('tablo.account', true), '')::uuid;
create function actor_role() returns text language sql stable
    return nullif(current_setting('tablo.role', true), '');
create function actor_is_staff() returns boolean language sql stable
    return actor_role() <> 'client';
create function actor_is_team() returns boolean language sql stable
    return actor_role() in ('owner', 'admin', 'member');
create function actor_runs_organization() returns boolean language sql stable
    return actor_role() in ('owner', 'admin');

-- Every tenant table gets this. A permissive policy must still open it; this one only narrows.
-- Here and in other policies, `(select f())` makes Postgres call f once for the query, not for each row.
create procedure confine_to_organization(relation regclass) language plpgsql as $$
begin
    execute format('alter table %s enable row level security', relation);
    execute format(
        'create policy organization on %s as restrictive using (organization_id = (select actor_organization()))',
        relation);
end $$;

create table organizations (
    id uuid primary key,
    name text not null,
    locale text not null default 'en' check (locale in ('en', 'fr')),
    created_at timestamptz not null
);

create function slug(id uuid) returns text language sql immutable
    return left(id::text, 6) || right(id::text, 6);
create index organizations_by_slug on organizations (slug(id));

alter table organizations enable row level security;
create policy own on organizations for select using (id = (select actor_organization()));
call allow_requests('select', 'organizations');

-- A staff account is one per address. A client account is one per address and organization.
create table accounts (
    id uuid primary key,
    client_of uuid references organizations on delete cascade,
    email text not null,
    name text not null default '',
    password_hash text,
    avatar_id uuid,
    locale text check (locale in ('en', 'fr')),
    time_zone text,
    theme text not null default 'system' check (theme in ('system', 'light', 'dark')),
    has_password boolean not null generated always as (password_hash is not null) stored,
    created_at timestamptz not null,
    constraint accounts_email unique nulls not distinct (email, client_of)
);

-- An account's place in an organization. Tenant rows point here, so they cannot name an outsider.
-- It repeats the name and avatar, so that showing a person never touches the table of addresses,
-- and it outlives the account, so that the person's work does.
create table people (
    organization_id uuid not null references organizations on delete cascade,
    account_id uuid not null,
    role text not null check (role in ('owner', 'admin', 'member', 'guest', 'client')),
    is_active boolean not null default true,
    name text not null default '',
    avatar_id uuid,
    joined_at timestamptz not null,
    primary key (organization_id, account_id)
);
create index people_by_account on people (account_id);

create function copy_profile_to_people() returns trigger language plpgsql security definer set search_path from current as $$
begin
    update people set name = new.name, avatar_id = new.avatar_id where account_id = new.id;
    return null;
end $$;
create trigger copy_profile after update of name, avatar_id on accounts
    for each row execute function copy_profile_to_people();

create function take_profile_from_account() returns trigger language plpgsql security definer set search_path from current as $$
begin
    select name, avatar_id into strict new.name, new.avatar_id from accounts where id = new.account_id;
    return new;
end $$;
create trigger take_profile before insert on people
    for each row execute function take_profile_from_account();

call confine_to_organization('people');
create policy team_reads on people for select using ((select actor_is_team()));
create policy team_adds_clients on people for insert with check (role = 'client' and (select actor_is_team()));
call allow_requests('select, insert', 'people');

create type person as (id uuid, name text, avatar_id uuid, is_client boolean);
create view persons with (security_invoker) as
    select organization_id, account_id, (account_id, name, avatar_id, role = 'client')::person as person from people;
call allow_requests('select', 'persons');

-- Only the team reads other people's addresses, and no request reads a password's hash.
alter table accounts enable row level security;
create policy own on accounts using (id = (select actor_account()));
create policy team_reads on accounts for select
    using ((select actor_is_team()) and exists (select from people where account_id = accounts.id));
create policy team_adds_clients on accounts for insert
    with check (client_of = (select actor_organization()) and (select actor_is_team()));
call allow_requests('select (id, client_of, email, name, avatar_id, locale, time_zone, theme, has_password)', 'accounts');
call allow_requests('insert (id, client_of, email, created_at)', 'accounts');
call allow_requests('update (name, avatar_id, locale, time_zone, theme)', 'accounts');

create table avatars (
    account_id uuid primary key references accounts on delete cascade,
    id uuid not null unique,
    png bytea not null
);
alter table avatars enable row level security;
create policy own on avatars using (account_id = (select actor_account()));
create policy of_known_people on avatars for select
    using (exists (select from people where people.account_id = avatars.account_id));
call allow_requests('select, insert, update, delete', 'avatars');

-- Lets a request queue a job in its own transaction, with no rights on the queue.
create function enqueue(task text, payload jsonb) returns void language plpgsql security definer set search_path from current as $$
begin
    perform graphile_worker.add_job(task, payload::json);
end $$;
revoke execute on function enqueue from public;
do $$ begin execute format('grant execute on function enqueue to %I', request_role()); end $$;
