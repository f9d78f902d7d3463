-- A comment can have a place on one version of its file.

create type pin as (version integer, page integer, x double precision, y double precision, seconds double precision);

alter table comments add pin pin, add resolved boolean not null default false, add made_task_id uuid,
  add check ((pin).version is null or file_id is not null),
  add foreign key (organization_id, tablo_id, made_task_id) references tasks on delete set null (made_task_id);
comment on column comments.made_task_id is 'The task that it was turned into.';
create index comments_by_made_task on comments (organization_id, tablo_id, made_task_id) where made_task_id is not null;

alter type comment add attribute pin pin, add attribute pin_number bigint, add attribute resolved boolean,
  add attribute made_task_id uuid;
create or replace view comment_cards with (security_invoker) as
  select tablo_id, id, subject_id,
    (id, task_id, file_id, (select person from persons where account_id = author_id), body,
      array(select person from persons where account_id = any (mention_ids)), internal, edited, created_at,
      attachments_of(tablo_id, file_ids), pin,
      case when (pin).version is not null then (
        select count(*) from comments other
        where (other.tablo_id, other.subject_id, (other.pin).version)
            = (comments.tablo_id, comments.subject_id, (comments.pin).version)
          and (other.internal, other.id) <= (comments.internal, comments.id)) end,
      resolved,
      (select id from tasks where (tablo_id, id) = (comments.tablo_id, comments.made_task_id)))::comment as comment,
    (pin).version as pin_version
  from comments;
comment on view comment_cards is
  'Internal pins are numbered after the shared ones, so that staff and clients mean the same by a number, and a client
sees no gap.';

create function follow_up_comment(tablo uuid, comment uuid, is_resolved boolean, task uuid)
returns boolean language plpgsql security definer set search_path from current as $$
begin
  update comments set resolved = coalesce(is_resolved, resolved), made_task_id = coalesce(task, made_task_id)
  where (organization_id, tablo_id, id) = (actor_organization(), tablo, comment)
    and (actor_runs_organization() or tablo = any (actor_tablos()))
    and (actor_is_staff() or (author_id = actor_account() and not internal and task is null));
  return found;
end $$;
comment on function follow_up_comment is 'All that staff may change of what someone else has said.';
call close_to_other_roles('follow_up_comment');
