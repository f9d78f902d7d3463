-- Messages, who has read them, who is here, and the activity of a tablo.

create table messages (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    author_id uuid not null,
    -- The sender's own name for the message, which makes a retry harmless.
    key uuid not null,
    body text not null,
    internal boolean not null,
    edited boolean not null default false,
    deleted boolean not null default false,
    created_at timestamptz not null,
    -- The revision at which it was written, and the one of its last change.
    position bigint not null default 0,
    revision bigint not null default 0,
    primary key (organization_id, tablo_id, id),
    unique (organization_id, tablo_id, author_id, key),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, author_id) references people
);
create index messages_in_order on messages (organization_id, tablo_id, position);
create index messages_by_revision on messages (organization_id, tablo_id, revision);

-- Writers hold the tablo's lock, so revisions rise in commit order and a reader can resume after one.
-- They follow the clock, because gaps in a counter would tell a client how much is said internally.
create function stamp_revision() returns trigger language plpgsql security definer set search_path from current as $$
begin
    new.revision := greatest(
        (extract(epoch from clock_timestamp()) * 1e6)::bigint,
        (select max(revision) + 1 from messages where (organization_id, tablo_id) = (new.organization_id, new.tablo_id)));
    if tg_op = 'INSERT' then
        new.position := new.revision;
    end if;
    return new;
end $$;
create trigger stamp before insert or update on messages for each row execute function stamp_revision();

call confine_to_tablo('messages', 'not internal');
create policy own_voice on messages as restrictive for insert with check (author_id = (select actor_account()));
create policy own_words on messages as restrictive for update using (author_id = (select actor_account()));
create policy clients_write on messages for insert with check (not internal);
create policy clients_edit on messages for update using (not internal);
call allow_requests('select, insert, update (body, internal, edited, deleted)', 'messages');

create trigger announce after insert or update on messages
    for each row execute function announce_change('messages', 'tablo_id');
-- A message that turns internal has no frame that a client may get, so their page must load again.
create trigger announce_withdrawal after update on messages
    for each row when (old.internal <> new.internal) execute function announce_change('content', 'tablo_id');

create table read_marks (
    organization_id uuid not null,
    tablo_id uuid not null,
    account_id uuid not null,
    position bigint not null,
    primary key (organization_id, tablo_id, account_id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, account_id) references people on delete cascade
);
call confine_to_organization('read_marks');
create policy own on read_marks using (account_id = (select actor_account()));
call allow_requests('select, insert, update', 'read_marks');

-- One row for each open socket, on any machine. A row that is not renewed lapses.
create unlogged table presences (
    organization_id uuid not null,
    tablo_id uuid not null,
    socket_id uuid not null,
    account_id uuid not null,
    expires_at timestamptz not null,
    primary key (organization_id, tablo_id, socket_id)
);
call confine_to_tablo('presences', 'true');
call allow_requests('select', 'presences');
create trigger announce after insert or delete on presences
    for each row execute function announce_change('presence', 'tablo_id');

-- It holds no title: an entry is shown through its subject, and only to those who can see that.
create table activity (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    account_id uuid not null,
    deed text not null,
    task_id uuid,
    etape_id uuid,
    event_id uuid,
    file_id uuid,
    at timestamptz not null,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, account_id) references people,
    foreign key (organization_id, tablo_id, task_id) references tasks on delete cascade,
    foreign key (organization_id, tablo_id, etape_id) references etapes on delete cascade,
    foreign key (organization_id, tablo_id, event_id) references events on delete cascade,
    foreign key (organization_id, tablo_id, file_id) references files on delete cascade,
    check (num_nonnulls(task_id, etape_id, event_id, file_id) = 1)
);
create index activity_in_order on activity (organization_id, tablo_id, at, id);
create index activity_by_task on activity (organization_id, tablo_id, task_id) where task_id is not null;
create index activity_by_file on activity (organization_id, tablo_id, file_id) where file_id is not null;

call confine_to_tablo('activity', $$coalesce(
    (select true from tasks where (tablo_id, id) = (activity.tablo_id, activity.task_id)),
    (select true from etapes where (tablo_id, id) = (activity.tablo_id, activity.etape_id)),
    (select true from events where (tablo_id, id) = (activity.tablo_id, activity.event_id)),
    (select true from files where (tablo_id, id) = (activity.tablo_id, activity.file_id)))$$);
create policy own_deeds on activity for insert with check (account_id = (select actor_account()));
call allow_requests('select, insert', 'activity');
