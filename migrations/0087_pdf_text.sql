-- Poppler and libvips draw files, and the text of a PDF is kept for the viewer and for search.

alter table file_versions add is_unread boolean not null default false, add words text not null default '';
comment on column file_versions.is_unread is 'A PDF whose text a job has yet to read.';
comment on column file_versions.words is 'Of a PDF, each once. Search finds it by these.';
comment on column file_versions.page_count is 'Once it has been drawn. A picture has one.';
comment on column file_versions.content_type is 'Judged from the content, or for an SVG from the name.';

-- What could not be drawn before is tried again.
update file_versions versions set is_unread = true, pdf_fault = null from files
where (files.organization_id, files.tablo_id, files.id) = (versions.organization_id, versions.tablo_id, file_id)
  and (content_type = 'application/pdf' or (name ilike '%.pdf' and content_type not like 'image/%'));

update file_versions versions set content_type = kinds.content_type
from files, (values ('heic|heif', 'image/heif'), ('avif', 'image/avif'), ('tiff?', 'image/tiff'),
  ('svg', 'image/svg+xml')) kinds (endings, content_type)
where (files.organization_id, files.tablo_id, files.id) = (versions.organization_id, versions.tablo_id, file_id)
  and versions.content_type = 'application/octet-stream' and name ~* ('\.(' || endings || ')$');

create index file_versions_unread on file_versions (uploaded_at) where is_unread;
create index file_versions_by_words on file_versions using gin (search_terms(organization_id, tablo_id, '', words))
  with (gin_pending_list_limit = 64) where words <> '';

create table pdf_pages (
  organization_id uuid not null,
  tablo_id uuid not null,
  file_id uuid not null,
  version integer not null,
  page integer not null,
  text text not null,
  layout jsonb not null,
  primary key (organization_id, tablo_id, file_id, version, page),
  foreign key (organization_id, tablo_id, file_id, version) references file_versions on delete cascade
);
comment on column pdf_pages.layout is 'A `PageText`: where its lines and its links are.';
call confine_to_tablo('pdf_pages', 'exists (
  select from file_versions
  where (tablo_id, file_id, version) = (pdf_pages.tablo_id, pdf_pages.file_id, pdf_pages.version))');
call allow_requests('select', 'pdf_pages');

create function queue_reading_of_pdfs() returns void language plpgsql as $$
begin
  if exists (select from file_versions where is_unread) then
    perform graphile_worker.add_job('read_pdfs', '{}', queue_name => 'read_pdfs', max_attempts => 3);
  end if;
end $$;

create function note_unread_pdf() returns trigger language plpgsql security definer set search_path from current as $$
begin
  perform queue_reading_of_pdfs();
  return null;
end $$;
create trigger unread after insert on file_versions for each row when (new.is_unread) execute function note_unread_pdf();

create function search_words_of_pdf(organization uuid, tablo uuid, file uuid, number integer) returns text
language plpgsql stable set search_path from current as $$
begin
  return (
    with found as (
      select left(word, 40) as word, min(page) as first_page from pdf_pages, unnest(search_words(text)) word
      where (organization_id, tablo_id, file_id, version) = (organization, tablo, file, number) group by 1)
    select coalesce(string_agg(word, ' '), '') from (
      select word, sum(octet_length(word) + 14) over (order by first_page, word) as bytes from found) counted
    where bytes < 900000);
end $$;
comment on function search_words_of_pdf is 'As many as fit into the megabyte that a `tsvector` can hold.';

create function search_finds_name(tablo uuid, file uuid, queries tsquery[]) returns boolean
language plpgsql stable set search_path from current as $$
begin
  return exists (
    select from files where (organization_id, tablo_id, id) = (actor_organization(), tablo, file)
      and (search_terms(organization_id, tablo_id, name, '') @@ any (queries)) is true);
end $$;
comment on function search_finds_name is 'A file that is found by its name is not listed again for its words.';

create function search_passage(tablo uuid, file uuid, typed text)
returns table (name text, version integer, page integer, text text, internal boolean)
language plpgsql stable set search_path from current as $$
declare
  sought constant text[] := search_words(typed)
    || array(select unnest(search_forms(word)) from unnest(search_words(typed)) word);
begin
  return query
    select files.name, best.version, first.page, coalesce(first.text, ''),
      files.internal or best.version = any (files.hidden_versions)
    from files
    cross join lateral (
      select versions.version from file_versions versions where (tablo_id, file_id) = (tablo, file) and words <> ''
      order by (select count(*) from unnest(search_words(typed)) word where strpos(words, word) > 0) desc,
        versions.version desc
      limit 1) best
    left join lateral (
      select pages.page, pages.text from pdf_pages pages
      where (tablo_id, file_id, pages.version) = (tablo, file, best.version)
        and exists (select from fold(pages.text) folded, unnest(sought) word where strpos(folded, word) > 0)
      order by pages.page limit 1) first on true
    where (files.tablo_id, files.id) = (tablo, file);
end $$;
comment on function search_passage is 'Of the versions that the actor can see, the page where the words first stand.';

create or replace view searchable with (security_invoker=true) as
  select 1 as rank, 'tablo' as kind, tablos.organization_id, tablos.id as tablo_id, tablos.id, tablos.name as title,
    tablos.description as body, false as internal
  from tablos
  union all
  select 2 as rank, 'etape' as kind, etapes.organization_id, etapes.tablo_id, etapes.id, etapes.title,
    etapes.description as body, etapes.internal
  from etapes
  where etapes.deleted_at is null
  union all
  select 3 as rank, 'task' as kind, tasks.organization_id, tasks.tablo_id, tasks.id, tasks.title,
    tasks.description as body, tasks.internal
  from tasks
  where tasks.deleted_at is null
  union all
  select 4 as rank, 'folder' as kind, folders.organization_id, folders.tablo_id, folders.id, folders.name as title,
    '' as body, folders.internal
  from folders
  where folders.deleted_at is null
  union all
  select 5 as rank, 'file' as kind, files.organization_id, files.tablo_id, files.id, files.name as title, '' as body,
    files.internal
  from files
  where files.deleted_at is null
  union all
  select 6 as rank, 'event' as kind, events.organization_id, events.tablo_id, events.id, events.title,
    (events.location || ' ') || events.description as body, events.internal
  from events
  where events.deleted_at is null
  union all
  select 7 as rank, 'request' as kind, requests.organization_id, requests.tablo_id, requests.id, requests.title,
    requests.description as body, false as internal
  from requests
  union all
  select 8 as rank, 'approval' as kind, approvals.organization_id, approvals.tablo_id, approvals.id, approvals.title,
    (approvals.note || ' ') || approvals.comment as body, approvals.internal
  from approvals
  where not approvals.in_trash
  union all
  select 9 as rank, 'comment' as kind, comments.organization_id, comments.tablo_id, comments.id, '' as title,
    comments.body, comments.internal
  from comments
  where not (exists (select from tasks where tasks.organization_id = comments.organization_id
    and tasks.tablo_id = comments.tablo_id and tasks.id = comments.task_id and tasks.deleted_at is not null))
  union all
  select 10 as rank, 'message' as kind, messages.organization_id, messages.tablo_id, messages.id, '' as title,
    messages.body, messages.internal
  from messages
  union all
  select 11 as rank, 'status_update' as kind, status_updates.organization_id, status_updates.tablo_id,
    status_updates.id, '' as title, status_updates.body, false as internal
  from status_updates
  union all
  select 12, 'file', organization_id, tablo_id, file_id, '', words, (
    select internal or versions.version = any (hidden_versions) from files
    where (organization_id, tablo_id, id) = (versions.organization_id, versions.tablo_id, file_id))
  from file_versions versions
  where words <> '' and (
    select deleted_at is null from files
    where (organization_id, tablo_id, id) = (versions.organization_id, versions.tablo_id, file_id));

create or replace function search(typed text, best_first boolean, after_place integer, after_id uuid, at_most bigint)
returns table(place integer, rank integer, tablo_id uuid, id uuid)
  language plpgsql stable security definer set search_path from current set enable_seqscan=off as $$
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
      from generate_series(greatest(1, after_place - 100 * grade), 12) kinds (rank)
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
            select distinct on (hit.id) (hit.tablo_id, hit.id)::search_hit from searchable hit
            where hit.rank = search.rank and search_terms(organization_id, hit.tablo_id, title, body) @@ wanted
              and (organization_id = organization and (own is null or hit.tablo_id = any (own)) and hit.id < before
                and hit.tablo_id <> all (trashed) and (sees_internal or not internal)) is true
              and (hit.rank <> 12 or not search_finds_name(hit.tablo_id, hit.id, queries))
            order by hit.id desc limit at_most);
        end if;
      end if;
      return query
        select distinct search.place, search.rank, hit.tablo_id, hit.id from unnest(hits) hit
        where hit.id < before and (search.rank <> 12 or not search_finds_name(hit.tablo_id, hit.id, queries))
        order by hit.id desc limit at_most;
      get diagnostics given = row_count;
      at_most := at_most - given;
      if at_most = 0 then
        return;
      end if;
    end loop;
  end loop;
end $$;

call close_to_other_roles('pdf_pages', 'queue_reading_of_pdfs', 'note_unread_pdf', 'search_words_of_pdf',
  'search_finds_name', 'search_passage', 'searchable', 'search');
