-- Search by the beginnings of words, in any language and whatever the database's locale.

create or replace function fold(text) returns text language sql immutable
    return replace(replace(replace(
        lower(regexp_replace(normalize(lower($1), nfd), '[\u0300-\u036f]', '', 'g')), 'œ', 'oe'), 'æ', 'ae'), 'ß', 'ss');

create function search_words(text) returns text[] language sql immutable
    return array_remove(regexp_split_to_array(fold($1), '[\s!-/:-@\[-`{-~\u00a0-\u00bf\u2000-\u206f]+'), '');

-- Each word is filed under its organization, so a search never reads another's part of the index.
create function search_term(organization uuid, word text) returns text language sql immutable
    return left(organization::text, 8) || left(word, 40);

create function search_terms(organization uuid, tablo uuid, content text) returns tsvector language sql immutable cost 1000
    return array_to_tsvector(
        array(select search_term(organization, word) from unnest(search_words(content)) word) || ('#' || tablo::text));

-- Every search reads the whole list of entries that are yet to be filed, so that is kept short.
create index tablos_by_words on tablos using gin (search_terms(organization_id, id, name || ' ' || description))
    with (gin_pending_list_limit = 64);
create index etapes_by_words on etapes using gin (search_terms(organization_id, tablo_id, title || ' ' || description))
    with (gin_pending_list_limit = 64);
create index tasks_by_words on tasks using gin (search_terms(organization_id, tablo_id, title || ' ' || description))
    with (gin_pending_list_limit = 64);
create index folders_by_words on folders using gin (search_terms(organization_id, tablo_id, name))
    with (gin_pending_list_limit = 64);
create index files_by_words on files using gin (search_terms(organization_id, tablo_id, name))
    with (gin_pending_list_limit = 64);
create index events_by_words on events
    using gin (search_terms(organization_id, tablo_id, title || ' ' || location || ' ' || description))
    with (gin_pending_list_limit = 64);
create index requests_by_words on requests using gin (search_terms(organization_id, tablo_id, title || ' ' || description))
    with (gin_pending_list_limit = 64);
create index approvals_by_words on approvals
    using gin (search_terms(organization_id, tablo_id, title || ' ' || note || ' ' || comment))
    with (gin_pending_list_limit = 64);
create index comments_by_words on comments using gin (search_terms(organization_id, tablo_id, body))
    with (gin_pending_list_limit = 64);
create index messages_by_words on messages using gin (search_terms(organization_id, tablo_id, body))
    with (gin_pending_list_limit = 64);

-- `rank` is the order of the kinds in the results. Each `terms` must be spelt as in its index.
create view searchable (rank, kind, organization_id, tablo_id, id, title, body, internal, terms) with (security_invoker) as
    select 1, 'tablo', organization_id, id, id, name, description, false,
        search_terms(organization_id, id, name || ' ' || description) from tablos
    union all select 2, 'etape', organization_id, tablo_id, id, title, description, internal,
        search_terms(organization_id, tablo_id, title || ' ' || description) from etapes
    union all select 3, 'task', organization_id, tablo_id, id, title, description, internal,
        search_terms(organization_id, tablo_id, title || ' ' || description) from tasks
    union all select 4, 'folder', organization_id, tablo_id, id, name, '', internal,
        search_terms(organization_id, tablo_id, name) from folders
    union all select 5, 'file', organization_id, tablo_id, id, name, '', internal,
        search_terms(organization_id, tablo_id, name) from files where deleted_at is null
    union all select 6, 'event', organization_id, tablo_id, id, title, location || ' ' || description, internal,
        search_terms(organization_id, tablo_id, title || ' ' || location || ' ' || description) from events
    union all select 7, 'request', organization_id, tablo_id, id, title, description, false,
        search_terms(organization_id, tablo_id, title || ' ' || description) from requests
    union all select 8, 'approval', organization_id, tablo_id, id, title, note || ' ' || comment, internal,
        search_terms(organization_id, tablo_id, title || ' ' || note || ' ' || comment) from approvals
    union all select 9, 'comment', organization_id, tablo_id, id, '', body, internal,
        search_terms(organization_id, tablo_id, body) from comments
    union all select 10, 'message', organization_id, tablo_id, id, '', body, internal,
        search_terms(organization_id, tablo_id, body) from messages;
call allow_requests('select', 'searchable');

-- Postgres uses no text index under row-level security. So this finds the ids as the owner, by the same rules, and
-- the caller then reads each row as the actor. `is true` keeps the planner on the text indexes.
create function search(typed text, after_rank integer, after_id uuid, at_most bigint)
    returns table (rank integer, tablo_id uuid, id uuid)
    language plpgsql stable security definer rows 30 set search_path from current set enable_seqscan = off as $$
declare
    words constant text := (
        select string_agg(quote_literal(search_term(actor_organization(), word)) || ':*', ' & ')
        from unnest((search_words(typed))[:8]) word);
    scope text;
    trashed uuid[] := '{}';
    wanted tsquery;
begin
    if actor_runs_organization() then
        trashed := array(select tablos.id from tablos where organization_id = actor_organization() and deleted_at is not null);
        wanted := words::tsquery;
    else
        scope := (select string_agg(quote_literal('#' || tablo), ' | ') from unnest(actor_tablos()) tablo);
        wanted := (words || ' & (' || scope || ')')::tsquery;
    end if;
    return query
        select hit.rank, hit.tablo_id, hit.id from searchable hit
        where terms @@ wanted
            and (organization_id = actor_organization() and hit.tablo_id <> all (trashed) and (actor_is_staff() or not internal)
                and (hit.rank > after_rank or (hit.rank = after_rank and hit.id < after_id))) is true
        order by 1, 3 desc limit at_most;
end $$;
