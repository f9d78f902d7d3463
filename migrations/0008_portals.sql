-- Each organization's own portal: its look and its domain.

alter table organizations
    add accent integer,
    add logo_id uuid;
call allow_requests('update (accent, logo_id)', 'organizations');

create table logos (
    organization_id uuid primary key references organizations on delete cascade,
    id uuid not null unique,
    image bytea not null
);
call confine_to_organization('logos');
create policy run on logos using ((select actor_runs_organization()));
call allow_requests('select, insert, delete', 'logos');

-- Any number of organizations may claim a host, so that a false claim cannot lock out the true owner.
-- Only one can prove it.
create table domains (
    organization_id uuid primary key references organizations on delete cascade,
    id uuid not null unique,
    host text not null,
    -- What the TXT record must hold. It is public.
    proof text not null,
    is_active boolean not null default false
);
create unique index domains_active on domains (host) where is_active;
call confine_to_organization('domains');
create policy run on domains using ((select actor_runs_organization()));
call allow_requests('select, insert, update (is_active), delete', 'domains');

-- A sign-in counts only on the host that it was made for, and ends with that domain.
alter table sign_ins
    add domain_id uuid references domains (id) on delete cascade,
    add handoff_hash bytea unique,
    add handoff_domain_id uuid references domains (id) on delete set null,
    add handoff_expires_at timestamptz;
create index sign_ins_by_domain on sign_ins (domain_id) where domain_id is not null;
