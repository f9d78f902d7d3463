-- What each person has been told about, in their inbox and by mail.

alter table accounts
    add mail_frequency text not null default 'immediate' check (mail_frequency in ('immediate', 'daily', 'off'));
call allow_requests('select (mail_frequency), update (mail_frequency)', 'accounts');

-- Like the activity, it holds no text: it is shown through its subject, and only while the reader can see that.
create table notifications (
    organization_id uuid not null,
    account_id uuid not null,
    id uuid not null default gen_random_uuid(),
    tablo_id uuid not null,
    kind text not null,
    subject_id uuid not null,
    sender_id uuid not null,
    at timestamptz not null,
    is_read boolean not null default false,
    -- Null once it has been mailed, or needs no mail.
    mail_after timestamptz,
    mailed_at timestamptz,
    primary key (organization_id, account_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    foreign key (organization_id, account_id) references people on delete cascade
);
create index notifications_in_order on notifications (organization_id, account_id, at, id);
create index notifications_unread on notifications (organization_id, account_id) where not is_read;
create index notifications_to_mail on notifications (mail_after) where mail_after is not null;
-- All the unread messages of a tablo share one row.
create unique index notifications_of_messages on notifications (organization_id, account_id, tablo_id) where kind = 'messages';

call confine_to_organization('notifications');
create policy own on notifications using (
    account_id = (select actor_account())
    and ((select actor_runs_organization()) or tablo_id = any ((select actor_tablos())::uuid[])));
call allow_requests('select, update (is_read, mail_after), delete', 'notifications');

-- Mail waits a little, so that a burst makes one mail and someone who is watching gets none. A discussion that stays
-- unread is mailed about at most once an hour.
create function send_notice(recipients uuid[], tablo uuid, what text, subject uuid, happened_at timestamptz) returns void
    language plpgsql security definer set search_path from current as $$
begin
    if (actor_runs_organization() or tablo = any (actor_tablos())) is not true then
        raise insufficient_privilege;
    end if;
    insert into notifications (organization_id, account_id, tablo_id, kind, subject_id, sender_id, at, mail_after)
    select organization_id, account_id, tablo, what, subject, actor_account(), happened_at,
        happened_at + case what when 'messages' then interval '2 minutes' else interval '30 seconds' end
    from people
    where organization_id = actor_organization() and account_id = any (recipients) and account_id <> actor_account()
        and is_active
        -- A client who has not followed their invite yet is spared the chatter.
        and (what <> 'messages' or role <> 'client' or (select has_password from accounts where id = account_id))
    on conflict (organization_id, account_id, tablo_id) where kind = 'messages' do update
        set at = excluded.at, is_read = false,
            mail_after = greatest(excluded.mail_after, notifications.mailed_at + interval '1 hour')
        where notifications.mail_after is null;
end $$;

-- The staff who were given the tablo or, if there are none, those who run the organization.
-- An SQL function that cannot be inlined would be planned again for every message.
create function team_of(tablo uuid) returns uuid[] language plpgsql stable as $$
begin
    return coalesce(
        (select array_agg(account_id) from access join people using (organization_id, account_id)
         where tablo_id = tablo and access.is_active and people.is_active and role <> 'client'),
        array(select account_id from people where role in ('owner', 'admin') and is_active));
end $$;

create view notices with (security_invoker) as
    select notifications.id, tablo_id, tablos.name as tablo_name, kind, at, is_read, subject.item_kind, subject.item_id,
        subject_id, subject.title, left(subject.excerpt, 300) as excerpt,
        (select person from persons where account_id = coalesce(subject.sender_id, notifications.sender_id)) as sender
    from notifications
    cross join lateral (select name from tablos where id = tablo_id and deleted_at is null limit 1) tablos
    cross join lateral (
        select 'task' as item_kind, id as item_id, title, '' as excerpt, null::uuid as sender_id from tasks
        where kind = 'assigned' and (tablo_id, id, assignee_id) = (notifications.tablo_id, subject_id, account_id)
        union all
        select case when task_id is null then 'file' else 'task' end, subject_id,
            coalesce(
                (select title from tasks where (tablo_id, id) = (comments.tablo_id, task_id)),
                (select name from files where (tablo_id, id) = (comments.tablo_id, file_id) and deleted_at is null)),
            body, null
        from comments
        where kind in ('mentioned', 'commented') and (tablo_id, id) = (notifications.tablo_id, notifications.subject_id)
        union all
        select 'approval', id, title, case notifications.kind when 'approval_asked' then note else comment end, null
        from approvals
        where notifications.kind in ('approval_asked', 'approved', 'changes_requested', 'approval_superseded')
            and (tablo_id, id) = (notifications.tablo_id, notifications.subject_id)
            and (notifications.kind <> 'approval_asked' or state not in ('withdrawn', 'superseded'))
        union all
        select 'request', id, title, case kind when 'requested' then description else reason end, null from requests
        where kind in ('requested', 'request_accepted', 'request_declined')
            and (tablo_id, id) = (notifications.tablo_id, subject_id)
        union all
        (select 'message', id, tablos.name, body, author_id from incoming_messages
         where kind = 'messages' and tablo_id = notifications.tablo_id
             and position > (select coalesce(max(position), 0) from read_marks where tablo_id = notifications.tablo_id)
         order by position desc limit 1)
        limit 1) subject
    where subject.title is not null;
call allow_requests('select', 'notices');

-- Every page asks, and mostly there are none. Counted to 100 and no further.
create function unread_notices() returns bigint language plpgsql stable as $$
begin
    if not exists (select from notifications where account_id = actor_account() and not is_read) then
        return 0;
    end if;
    return (select count(*) from (select from notices where not is_read limit 100) first);
end $$;

create table unsubscribe_links (
    token_hash bytea primary key,
    account_id uuid not null references accounts on delete cascade,
    expires_at timestamptz not null
);
create index unsubscribe_links_by_account on unsubscribe_links (account_id);
