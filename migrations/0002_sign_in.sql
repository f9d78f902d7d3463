-- What signing in needs. The request role has no rights on any of it.

create table sign_ins (
    id uuid primary key,
    token_hash bytea not null unique,
    account_id uuid not null references accounts on delete cascade,
    -- The organization that a staff member is working in.
    working_in uuid references organizations on delete set null,
    created_at timestamptz not null,
    last_seen_at timestamptz not null
);
create index sign_ins_by_account on sign_ins (account_id);

-- One-time links other than invites.
create table account_links (
    token_hash bytea primary key,
    purpose text not null,
    account_id uuid references accounts on delete cascade,
    callback text not null default '/',
    expires_at timestamptz not null,
    used_at timestamptz
);
create index account_links_by_account on account_links (account_id);

create table rate_limit_hits (
    id uuid not null,
    key_hash bytea not null,
    expires_at timestamptz not null,
    primary key (id, key_hash)
);
create index rate_limit_hits_by_key on rate_limit_hits (key_hash, expires_at);

-- The outcome of a form that was sent without JavaScript, until the next page shows it.
create table flashes (
    token_hash bytea primary key,
    -- The page that may show it, when it holds what was typed there.
    page text,
    content text not null,
    expires_at timestamptz not null
);

-- Tells open sockets to check whether they may stay. The argument names the column with the account.
create function announce_standing() returns trigger language plpgsql as $$
begin
    perform pg_notify('tablo', json_build_object('kind', 'standing', 'account', to_jsonb(old) -> tg_argv[0])::text);
    return null;
end $$;
create trigger announce after delete on sign_ins
    for each row execute function announce_standing('account_id');
create trigger announce after update of role, is_active or delete on people
    for each row execute function announce_standing('account_id');
