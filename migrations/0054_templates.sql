-- A tablo can be a template.

alter table tablos add is_template boolean not null default false;
comment on column tablos.is_template is 'It stays out of lists and reminders, and no client can open it.';

create or replace function granted_tablos()
returns uuid[] language plpgsql stable security definer set search_path from current as $$
begin
  return array(
    select tablo_id from access
    where organization_id = actor_organization() and account_id = actor_account() and is_active
      and (
        select deleted_at is null and (not is_template or actor_is_staff()) from tablos
        where (organization_id, id) = (access.organization_id, tablo_id)));
end $$;

alter type tablo add attribute is_template boolean;
create or replace view tablo_cards with (security_invoker) as
  select id, sort_name, archived, deleted_at,
    (id, name, color, description, version, archived, accepts_requests, deleted_at,
      id = any ((select actor_managed_tablos())::uuid[]),
      (select (coalesce(sum(tasks) filter (where status = 'done'), 0), coalesce(sum(tasks), 0))::progress
       from task_counts where tablo_id = tablos.id),
      unread, sort_name, is_template)::tablo as tablo,
    (id, name, color, unread)::tablo_link as link, is_template
  from (
    select id, name, color, description, version, archived, accepts_requests, deleted_at, sort_name, is_template,
      (select count(*) from (
        select from incoming_messages
        where tablo_id = tablos.id
          and position > (select coalesce(max(position), 0) from read_marks where tablo_id = tablos.id)
        order by position limit 100) first) as unread
    from tablos) tablos;

create view active_tablos with (security_invoker) as
  select organization_id, id, name, color from tablos where deleted_at is null and not archived and not is_template;
comment on view active_tablos is 'Those in which work can wait for someone.';
call allow_requests('select', 'active_tablos');
call close_to_other_roles('active_tablos');
