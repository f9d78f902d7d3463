-- Tablos, who has access to them, and the invites that grant it.

create table tablos (
    organization_id uuid not null references organizations on delete cascade,
    id uuid not null,
    name text not null,
    color integer not null,
    description text not null default '',
    version integer not null default 1,
    created_by uuid not null,
    created_at timestamptz not null,
    archived boolean not null default false,
    deleted_at timestamptz,
    primary key (organization_id, id),
    foreign key (organization_id, created_by) references people
);
create index tablos_by_name on tablos (organization_id, lower(name), id);

create table access (
    organization_id uuid not null,
    tablo_id uuid not null,
    account_id uuid not null,
    is_admin boolean not null default false,
    is_active boolean not null default true,
    primary key (organization_id, tablo_id, account_id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, account_id) references people on delete cascade
);
create index access_by_account on access (organization_id, account_id);
create trigger announce after update or delete on access
    for each row execute function announce_standing('account_id');

-- These two read `access` as its owner; a policy on it that read it as the actor would recurse.
create function actor_tablos() returns uuid[] language plpgsql stable security definer set search_path from current as $$
begin
    return array(
        select access.tablo_id
        from access join tablos on (tablos.organization_id, tablos.id) = (access.organization_id, access.tablo_id)
        where access.organization_id = actor_organization() and access.account_id = actor_account()
            and access.is_active and tablos.deleted_at is null);
end $$;

create function actor_managed_tablos() returns uuid[] language plpgsql stable security definer set search_path from current as $$
begin
    return array(
        select tablo_id from access
        where organization_id = actor_organization() and account_id = actor_account()
            and is_active and is_admin and actor_is_team());
end $$;

-- The policies of a table that holds a tablo's content. Staff with access do anything; clients with access
-- read the rows for which `shared` holds.
create procedure confine_to_tablo(relation regclass, shared text) language plpgsql as $$
declare
    has_access constant text :=
        '((select actor_runs_organization()) or tablo_id = any ((select actor_tablos())::uuid[]))';
begin
    call confine_to_organization(relation);
    execute format('create policy tablo on %s as restrictive using (%s)', relation, has_access);
    execute format('create policy staff on %s using ((select actor_is_staff()))', relation);
    execute format('create policy shared on %s for select using (%s)', relation, shared);
end $$;

call confine_to_organization('tablos');
create policy granted on tablos for select using (id = any ((select actor_tablos())::uuid[]));
create policy managed on tablos
    using ((select actor_runs_organization()) or id = any ((select actor_managed_tablos())::uuid[]));
create policy team_creates on tablos for insert
    with check ((select actor_is_team()) and created_by = (select actor_account()));
call allow_requests('select, insert, update', 'tablos');

create function make_creator_admin() returns trigger language plpgsql security definer set search_path from current as $$
begin
    insert into access (organization_id, tablo_id, account_id, is_admin)
    values (new.organization_id, new.id, new.created_by, true);
    return null;
end $$;
create trigger make_creator_admin after insert on tablos for each row execute function make_creator_admin();

call confine_to_organization('access');
create policy granted on access for select using (tablo_id = any ((select actor_tablos())::uuid[]));
create policy managed on access
    using ((select actor_runs_organization()) or tablo_id = any ((select actor_managed_tablos())::uuid[]));
call allow_requests('select, insert, update', 'access');

-- Clients and guests know those who run the organization and those who share a tablo with them, but not
-- the organization's other clients.
create policy acquaintances on people for select using (
    account_id = (select actor_account())
    or role in ('owner', 'admin', 'member')
    or exists (select from access where access.account_id = people.account_id));

-- An invite to a tablo (for a client or a guest), or to the organization.
create table invites (
    organization_id uuid not null references organizations on delete cascade,
    id uuid not null,
    tablo_id uuid,
    email text not null,
    role text not null check (role in ('owner', 'admin', 'member', 'guest', 'client')),
    -- A client has an account from the start; staff get one when they accept.
    account_id uuid,
    kind text not null check (kind in ('setup', 'notification')),
    -- Whether cancelling has an access to withdraw.
    granted_access boolean not null default false,
    invited_by uuid,
    -- Rises on each resend, which kills the links and the queued mail of the rounds before.
    round integer not null default 1,
    sent_at timestamptz,
    failure text,
    created_at timestamptz not null,
    expires_at timestamptz not null,
    accepted_at timestamptz,
    cancelled_at timestamptz,
    primary key (organization_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, account_id) references people on delete cascade,
    foreign key (organization_id, invited_by) references people,
    check ((tablo_id is not null) = (role in ('guest', 'client')))
);
create index invites_by_tablo on invites (organization_id, tablo_id, id);
create index invites_by_email on invites (email);

call confine_to_organization('invites');
create policy managed on invites
    using ((select actor_runs_organization()) or tablo_id = any ((select actor_managed_tablos())::uuid[]));
call allow_requests('select, insert, update', 'invites');

create table invite_links (
    organization_id uuid not null,
    token_hash bytea not null,
    invite_id uuid not null,
    round integer not null,
    primary key (organization_id, token_hash),
    foreign key (organization_id, invite_id) references invites on delete cascade
);
create index invite_links_by_token on invite_links (token_hash);
create index invite_links_by_invite on invite_links (organization_id, invite_id);
call confine_to_organization('invite_links');

-- Tells the tablo's open sockets that something changed. The arguments are the kind of news and the column
-- with the tablo. Clients hear of a row only if they can see it, or could before.
create function announce_change() returns trigger language plpgsql as $$
declare
    before constant jsonb := to_jsonb(old);
    after constant jsonb := to_jsonb(new);
    staff_only constant boolean := coalesce(tg_argv[2] = 'staff_only', false) or (
        (before is null or before @> '{"internal": true}') and (after is null or after @> '{"internal": true}'));
begin
    perform pg_notify('tablo', json_build_object(
        'kind', tg_argv[0], 'tablo', coalesce(after, before) -> tg_argv[1], 'staff_only', staff_only)::text);
    return null;
end $$;
create trigger announce after update on tablos
    for each row execute function announce_change('tablo', 'id');
create trigger announce after insert or update on invites
    for each row when (new.tablo_id is not null) execute function announce_change('content', 'tablo_id', 'staff_only');
