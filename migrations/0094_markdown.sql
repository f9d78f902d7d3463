-- Every long text is Markdown. What was written before stays plain until it is edited.

create function read_edited_text_as_markdown()
returns trigger language plpgsql as $$
begin
  new.is_plain := false;
  return new;
end $$;
call close_to_other_roles('read_edited_text_as_markdown');

-- The first default marks the rows that exist, without rewriting them or firing their triggers.
do $$
declare
  relation text;
begin
  foreach relation in array array['messages', 'comments', 'requests', 'status_updates', 'etapes', 'events'] loop
    execute format('alter table %I add is_plain boolean not null default true', relation);
    execute format('alter table %I alter is_plain set default false', relation);
    execute format('comment on column %I.is_plain is %L', relation, 'Its text is shown as typed, and not as Markdown.');
  end loop;
end $$;

create trigger read_as_markdown before update on messages
  for each row when (old.body <> new.body) execute function read_edited_text_as_markdown();
create trigger read_as_markdown before update on comments
  for each row when (old.body <> new.body) execute function read_edited_text_as_markdown();
create trigger read_as_markdown before update on etapes
  for each row when (old.description <> new.description) execute function read_edited_text_as_markdown();

alter type message add attribute is_plain boolean;
alter type comment add attribute is_plain boolean;
alter type etape add attribute is_plain boolean;
alter type event add attribute is_plain boolean;

create or replace view message_cards with (security_invoker=true) as
  select tablo_id, id, deleted, position, revision,
    (id, key, (select person from persons where account_id = author_id), body, internal, edited, deleted, created_at,
      revision, position, attachments_of(tablo_id, file_ids),
      array(select person from persons where mention_ids <> '{}' and account_id = any (mention_ids)),
      by_mail, is_plain or (by_mail and not edited))::message as message
  from messages;

create or replace view comment_cards with (security_invoker=true) as
  select tablo_id, id, subject_id,
    (id, task_id, file_id, (select person from persons where account_id = author_id), body,
      array(select person from persons where account_id = any (mention_ids)), internal, edited, created_at,
      attachments_of(tablo_id, file_ids), pin,
      case when (pin).version is not null then (
        select count(*) from comments other
        where other.tablo_id = comments.tablo_id and other.subject_id = comments.subject_id
          and (other.pin).version = (comments.pin).version
          and (other.internal, other.id) <= (comments.internal, comments.id)) end,
      resolved, (select tasks.id from tasks where tasks.tablo_id = comments.tablo_id and tasks.id = made_task_id),
      by_mail, is_plain or (by_mail and not edited))::comment as comment,
    (pin).version as pin_version
  from comments;

create or replace view etape_cards with (security_invoker=true) as
  select tablo_id, id, position, due_date,
    (id, title, description, start_date, due_date, internal,
      (select (coalesce(sum(tasks) filter (where status = 'done'), 0)::bigint, coalesce(sum(tasks), 0)::bigint)::progress
        from task_counts where task_counts.tablo_id = etapes.tablo_id and etape_id = etapes.id),
      version, position, is_plain)::etape as etape
  from etapes;

create or replace view event_cards with (security_invoker=true) as
  select tablo_id, id, sorts_at, starts_at, ends_at, start_date, end_date,
    (id, title, description, location, starts_at, ends_at, start_date, end_date, internal, version, recurrence,
      time_zone, skipped, series_id, null, original_day, is_plain)::event as event,
    recurrence
  from events;
