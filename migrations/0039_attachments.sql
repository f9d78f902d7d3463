-- Messages, comments and tasks take files.

alter table messages add file_ids uuid[] not null default '{}';
alter table comments add file_ids uuid[] not null default '{}';
alter table tasks add file_ids uuid[] not null default '{}';
call allow_requests('update (file_ids)', 'messages');
call allow_requests('update (file_ids)', 'comments');

create type attachment as (id uuid, name text, size bigint, version integer, is_picture boolean, internal boolean);

create function find_attachments(tablo uuid, ids uuid[]) returns attachment[] language plpgsql stable as $$
begin
  return array(
    select (id, name, size, version, content_type like 'image/%', internal)::attachment
    from files join file_versions using (tablo_id, version)
    where tablo_id = tablo and id = any (ids) and file_id = id and deleted_at is null
    order by array_position(ids, id));
end $$;

create function attachments_of(tablo uuid, ids uuid[]) returns attachment[] language sql stable
return case when ids = '{}' then '{}' else find_attachments(tablo, ids) end;
comment on function attachments_of is
  'Those of an item''s `file_ids` that the actor can see. Postgres inlines it, so an item with none costs nothing.';

create function replace_attachments(tablo uuid, old uuid[], new uuid[]) returns uuid[] language sql stable
return case when new is null then old
  else new || array(select unnest(old) except select id from unnest(attachments_of(tablo, old))) end;
comment on function replace_attachments is 'What the actor cannot see stays, because they cannot have meant it.';

alter type message add attribute files attachment[];
create or replace view message_cards with (security_invoker) as
  select tablo_id, id, deleted, position, revision,
    (id, key, (select person from persons where account_id = author_id), body, internal, edited, deleted, created_at,
      revision, position, attachments_of(tablo_id, file_ids))::message as message
  from messages;

alter type comment add attribute files attachment[];
create or replace view comment_cards with (security_invoker) as
  select tablo_id, id, subject_id,
    (id, task_id, file_id, (select person from persons where account_id = author_id), body,
      array(select person from persons where account_id = any (mention_ids)), internal, edited, created_at,
      attachments_of(tablo_id, file_ids))::comment as comment
  from comments;

alter type task add attribute files attachment[];
create or replace function task_of(task tasks, description text, etape_title text, assignee person)
returns task language sql stable as $$
select (
  task.id, task.title, description, task.status, task.etape_id, etape_title, task.assignee_id, assignee,
  task.start_date, task.due_date, task.internal, task.marked_internal, task.version, task.position,
  attachments_of(task.tablo_id, task.file_ids))::task
$$;

alter policy shared on messages
  using (not internal and (body <> '' or deleted or cardinality(attachments_of(tablo_id, file_ids)) > 0));
alter policy shared on comments
  using (not internal and (body <> '' or cardinality(attachments_of(tablo_id, file_ids)) > 0));
comment on policy shared on messages is 'One that holds only files is hidden when they are: it would be their trace.';
comment on policy shared on comments is 'One that holds only files is hidden when they are, like a message.';

alter table files add uploaded_with uuid, add hidden_with_item boolean not null default false;
comment on column files.uploaded_with is 'The message, comment or task that it came with.';
comment on column files.hidden_with_item is 'It was marked when that item turned internal, and is shared again with it.';

create function pass_on_to_uploads() returns trigger language plpgsql as $$
begin
  update files set marked_internal = new.internal, hidden_with_item = new.internal
  where (organization_id, tablo_id, uploaded_with) = (new.organization_id, new.tablo_id, new.id)
    and id = any (old.file_ids || new.file_ids)
    and case when new.internal then not marked_internal else hidden_with_item end;
  return null;
end $$;
create trigger pass_on_to_uploads after update on messages
  for each row when (old.internal <> new.internal and old.file_ids || new.file_ids <> '{}')
  execute function pass_on_to_uploads();
create trigger pass_on_to_uploads after update on comments
  for each row when (old.internal <> new.internal and old.file_ids || new.file_ids <> '{}')
  execute function pass_on_to_uploads();
create trigger pass_on_to_uploads after update on tasks
  for each row when (old.internal <> new.internal and old.file_ids || new.file_ids <> '{}')
  execute function pass_on_to_uploads();

create function attach_to_own_task(tablo uuid, task uuid, ids uuid[])
returns boolean language plpgsql security definer set search_path from current as $$
begin
  update tasks set file_ids = file_ids || array(
    select files.id from files
    where (files.organization_id, files.tablo_id) = (tasks.organization_id, tablo) and files.id = any (ids)
      and files.id <> all (file_ids) and not files.internal
    order by array_position(ids, files.id))
  where (organization_id, tablo_id, id, assignee_id) = (actor_organization(), tablo, task, actor_account())
    and tablo = any (actor_tablos()) and not internal;
  return found;
end $$;
comment on function attach_to_own_task is 'With `set_own_task_done`, all that a client may change of a task.';
comment on function set_own_task_done is 'No policy lets a client update a task, because a policy cannot name columns.';

call close_to_other_roles(
  'find_attachments', 'attachments_of', 'replace_attachments', 'pass_on_to_uploads', 'attach_to_own_task');
