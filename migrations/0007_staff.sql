-- Running a team: removing people, more ways to sign in, a second factor, and the audit log.

alter table organizations
    add requires_second_factor boolean not null default false,
    add allows_client_magic_links boolean not null default false;
create policy run on organizations for update
    using (id = (select actor_organization()) and (select actor_runs_organization()));
call allow_requests('update (name, locale, requires_second_factor, allows_client_magic_links)', 'organizations');

-- Staff who have no second factor must lose their open sockets too.
create function announce_requirement() returns trigger language plpgsql as $$
begin
    perform pg_notify('tablo', json_build_object('kind', 'standing', 'account', account_id)::text)
    from people where organization_id = new.id and role <> 'client';
    return null;
end $$;
create trigger announce after update on organizations for each row
    when (new.requires_second_factor and not old.requires_second_factor) execute function announce_requirement();

-- Someone deactivated keeps their place and can be let back in. Someone removed is only a name on their work.
alter table people
    add is_removed boolean not null default false,
    add last_seen_at timestamptz,
    -- False for someone who was added in advance, until they first open the organization. Until then it learns
    -- nothing about their account: not its name or picture, and not its sign-ins elsewhere.
    add has_arrived boolean not null default true,
    add check (not (is_removed and is_active));
create policy run on people
    using ((select actor_runs_organization()) and (role <> 'owner' or (select actor_role()) = 'owner'));
create policy staff_leave on people for update
    using (account_id = (select actor_account()) and (select actor_is_staff()))
    with check (is_removed and role = (select actor_role()));
call allow_requests('update (role, is_active, is_removed)', 'people');

create or replace trigger take_profile before insert or update of has_arrived on people
    for each row when (new.has_arrived) execute function take_profile_from_account();
create or replace function copy_profile_to_people() returns trigger
language plpgsql security definer set search_path from current as $$
begin
    update people set name = new.name, avatar_id = new.avatar_id where account_id = new.id and has_arrived;
    return null;
end $$;

-- An invite to the team lasts no longer than the authority of whoever sent it.
create function withdraw_invites() returns trigger language plpgsql security definer set search_path from current as $$
begin
    update invites set cancelled_at = now()
    where (organization_id, invited_by) = (new.organization_id, new.account_id) and tablo_id is null
        and accepted_at is null and cancelled_at is null;
    return null;
end $$;
create trigger withdraw_invites after update of role, is_active on people
    for each row when (not new.is_active or new.role not in ('owner', 'admin')) execute function withdraw_invites();

create function shut_out() returns trigger language plpgsql security definer set search_path from current as $$
begin
    -- A deactivated client's link only rests: it may be their one way to get a password.
    update invites set cancelled_at = now()
    where organization_id = new.organization_id and accepted_at is null and cancelled_at is null
        and (new.is_removed or new.role <> 'client')
        and email = (select email from accounts where id = new.account_id) and (role = 'client') = (new.role = 'client');
    if new.is_removed then
        update access set is_active = false where (organization_id, account_id) = (new.organization_id, new.account_id);
    end if;
    -- Otherwise letting the person back in would revive their old cookies.
    delete from sign_ins
    where account_id = new.account_id and not exists (select from people where account_id = new.account_id and is_active);
    return null;
end $$;
create trigger shut_out after update of is_active, is_removed on people
    for each row when (not new.is_active) execute function shut_out();

create procedure require_admin() language plpgsql as $$
begin
    if actor_runs_organization() is not true then
        raise insufficient_privilege;
    end if;
end $$;

-- An admin has no rights on accounts beyond these two functions.
create function staff_account_for(address text, full_name text, at timestamptz) returns uuid
language plpgsql security definer set search_path from current as $$
begin
    call require_admin();
    insert into accounts (id, email, name, created_at) values (gen_random_uuid(), address, full_name, at) on conflict do nothing;
    return (select id from accounts where email = address and client_of is null);
end $$;

create function erase_client(client uuid) returns void language plpgsql security definer set search_path from current as $$
begin
    call require_admin();
    delete from accounts where id = client and client_of = actor_organization();
    update people set name = '', avatar_id = null, last_seen_at = null
    where (organization_id, account_id, role) = (actor_organization(), client, 'client');
    delete from invites where (organization_id, account_id, role) = (actor_organization(), client, 'client');
end $$;

alter table accounts
    add default_organization uuid references organizations on delete set null,
    add totp_secret bytea,
    -- The time step of the last code that was accepted, so that none is accepted twice.
    add totp_step bigint not null default 0,
    add has_second_factor boolean not null generated always as (totp_secret is not null) stored;
call allow_requests('select (has_second_factor)', 'accounts');

create table recovery_codes (
    account_id uuid not null references accounts on delete cascade,
    code_hash bytea not null,
    primary key (account_id, code_hash)
);

-- Who an OpenID provider says that an account is.
create table identities (
    issuer text not null,
    subject text not null,
    account_id uuid not null references accounts on delete cascade,
    primary key (issuer, subject),
    unique (account_id, issuer)
);

alter table sign_ins
    -- The first factor was right, and the sign-in counts for nothing until the second is.
    add awaits_code boolean not null default false,
    -- The secret and recovery codes that this browser is being shown, until a first code confirms them.
    add pending_second_factor jsonb,
    add method text not null default '',
    add address text not null default '',
    add user_agent text not null default '';

-- People are named by id, so that erasing a client also takes their name and address out of the log.
create table audit_log (
    organization_id uuid not null references organizations on delete cascade,
    id uuid not null,
    at timestamptz not null,
    actor_id uuid,
    action text not null,
    subject_id uuid,
    detail text not null,
    address text not null,
    primary key (organization_id, id)
);
create index audit_log_in_order on audit_log (organization_id, at, id);
call confine_to_organization('audit_log');
create policy admins_read on audit_log for select using ((select actor_runs_organization()));
create policy own_deeds on audit_log for insert with check (actor_id = (select actor_account()));
call allow_requests('select, insert', 'audit_log');

-- Binds the table's owner too. Only the deletion of a whole organization gets past it.
create function refuse_rewriting() returns trigger language plpgsql as $$
begin
    raise 'the audit log is append-only';
end $$;
create trigger append_only before update or delete or truncate on audit_log
    for each statement when (pg_trigger_depth() = 0) execute function refuse_rewriting();
