-- A comment can reply to another, and a pin can be an area or a stretch of a recording.

alter type pin add attribute width double precision, add attribute height double precision,
  add attribute end_seconds double precision;

alter table comments add parent_id uuid,
  add foreign key (organization_id, tablo_id, parent_id) references comments on delete set null (parent_id),
  add check (parent_id is null or (pin).version is null);
comment on column comments.parent_id is
  'The first comment of its thread, whose `resolved` counts for all. A reply outlives it, as a comment of its own.';
create index comments_by_parent on comments (organization_id, tablo_id, parent_id) where parent_id is not null;

create function inherit_from_first_comment()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  if new.parent_id is null then
    new.marked_internal := new.internal;
    return new;
  end if;
  select new.marked_internal or internal into strict new.internal from comments
  where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.parent_id) and parent_id is null
    and subject_id = coalesce(new.task_id, new.file_id);
  return new;
end $$;
comment on function inherit_from_first_comment is
  'A reply is internal while the comment that it answers is, and stays as it was if that is deleted.';
create trigger inherit before insert on comments
  for each row when (new.parent_id is not null) execute function inherit_from_first_comment();
create trigger inherit_again before update of internal, parent_id on comments
  for each row when (old.parent_id is not null) execute function inherit_from_first_comment();

create function pass_on_to_later_comments()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  update comments set internal = new.internal
  where (organization_id, tablo_id, parent_id) = (new.organization_id, new.tablo_id, new.id);
  return null;
end $$;
create trigger pass_on after update on comments
  for each row when (old.internal <> new.internal and new.parent_id is null)
  execute function pass_on_to_later_comments();

create or replace function pass_on_to_feedback()
returns trigger language plpgsql security definer set search_path from current as $$
declare
  is_file constant boolean := tg_table_name = 'files';
  is_trashed constant boolean := new.deleted_at is not null;
  is_hidden constant boolean := coalesce(new.internal, old.internal);
  -- A policy hides those of a deleted task.
  hides_comments constant boolean := is_hidden or (is_trashed and is_file);
  current_version integer := new.version;
  hidden_versions integer[] := '{}';
  outdated record;
begin
  if is_file then
    current_version := new.shared_version;
    hidden_versions := new.hidden_versions;
  end if;
  if tg_op = 'UPDATE' then
    -- Replies follow the comment that they answer.
    update comments set internal = not internal
    where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id) and parent_id is null
      and internal <> (marked_internal or hides_comments or ((pin).version = any (hidden_versions)) is true);

    for outdated in
      update approvals set state = 'superseded'
      where (organization_id, tablo_id, subject_id, state) = (old.organization_id, old.tablo_id, old.id, 'waiting')
        and version <> current_version and version <> all (hidden_versions)
      returning id, asked_by
    loop
      perform send_notice(array[outdated.asked_by], old.tablo_id, 'approval_superseded', outdated.id, now());
    end loop;
  end if;

  update approvals
  set internal = is_hidden or version = any (hidden_versions),
    is_current = tg_op = 'UPDATE' and not is_trashed and version = current_version,
    in_trash = (is_trashed and not is_file) or (tg_op = 'DELETE' and in_trash),
    waits_in_trash = is_trashed and (waits_in_trash or state = 'waiting'),
    state = case
      when tg_op = 'DELETE' or is_trashed or is_hidden or version = any (hidden_versions)
        then case state when 'waiting' then 'withdrawn' else state end
      when waits_in_trash and exists (
        select from access
        where (organization_id, tablo_id, account_id) = (old.organization_id, old.tablo_id, approver_id) and is_active
      ) then 'waiting'
      else state end
  where (organization_id, tablo_id, subject_id) = (old.organization_id, old.tablo_id, old.id);
  return null;
end $$;

create function reopen_first_comment()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  update comments set resolved = false
  where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.parent_id) and resolved;
  return null;
end $$;
comment on function reopen_first_comment is 'A client who replies to a resolved thread may not agree that it is.';
create trigger reopen after insert on comments
  for each row when (new.parent_id is not null and not actor_is_staff()) execute function reopen_first_comment();

alter type comment add attribute parent_id uuid;

create or replace view comment_cards with (security_invoker) as
  select tablo_id, id, subject_id, row(
    id, task_id, file_id, (select person from persons where account_id = author_id), body,
    array(select person from persons where account_id = any (mention_ids)), internal, edited, created_at,
    attachments_of(tablo_id, file_ids), pin,
    case when (pin).version is not null then (
      select count(*) from comments other
      where (tablo_id, subject_id, (pin).version) = (comments.tablo_id, comments.subject_id, (comments.pin).version)
        and (internal, id) <= (comments.internal, comments.id)) end,
    coalesce((select resolved from comments first where (tablo_id, id) = (comments.tablo_id, comments.parent_id)),
      resolved),
    (select id from tasks where (tablo_id, id) = (comments.tablo_id, made_task_id)), by_mail,
    is_plain or by_mail and not edited, parent_id)::comment as comment,
    (pin).version as pin_version, parent_id
  from comments;

alter type feedback add attribute rest_of_threads comment[];

create or replace function feedback(tablo uuid, subject uuid, before uuid, at_most bigint)
returns feedback language plpgsql stable as $$
declare
  page constant comment[] := array(
    select comment from comment_cards where (tablo_id, subject_id) = (tablo, subject) and id < before
    order by id desc limit at_most);
  -- The last only tells that the list goes on.
  shown constant uuid[] := array(select id from unnest(page) limit greatest(at_most - 1, 0));
  threads constant uuid[] := array(select coalesce(parent_id, id) from unnest(page) where id = any (shown));
begin
  return (
    page,
    -- One more than is shown, which tells that the list goes on.
    array(select approval from approval_cards where (tablo_id, subject_id) = (tablo, subject)
      order by id desc limit 21),
    array(select person from people_of(tablo) order by sort_key(name)),
    array(select client from clients_of(tablo) client where actor_is_staff()),
    (select state from standing_approvals where (tablo_id, subject_id) = (tablo, subject) order by rank limit 1),
    array(select (approval).approver from approval_cards
      where (tablo_id, subject_id, state) = (tablo, subject, 'waiting') order by id),
    array(select comment from comment_cards
      where tablo_id = tablo and (id = any (threads) or parent_id = any (threads)) and id <> all (shown)
      order by id limit 1000));
end $$;

alter table reply_addresses add comment_id uuid;
comment on column reply_addresses.comment_id is 'The first comment of the one thread that the mail was about.';

call close_to_other_roles('inherit_from_first_comment', 'pass_on_to_later_comments', 'reopen_first_comment');
