-- Draws the files in schema/ from the catalog of a migrated database. Each row is a file's name and its content.

create temporary table subjects (rank, file, title, names) as values
  (0, 'webhooks', 'Webhooks, and what is delivered to them.', 'webhook|deliveries'),
  (1, 'row_level_security', 'The actor of a transaction, and the procedures that confine a table to them.',
    'actor_|bind_actor|request_role|allow_requests|confine_to|close_to_other|require_admin|granted_tablos'
    '|tablos_administered'),
  (2, 'live', 'What leaves a transaction: news for open sockets, and jobs.', 'announce|presences|enqueue'),
  (3, 'search', 'How text is searched and sorted.', 'search|fold$|sort_key'),
  (4, 'audit', 'The audit log.', 'audit|refuse_rewriting|skip_repeated'),
  (5, 'invites', 'Invites and their links.', 'invite|may_still_send'),
  (6, 'sign_in', 'Sessions, links, tokens and rate limits.',
    'sign_in|passkey|_links$|recovery|identities|rate_limit|count_hit|flashes|first_answers|api_token|end_credentials'),
  (7, 'replies', 'Replies by mail.', 'repl(y|ies)|^mail|_mail'),
  (8, 'feedback', 'What is said about the work: comments, approvals and requests.',
    'comment|^pin|approval|signatures|^request|feedback|refuse_changing'),
  (9, 'notifications', 'Who did what, and who has been told.', 'noti[cf]|activity|^deed|reminders'),
  (10, 'discussion', 'Messages, and who has read them.', 'message|read_marks|stamp_revision|markdown'),
  (11, 'events', 'Events and calendar feeds.', 'event|feed|due_dates'),
  (12, 'tasks', 'Étapes, tasks and labels.', 'task|assignees|label|etape|progress|import|to_dos|^undos|items_in_trash'),
  (13, 'files', 'Folders, files and their versions.',
    '^file|pdf|own_file|folder|version|objects|entries|stored_bytes|upload|attachment'),
  (14, 'tablos', 'Tablos, who has access to them, and where they stand.',
    'tablo|^access|creator|(people|team|clients)_of|choice|status_update|visit'),
  (15, 'organizations', 'Organizations, their portals, and the people in them.',
    'organization|account|people|person|avatar|logo|domain|portal|slug|client|shut_out|stranger|name_or'),
  (16, 'unsorted', 'Give each of these a subject in scripts/lib/schema.sql.', '');

-- Breaks long lines, before a keyword or after a comma where it can.
create function pg_temp.wrap(content text, continuation text default '') returns text language plpgsql strict as $$
declare
  line text;
  indent text;
  head text;
  lines text[];
begin
  foreach line in array string_to_array(content, e'\n') loop
    indent := coalesce(nullif(continuation, ''), substring(line, '^ *') || '  ');
    while length(line) > 119 loop
      head := coalesce(
        case when continuation = '' then coalesce(
          substring(left(line, 120), '^(.{40,}) (?:from|where|union|order|references|execute|language) '),
          substring(left(line, 120), '^(.{50,}) (?:and|or|when) '),
          substring(left(line, 120), '^(.{50,},) ')) end,
        substring(left(line, 120), '^(.{50,}) '));
      exit when head is null;
      lines := lines || head;
      line := indent || substr(line, length(head) + 2);
    end loop;
    lines := lines || line;
  end loop;
  return array_to_string(lines, e'\n');
end $$;

-- Turns what Postgres prints into what a person would write. Quoted text is left as it is.
create function pg_temp.tidy(printed text) returns text language plpgsql as $$
begin
  printed := (
    select string_agg(case when number % 2 = 1 then lower(piece) else piece end, '''' order by number)
    from string_to_table(printed, '''') with ordinality pieces (piece, number));
  printed := regexp_replace(printed, '(?<=''|null)::(text|uuid|interval|bigint)(?!\[)', '', 'g');
  printed := regexp_replace(printed, '\mpublic\.| using btree|(?<=\()\s+|(?<=\(\)) as \w+(?=\))', '', 'g');
  printed := regexp_replace(printed, '\m(\w+)\.(\w+) as \2\M', '\1.\2', 'g');
  printed := regexp_replace(printed, ' as "(row|coalesce|array|case)"|(?<=0)::(numeric|bigint)', '', 'g');
  printed := regexp_replace(printed, '\((\(select \w+\(\)\))\)', '\1', 'g');
  printed := regexp_replace(printed, '"(position|comment|text|role)"', '\1', 'g');
  return replace(printed, 'timestamp with time zone', 'timestamptz');
end $$;

-- Postgres indents each subquery further than the last. This starts a line only for a clause of the outer query.
create function pg_temp.reflow(printed text) returns text language plpgsql as $$
declare
  piece text;
  depth integer := 0;
  starts_line boolean;
  flowed text := '';
begin
  foreach piece in array regexp_split_to_array(trim(pg_temp.tidy(printed)), '\s*\n\s*') loop
    starts_line := depth = 0 and piece ~ '^(select|from|where|union|order|(left |cross )?join|return|begin|end$)';
    flowed := flowed || case when starts_line then e'\n  ' else ' ' end || piece;
    depth := depth + regexp_count(piece, '\(') - regexp_count(piece, '\)');
  end loop;
  return flowed;
end $$;

create function pg_temp.remark(comment text, indent text default '') returns text language sql
return coalesce(pg_temp.wrap(indent || '-- ' || replace(comment, e'\n', ' '), indent || '-- ') || e'\n', '');

create function pg_temp.one_line(printed text) returns text language sql
return regexp_replace(pg_temp.tidy(printed), '\s*\n\s*', ' ', 'g');

create function pg_temp.columns_of(relation oid) returns text language sql
return (
  select string_agg(
    pg_temp.remark(col_description(relation, attnum), '  ') || pg_temp.wrap('  ' || pg_temp.one_line(concat(
      attname, ' ', format_type(atttypid, atttypmod), case when attnotnull then ' not null' end,
      case attgenerated
        when 's' then ' generated always as (' || pg_get_expr(adbin, adrelid, true) || ') stored'
        else ' default ' || pg_get_expr(adbin, adrelid, true) end))),
    e',\n' order by attnum)
  from pg_attribute left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
  where attrelid = relation and attnum > 0 and not attisdropped);

create function pg_temp.constraints_of(relation oid) returns text language sql
return (
  select string_agg(
    e',\n' || pg_temp.wrap('  ' || pg_temp.one_line(concat(
      case when conname !~ '_(pkey|fkey|key|check)\d*$' or conname = relation::regclass || '_key'
        then 'constraint ' || conname || ' ' end,
      pg_get_constraintdef(oid, true)))),
    '' order by strpos('pufc', contype::text), conname)
  from pg_constraint where conrelid = relation and contype in ('p', 'u', 'f', 'c'));

create function pg_temp.indexes_of(relation oid) returns text language sql
return (
  select string_agg(
    pg_temp.remark(obj_description(indexrelid, 'pg_class'))
      || pg_temp.wrap(pg_temp.one_line(pg_get_indexdef(indexrelid, 0, true))) || e';\n',
    '' order by indexrelid)
  from pg_index
  where indrelid = relation
    and not exists (select from pg_constraint where (conrelid, conindid) = (relation, indexrelid)));

create function pg_temp.grants_of(relation oid) returns text language sql
return (
  select pg_temp.wrap('grant ' || string_agg(privilege, ', ' order by privilege) || ' on ' || relation::regclass)
    || e' to request_role;\n'
  from (
    select lower(privilege_type) from pg_class, aclexplode(relacl)
    where oid = relation and grantee = quote_ident(request_role())::regrole
    union all
    select lower(privilege_type) || ' (' || string_agg(attname, ', ' order by attnum) || ')'
    from pg_attribute, aclexplode(attacl)
    where attrelid = relation and grantee = quote_ident(request_role())::regrole group by privilege_type
  ) granted (privilege));

create function pg_temp.policies_of(relation oid) returns text language sql
return (
  select string_agg(
    pg_temp.remark(obj_description(oid, 'pg_policy')) || pg_temp.wrap(concat(
      'create policy ', polname, ' on ', relation::regclass, case when not polpermissive then ' as restrictive' end,
      ' for ' || case polcmd
        when 'r' then 'select' when 'a' then 'insert' when 'w' then 'update' when 'd' then 'delete' end,
      e'\n  using (' || pg_temp.one_line(pg_get_expr(polqual, relation, true)) || ')',
      e'\n  with check (' || pg_temp.one_line(pg_get_expr(polwithcheck, relation, true)) || ')')) || e';\n',
    '' order by polpermissive, oid)
  from pg_policy where polrelid = relation);

-- By name, which is the order in which they fire.
create function pg_temp.triggers_of(relation oid) returns text language sql
return (
  select string_agg(
    pg_temp.remark(obj_description(oid, 'pg_trigger')) || pg_temp.wrap(
      replace(pg_temp.one_line(pg_get_triggerdef(oid, true)), ' for each ', e'\n  for each ')) || e';\n',
    '' order by tgname)
  from pg_trigger where tgrelid = relation and not tgisinternal);

with objects (name, kind_rank, id, definition) as (
  select relname, 1, oid, pg_temp.remark(obj_description(oid, 'pg_class')) || concat_ws(e'\n',
    concat('create ', case relpersistence when 'u' then 'unlogged ' end, 'table ', relname, e' (\n',
      pg_temp.columns_of(oid), pg_temp.constraints_of(oid), e'\n);\n', pg_temp.indexes_of(oid)),
    concat('alter table ', relname, case when relrowsecurity then ' enable' else ' disable' end,
      e' row level security;\n', pg_temp.grants_of(oid), pg_temp.policies_of(oid)),
    pg_temp.triggers_of(oid))
  from pg_class where relnamespace = 'public'::regnamespace and relkind = 'r' and relname <> '_sqlx_migrations'
  union all
  select relname, 2, oid, concat(
    pg_temp.remark(obj_description(reltype, 'pg_type')),
    pg_temp.wrap(format('create type %s as (%s);', relname, pg_temp.one_line(trim(pg_temp.columns_of(oid))))), e'\n')
  from pg_class where relnamespace = 'public'::regnamespace and relkind = 'c'
  union all
  select relname, 3, oid, concat(
    pg_temp.remark(obj_description(oid, 'pg_class')),
    'create view ', relname, ' with (' || array_to_string(reloptions, ', ') || ')', ' as',
    pg_temp.wrap(pg_temp.reflow(pg_get_viewdef(oid, 120))), e'\n', pg_temp.grants_of(oid))
  from pg_class where relnamespace = 'public'::regnamespace and relkind = 'v'
  union all
  select proname, 4, oid, concat(
    pg_temp.remark(obj_description(oid, 'pg_proc')),
    pg_temp.wrap(pg_temp.tidy(concat(
      'create ', case prokind when 'p' then 'procedure ' else 'function ' end,
      proname, '(', replace(pg_get_function_arguments(oid), 'IN ', ''), e')\n',
      'returns ' || pg_get_function_result(oid) || ' ',
      'language ', (select lanname from pg_language where oid = prolang),
      case provolatile when 'i' then ' immutable' when 's' then ' stable' end,
      case when prosecdef then ' security definer' end,
      ' set ' || regexp_replace(array_to_string(proconfig, ' set '), '=.*public', ' from current')))),
    case when prosqlbody is null then ' as $$' || prosrc || '$$'
      else pg_temp.wrap(pg_temp.reflow(pg_get_function_sqlbody(oid))) end,
    e';\n')
  from pg_proc where pronamespace = 'public'::regnamespace)
select file || '.sql',
  '-- ' || title || e'\n-- Generated by scripts/prepare-queries. To change it, add a migration.\n\n'
    || string_agg(definition, e'\n' order by kind_rank, id)
from objects, lateral (select * from subjects where name ~ names order by rank limit 1) subject
group by file, title order by file;
