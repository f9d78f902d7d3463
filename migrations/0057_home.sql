-- What the home page says of each tablo.

create table client_visits (
  organization_id uuid not null,
  tablo_id uuid not null,
  account_id uuid not null,
  at timestamptz not null,
  primary key (organization_id, tablo_id, account_id),
  foreign key (organization_id, tablo_id) references tablos (organization_id, id) on delete cascade,
  foreign key (organization_id, account_id) references people (organization_id, account_id) on delete cascade
);
call confine_to_tablo('client_visits', 'false');
call allow_requests('select', 'client_visits');

-- Only of a client with a single tablo is it known which one they came for.
insert into client_visits
select organization_id, (array_agg(tablo_id))[1], account_id, last_seen_at
from people join access using (organization_id, account_id)
where role = 'client' and last_seen_at is not null group by organization_id, account_id, last_seen_at having count(*) = 1;

create function note_visit(tablo uuid, happened_at timestamptz)
returns boolean language plpgsql strict security definer set search_path from current as $$
begin
  insert into client_visits
  select actor_organization(), tablo, actor_account(), happened_at
  where not exists (
      select from client_visits
      where (organization_id, tablo_id, account_id) = (actor_organization(), tablo, actor_account())
        and at > happened_at - interval '5 minutes')
    and not actor_is_staff() and tablo = any (actor_tablos())
  on conflict on constraint client_visits_pkey do update set at = excluded.at;
  return found;
end $$;
comment on function note_visit is 'Every page of a tablo calls it, so it writes once in five minutes at most.';

call close_to_other_roles('client_visits', 'note_visit');

create or replace function erase_client(client uuid)
returns void language plpgsql security definer set search_path from current as $$
begin
    call require_admin();
    delete from accounts where id = client and client_of = actor_organization();
    update people set name = '', avatar_id = null, last_seen_at = null
    where (organization_id, account_id, role) = (actor_organization(), client, 'client');
    delete from invites where (organization_id, account_id, role) = (actor_organization(), client, 'client');
    delete from client_visits where (organization_id, account_id) = (actor_organization(), client);
end $$;

create function current_etape(tablo uuid, today date) returns table (id uuid, title text) language sql stable
begin atomic
  select id, title from etapes
  where tablo_id = tablo and coalesce(
    (select bool_or(status <> 'done') from task_counts where (tablo_id, etape_id) = (tablo, etapes.id) and tasks > 0),
    due_date >= today, true)
  order by position, id limit 1;
end;
comment on function current_etape is 'The first with work left. One without tasks counts until its date has passed.';

create view approvals_to_act_on with (security_invoker) as
  select tablo_id, id from standing_approvals asked
  where state = 'changes_requested'
    and (select status from tasks where (tablo_id, id) = (asked.tablo_id, subject_id)) is distinct from 'done';
comment on view approvals_to_act_on is
  'The changes that clients asked for. One stays until its item has a new version or is done, or its client is asked
again.';
call allow_requests('select', 'approvals_to_act_on');
call close_to_other_roles('current_etape', 'approvals_to_act_on');
