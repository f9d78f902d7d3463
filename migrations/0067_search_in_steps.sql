-- A search reads no more of its matches than a page needs. The indexes are built anew, with titles filed apart.

drop function search;
drop function search_title_grade;
drop view searchable;
drop index tablos_by_words, etapes_by_words, tasks_by_words, folders_by_words, files_by_words, events_by_words,
  requests_by_words, approvals_by_words, comments_by_words, messages_by_words, status_updates_by_words;
drop function search_terms;
drop function search_term;

create function search_term(organization uuid, part text, word text) returns text language sql immutable
  return left(organization::text, 8) || part || left(word, case part when '=' then 100 else 40 end);
comment on function search_term is
  'Each word is filed under its organization, so a search never reads another''s part of the index. `part` is `t` for a
word of the title, `b` for one of the body, and `=` for the whole title.';

create function search_terms(organization uuid, tablo uuid, title text, body text) returns tsvector
language sql immutable
  return array_to_tsvector(array(
    select search_term(organization, 't', word) from unnest(search_words(title)) word where title <> ''
    union all select search_term(organization, 'b', word) from unnest(search_words(body)) word where body <> ''
    union all select search_term(organization, '=', fold(title)) where title <> '') || ('#' || tablo::text));
comment on function search_terms is
  'The indexes on it have a small `gin_pending_list_limit`, because every search reads the whole list of entries that
are yet to be filed.';

create index tablos_by_words on tablos
  using gin (search_terms(organization_id, id, name, description)) with (gin_pending_list_limit = 64);
create index etapes_by_words on etapes
  using gin (search_terms(organization_id, tablo_id, title, description)) with (gin_pending_list_limit = 64);
create index tasks_by_words on tasks
  using gin (search_terms(organization_id, tablo_id, title, description)) with (gin_pending_list_limit = 64);
create index folders_by_words on folders
  using gin (search_terms(organization_id, tablo_id, name, '')) with (gin_pending_list_limit = 64);
create index files_by_words on files
  using gin (search_terms(organization_id, tablo_id, name, '')) with (gin_pending_list_limit = 64);
create index events_by_words on events
  using gin (search_terms(organization_id, tablo_id, title, location || ' ' || description))
  with (gin_pending_list_limit = 64);
create index requests_by_words on requests
  using gin (search_terms(organization_id, tablo_id, title, description)) with (gin_pending_list_limit = 64);
create index approvals_by_words on approvals
  using gin (search_terms(organization_id, tablo_id, title, note || ' ' || comment)) with (gin_pending_list_limit = 64);
create index comments_by_words on comments
  using gin (search_terms(organization_id, tablo_id, '', body)) with (gin_pending_list_limit = 64);
create index messages_by_words on messages
  using gin (search_terms(organization_id, tablo_id, '', body)) with (gin_pending_list_limit = 64);
create index status_updates_by_words on status_updates
  using gin (search_terms(organization_id, tablo_id, '', body)) with (gin_pending_list_limit = 64);

create index files_by_id on files (organization_id, id);
create index events_by_id on events (organization_id, id);
create index comments_by_id on comments (organization_id, id);
create index messages_by_id on messages (organization_id, id);

create view searchable with (security_invoker = true) as
  select 1 as rank, 'tablo' as kind, organization_id, id as tablo_id, id, name as title, description as body,
    false as internal
  from tablos
  union all
  select 2, 'etape', organization_id, tablo_id, id, title, description, internal from etapes where deleted_at is null
  union all
  select 3, 'task', organization_id, tablo_id, id, title, description, internal from tasks where deleted_at is null
  union all
  select 4, 'folder', organization_id, tablo_id, id, name, '', internal from folders
  union all
  select 5, 'file', organization_id, tablo_id, id, name, '', internal from files where deleted_at is null
  union all
  select 6, 'event', organization_id, tablo_id, id, title, location || ' ' || description, internal
  from events where deleted_at is null
  union all
  select 7, 'request', organization_id, tablo_id, id, title, description, false from requests
  union all
  select 8, 'approval', organization_id, tablo_id, id, title, note || ' ' || comment, internal
  from approvals where not in_trash
  union all
  select 9, 'comment', organization_id, tablo_id, id, '', body, internal from comments
  where not exists (
    select from tasks where tasks.organization_id = comments.organization_id and tasks.tablo_id = comments.tablo_id
      and tasks.id = comments.task_id and tasks.deleted_at is not null)
  union all
  select 10, 'message', organization_id, tablo_id, id, '', body, internal from messages
  union all
  select 11, 'status_update', organization_id, tablo_id, id, '', body, false from status_updates;
comment on view searchable is
  '`rank` is the order of the kinds in the results. Each `title` and `body` must be spelt as in its index.';
call allow_requests('select', 'searchable');

create type search_hit as (tablo_id uuid, id uuid);

create function search_lexeme(part text, word text) returns text language sql stable
  return '''' || replace(replace(search_term(actor_organization(), part, word), '\', '\\'), '''', '''''') || '''';
comment on function search_lexeme is 'A term of the actor''s organization, quoted for a `tsquery`.';

create function search_queries(typed text, best_first boolean) returns tsquery[]
language plpgsql stable set search_path from current as $$
declare
  whole constant text := search_lexeme('=', fold(typed));
  word text;
  forms text[];
  in_title tsquery;
  in_body tsquery;
  all_in_title tsquery;
  any_in_title tsquery;
  all_somewhere tsquery;
  same tsquery := whole;
  begins tsquery := whole || ':*';
begin
  foreach word in array (search_words(typed))[:12] loop
    forms := search_forms(word);
    select search_lexeme('t', word) || ':*' || coalesce(string_agg(' | ' || search_lexeme('t', form), ''), ''),
      search_lexeme('b', word) || ':*' || coalesce(string_agg(' | ' || search_lexeme('b', form), ''), '')
    into in_title, in_body from unnest(forms) form;
    all_in_title := coalesce(all_in_title && in_title, in_title);
    any_in_title := coalesce(any_in_title || in_title, in_title);
    all_somewhere := coalesce(all_somewhere && (in_title || in_body), in_title || in_body);
  end loop;
  if all_somewhere is null or not best_first then
    return array_remove(array[all_somewhere], null);
  end if;
  -- Only the start of a long title is filed whole.
  if length(fold(typed)) >= 100 then
    same := same && all_in_title;
    begins := begins && all_in_title;
  end if;
  return array[
    same,
    begins && !!same,
    all_in_title && !!begins,
    case when all_in_title <> any_in_title then all_somewhere && any_in_title && !!all_in_title && !!begins end,
    all_somewhere && !!any_in_title && !!begins];
end $$;
comment on function search_queries is
  'One query for each grade of match. With `best_first` these are: the title is what was typed, begins with it, has all
its words, has some, and has none. A grade that cannot occur is null.';

create function search_newest(rank integer, tablos uuid[], before uuid, at_most integer) returns search_hit[]
language plpgsql stable set search_path from current set enable_sort = off as $$
declare
  source constant text := case rank
    when 3 then 'tasks' when 5 then 'files' when 6 then 'events' when 9 then 'comments' when 10 then 'messages' end;
  newest search_hit[] := '{}';
begin
  if source is not null then
    execute format(
      'select array(
        select (tablo_id, id)::search_hit from %I
        where organization_id = $1 and id < $2 and ($3 is null or tablo_id = any ($3)) is true
        order by id desc limit $4)', source)
    into newest using actor_organization(), before, tablos, at_most;
  end if;
  return newest;
end $$;
comment on function search_newest is 'The newest items of a kind that comes in thousands. Null `tablos` is all.';

create function search(typed text, best_first boolean, after_place integer, after_id uuid, at_most bigint)
returns table (place integer, rank integer, tablo_id uuid, id uuid)
language plpgsql stable security definer rows 30 set search_path from current set enable_seqscan = off as $$
declare
  many constant integer := 1000;
  organization constant uuid := actor_organization();
  sees_internal constant boolean := actor_is_staff();
  queries constant tsquery[] := search_queries(typed, best_first);
  own uuid[];
  trashed uuid[] := '{}';
  scope tsquery;
  wanted tsquery;
  hits search_hit[];
  before uuid;
  given bigint;
begin
  if actor_runs_organization() then
    trashed := array(select tablos.id from tablos where organization_id = organization and deleted_at is not null);
  else
    own := coalesce(actor_tablos(), '{}');
    -- With more tablos than this, asking the index for them costs more than it saves.
    if cardinality(own) <= 8 then
      scope := (select string_agg(quote_literal('#' || tablo), ' | ') from unnest(own) tablo);
    end if;
  end if;

  for grade in 0..cardinality(queries) - 1 loop
    wanted := coalesce(queries[grade + 1] && scope, queries[grade + 1]);
    continue when wanted is null;
    for rank, hits in
      select kinds.rank, array(
        select (hit.tablo_id, hit.id)::search_hit from searchable hit
        where hit.rank = kinds.rank and search_terms(organization_id, hit.tablo_id, title, body) @@ wanted
          and (organization_id = organization and (own is null or hit.tablo_id = any (own))
            and hit.tablo_id <> all (trashed) and (sees_internal or not internal)) is true
        limit many)
      from generate_series(greatest(1, after_place - 100 * grade), 11) kinds (rank)
    loop
      continue when cardinality(hits) = 0;
      place := 100 * grade + rank;
      before := case when place = after_place then after_id else 'ffffffff-ffff-ffff-ffff-ffffffffffff' end;
      -- Where so many match, a page of them is likely to be among the newest.
      if cardinality(hits) = many then
        hits := array(
          select (newest.tablo_id, newest.id)::search_hit
          from unnest(search_newest(rank, own, before, 10 * at_most::integer)) with ordinality newest,
            lateral (
              select title, body, internal from searchable item
              where (item.rank, organization_id, item.tablo_id, item.id)
                = (search.rank, organization, newest.tablo_id, newest.id)
              limit 1) item
          where search_terms(organization, newest.tablo_id, title, body) @@ wanted
            and newest.tablo_id <> all (trashed) and (sees_internal or not internal)
          order by ordinality limit at_most);
        if cardinality(hits) < at_most then
          hits := array(
            select (hit.tablo_id, hit.id)::search_hit from searchable hit
            where hit.rank = search.rank and search_terms(organization_id, hit.tablo_id, title, body) @@ wanted
              and (organization_id = organization and (own is null or hit.tablo_id = any (own)) and hit.id < before
                and hit.tablo_id <> all (trashed) and (sees_internal or not internal)) is true
            order by hit.id desc limit at_most);
        end if;
      end if;
      return query
        select search.place, search.rank, hit.tablo_id, hit.id from unnest(hits) hit
        where hit.id < before order by hit.id desc limit at_most;
      get diagnostics given = row_count;
      at_most := at_most - given;
      if at_most = 0 then
        return;
      end if;
    end loop;
  end loop;
end $$;
comment on function search is
  'Postgres uses no text index under row-level security. So this finds the ids as the owner, by the same rules, and the
caller then reads each row as the actor. `is true` keeps the planner on the text indexes. It goes grade by grade and
kind by kind, and stops at a full page.';
call close_to_other_roles(
  'search', 'searchable', 'search_term', 'search_terms', 'search_lexeme', 'search_queries', 'search_newest');
