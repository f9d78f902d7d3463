-- Ways in and out for other programs: API tokens, calendar feeds and imports.

create table api_tokens (
    organization_id uuid not null,
    account_id uuid not null,
    id uuid not null,
    name text not null,
    token_hash bytea not null,
    read_only boolean not null,
    created_at timestamptz not null,
    last_used_at timestamptz,
    primary key (organization_id, id),
    foreign key (organization_id, account_id) references people on delete cascade
);
create index api_tokens_by_hash on api_tokens (token_hash);

call confine_to_organization('api_tokens');
create policy own on api_tokens using (account_id = (select actor_account()) and (select actor_is_staff()));
call allow_requests('select (organization_id, account_id, id, name, read_only, created_at, last_used_at), insert, delete', 'api_tokens');
create trigger announce after delete on api_tokens for each row execute function announce_standing('account_id');

create table calendar_feeds (
    organization_id uuid not null,
    tablo_id uuid not null,
    account_id uuid not null,
    token_hash bytea not null,
    created_at timestamptz not null,
    primary key (organization_id, tablo_id, account_id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, account_id) references people on delete cascade
);
create index calendar_feeds_by_hash on calendar_feeds (token_hash);

call confine_to_organization('calendar_feeds');
create policy own on calendar_feeds using (account_id = (select actor_account()));
call allow_requests('select (organization_id, tablo_id, account_id, created_at), insert, delete', 'calendar_feeds');

-- Deleted rather than merely refused, so that letting someone back in does not revive an old address or token.
create function end_feed() returns trigger language plpgsql security definer set search_path from current as $$
begin
    delete from calendar_feeds where (organization_id, tablo_id, account_id) = (new.organization_id, new.tablo_id, new.account_id);
    return null;
end $$;
create trigger end_feed after update on access for each row when (not new.is_active) execute function end_feed();

create function end_credentials() returns trigger language plpgsql security definer set search_path from current as $$
begin
    delete from api_tokens where (organization_id, account_id) = (new.organization_id, new.account_id) and not new.is_active;
    delete from calendar_feeds feed
    where (organization_id, account_id) = (new.organization_id, new.account_id)
        and not (new.is_active and (new.role in ('owner', 'admin') or exists (
            select from access
            where (organization_id, tablo_id, account_id) = (feed.organization_id, feed.tablo_id, feed.account_id) and is_active)));
    return null;
end $$;
create trigger end_credentials after update of role, is_active on people for each row execute function end_credentials();

-- A file between its upload and the click that imports it.
create table import_drafts (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    account_id uuid not null,
    content bytea not null,
    preview jsonb not null,
    expires_at timestamptz not null,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade
);

call confine_to_tablo('import_drafts', 'false');
create policy own on import_drafts as restrictive using (account_id = (select actor_account()));
call allow_requests('select, insert, update, delete', 'import_drafts');
