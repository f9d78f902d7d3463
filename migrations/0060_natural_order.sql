-- Names sort without case or accents, and 2 comes before 10.

create function sort_key(name text) returns text language sql immutable
return left(
  regexp_replace(regexp_replace(fold(name), '[0-9]+', '00000000000\&', 'g'), '0*([0-9]{12,})', '\1', 'g'), 500);
comment on function sort_key is 'The name folded, with each number padded to 12 digits, and short enough for an index.';

create function set_sort_key() returns trigger language plpgsql set search_path from current as $$
begin
  new.sort_name := sort_key(new.name);
  return new;
end $$;

-- Postgres 15 cannot change the expression of a generated column, so a trigger takes over.
alter table tablos alter sort_name drop expression;
alter table files alter sort_name drop expression;
create trigger set_sort_key before insert or update of name on tablos for each row execute function set_sort_key();
create trigger set_sort_key before insert or update of name on files for each row execute function set_sort_key();
comment on column tablos.sort_name is
  'A column, because under row-level security a comparison with `sort_key(name)` cannot use an index.';
alter table tablos disable trigger user;
alter table files disable trigger user;
update tablos set sort_name = sort_key(name);
update files set sort_name = sort_key(name);
alter table tablos enable trigger user;
alter table files enable trigger user;

create or replace view folder_cards with (security_invoker) as
  select tablo_id, id, sort_key(name) as sort_name, (id, name, folder_id, internal, marked_internal)::folder as folder
  from folders;
create or replace view label_cards with (security_invoker) as
  select id, sort_key(name) as sort_name, (id, name, color)::label as label from labels;

create or replace function clients_of(tablo uuid) returns setof choice language sql stable
begin atomic
  select id, name_or_address(id, name) from people_of(tablo) where (person).is_client
  order by name = '', sort_key(name_or_address(id, name));
end;

create or replace function feedback(tablo uuid, subject uuid, before uuid, at_most bigint)
returns feedback language plpgsql stable as $$
begin
  return (
    array(select comment from comment_cards where (tablo_id, subject_id) = (tablo, subject) and id < before
      order by id desc limit at_most),
    array(select approval from approval_cards where (tablo_id, subject_id) = (tablo, subject)
      order by id desc limit 20),
    array(select person from people_of(tablo) order by sort_key(name)),
    array(select client from clients_of(tablo) client where actor_is_staff()));
end $$;
create or replace function sorted_tasks(
  tablo uuid, etape uuid, assignee uuid, label uuid, typed text, statuses text[], by_group text, by_sort text,
  after text, at_most bigint)
returns table (id uuid, key text) language sql stable
begin atomic
  select id, key from (
    select task.id, concat_ws(chr(1),
      case by_group when 'status' then of_status when 'etape' then of_etape when 'assignee' then of_assignee end,
      case by_sort
        when 'title' then sort_key(left((bare).title, 100))
        when 'due_date' then coalesce(to_char((bare).due_date, 'YYYYMMDD'), '~')
        when 'status' then of_status when 'assignee' then of_assignee end,
      lpad(task.position::text, 19, '0'), task.id) collate "C" as key
    from matching_tasks(tablo, etape, assignee, label, typed, false) task
    left join etapes on (etapes.tablo_id, etapes.id) = (tablo, (bare).etape_id)
    left join people on people.account_id = task.assignee_id
    cross join lateral (
      select array_position(array['todo', 'in_progress', 'in_review', 'done'], status)::text as of_status,
        coalesce(lpad(etapes.position::text, 19, '0') || etapes.id, '~') as of_etape,
        coalesce('0' || sort_key(left(people.name, 50)) || chr(1) || task.assignee_id, '~') as of_assignee) parts
    where status = any (statuses)) keyed
  where key > after order by key limit at_most;
end;
call close_to_other_roles('sort_key', 'set_sort_key');
