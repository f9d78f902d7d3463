-- An approval has terms and a round, can be declined, and can take a signature.

alter table tablos add included_rounds integer check (included_rounds > 0);
comment on column tablos.included_rounds is 'For each item. Going past it blocks nobody.';

alter table approvals
  add round integer not null default 1,
  add due_date date,
  add needs text not null default 'all' check (needs in ('all', 'any')),
  add needs_signature boolean not null default false,
  add closed_by uuid,
  add foreign key (organization_id, closed_by) references people (organization_id, account_id),
  drop constraint approvals_state_check,
  add check (state in ('waiting', 'approved', 'changes_requested', 'declined', 'withdrawn', 'superseded'));
comment on column approvals.closed_by is 'It was withdrawn because it needed any one answer, and this client gave it.';

-- Each version that was asked about was a round.
alter table approvals disable trigger user;
update approvals set round = 1 + (
  select count(distinct version) from approvals earlier
  where (organization_id, tablo_id, subject_id) = (approvals.organization_id, approvals.tablo_id, approvals.subject_id)
    and version < approvals.version and state <> 'withdrawn')
where version > 1;
alter table approvals enable trigger user;

update webhook_deliveries set item = '{"round": 1, "needs": "all", "needs_signature": false}'::jsonb || item
where event like 'approval.%';
update webhook_deliveries set item = '{"waits_for": []}'::jsonb || item
where event like 'file.%' and event <> 'file.deleted';

create table signatures (
  organization_id uuid not null,
  tablo_id uuid not null,
  approval_id uuid not null,
  account_id uuid not null,
  name text not null,
  email text not null,
  method text,
  address text not null,
  primary key (organization_id, tablo_id, approval_id),
  foreign key (organization_id, tablo_id, approval_id) references approvals on delete cascade
);
comment on table signatures is
  'What a sign-off adds to its record. Only the team and the signer read it, and it goes when the signer is erased.';
comment on column signatures.name is 'As it was typed.';
comment on column signatures.method is 'How they had signed in.';
comment on column signatures.address is 'Their network address.';
call confine_to_tablo('signatures', 'account_id = (select actor_account())');
call allow_requests('select, insert', 'signatures');
create policy not_for_guests on signatures as restrictive
  using (((select actor_is_team()) or account_id = (select actor_account()))
    and (select current_setting('tablo.viewer_role', true)) is distinct from 'guest');
create policy own_hand on signatures as restrictive for insert
  with check (account_id = (select actor_account()) and exists (
    select from approvals
    where (tablo_id, id, approver_id, state) = (signatures.tablo_id, approval_id, account_id, 'waiting')));
create policy clients_sign on signatures for insert with check (true);

alter policy nobody_answers_for_another on approvals with check (case
  when (select actor_is_staff()) then state = 'withdrawn'
  when state = 'approved' and needs_signature
    then exists (select from signatures where (tablo_id, approval_id) = (approvals.tablo_id, approvals.id))
  else state in ('approved', 'changes_requested', 'declined') end);

drop trigger webhook_decided on approvals;
create trigger webhook_decided after update on approvals
  for each row when (feeds_webhooks() and old.state <> new.state and new.decided_at is not null)
  execute function queue_webhook_deliveries('approval.decided');

create or replace function refuse_changing_record()
returns trigger language plpgsql as $$
declare
  may_change constant text[] := array['is_current', 'internal', 'in_trash', 'waits_in_trash'] || case
    when old.state = 'waiting' then array['state', 'comment', 'decided_at', 'closed_by']
    when old.waits_in_trash and new.state = 'waiting' then array['state'] end;
begin
  if to_jsonb(new) - may_change <> to_jsonb(old) - may_change then
    raise 'the record of an approval is permanent';
  end if;
  return new;
end $$;

create function close_other_approvals()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  update approvals set state = 'withdrawn', closed_by = new.approver_id
  where (organization_id, tablo_id, subject_id, needs, state)
    = (new.organization_id, new.tablo_id, new.subject_id, 'any', 'waiting')
    and (new.needs_signature or not needs_signature);
  return null;
end $$;
comment on function close_other_approvals is 'A plain approval does not stand in for a sign-off.';
create trigger close_others after update on approvals
  for each row when (new.needs = 'any' and old.decided_at is null and new.decided_at is not null)
  execute function close_other_approvals();

create or replace view standing_approvals with (security_invoker) as
  select tablo_id, id, kind, subject_id, state, version,
    array_position(array['declined', 'changes_requested', 'waiting', 'approved'], state) as rank
  from approvals
  where is_current and state in ('waiting', 'approved', 'changes_requested', 'declined') and not exists (
    select from approvals later
    where (tablo_id, subject_id, approver_id) = (approvals.tablo_id, approvals.subject_id, approvals.approver_id)
      and id > approvals.id and (state <> 'withdrawn' or closed_by is not null) and is_current);
comment on view standing_approvals is
  'Each approver''s latest word on an item as it is now. The one with the lowest `rank` is the item''s state.';

alter type approval add attribute round integer, add attribute included_rounds integer, add attribute due_date date,
  add attribute needs text, add attribute needs_signature boolean, add attribute closed_by person,
  add attribute signed_name text, add attribute signed_email text, add attribute signed_method text,
  add attribute signed_address text;

create or replace view approval_cards with (security_invoker) as
  select approvals.tablo_id, id, subject_id, approver_id, state, decided_at, row(
    id, approvals.tablo_id, (select name from tablos where id = approvals.tablo_id), kind, subject_id, title,
    description, version, sha256, note, (select person from persons where account_id = asked_by), asked_at,
    (select row(account_id, name_or_address(account_id, name), avatar_id, role = 'client')::person
      from people where account_id = approver_id),
    state, comment, decided_at, is_current, internal, round,
    (select included_rounds from tablos where id = approvals.tablo_id), due_date, needs, needs_signature,
    (select person from persons where account_id = closed_by), signed.name, signed.email, signed.method,
    signed.address)::approval as approval
  from approvals
  left join lateral (
    select * from signatures
    where needs_signature and (tablo_id, approval_id) = (approvals.tablo_id, approvals.id) limit 1) signed on true;

alter type file add attribute waits_for person[];

create or replace view file_cards with (security_invoker) as
  select tablo_id, id, folder_id, sort_name, uploaded_at, deleted_at, (
    select row(
      files.id, name, folder_id, size, version, sha256, content_type,
      (select person from persons where account_id = uploaded_by), uploaded_at, internal, marked_internal, deleted_at,
      sort_name,
      (select state from standing_approvals
        where (tablo_id, subject_id, version) = (files.tablo_id, files.id, file_versions.version)
        order by rank limit 1),
      array(select (approval).approver from approval_cards
        where (tablo_id, subject_id, state) = (files.tablo_id, files.id, 'waiting') order by id))::file
    from file_versions
    where (tablo_id, file_id, version) = (files.tablo_id, files.id, seen_version(files.version, shared_version))
  ) as file
  from files;

alter type feedback add attribute state text, add attribute waits_for person[];

create or replace function feedback(tablo uuid, subject uuid, before uuid, at_most bigint)
returns feedback language plpgsql stable as $$
begin
  return (
    array(select comment from comment_cards where (tablo_id, subject_id) = (tablo, subject) and id < before
      order by id desc limit at_most),
    -- One more than is shown, which tells that the list goes on.
    array(select approval from approval_cards where (tablo_id, subject_id) = (tablo, subject)
      order by id desc limit 21),
    array(select person from people_of(tablo) order by sort_key(name)),
    array(select client from clients_of(tablo) client where actor_is_staff()),
    (select state from standing_approvals where (tablo_id, subject_id) = (tablo, subject) order by rank limit 1),
    array(select (approval).approver from approval_cards
      where (tablo_id, subject_id, state) = (tablo, subject, 'waiting') order by id));
end $$;

create or replace function webhook_items(tablo uuid, ids uuid[])
returns table(id uuid, item jsonb) language sql stable
begin atomic
  select id, to_jsonb(task) from task_cards where tablo_id = tablo and id = any (ids)
  union all
  select id, to_jsonb(file) from file_cards where tablo_id = tablo and id = any (ids) and deleted_at is null
  union all
  select id, to_jsonb(message) from message_cards where tablo_id = tablo and id = any (ids)
  union all
  select id, to_jsonb(approval) - case when actor_is_staff() then '{}'::text[]
    else array['signed_name', 'signed_email', 'signed_method', 'signed_address'] end
  from approval_cards where tablo_id = tablo and id = any (ids)
  union all
  select id, to_jsonb(request) from request_cards where tablo_id = tablo and id = any (ids)
  union all
  select id, to_jsonb(comment) || jsonb_build_object('title', coalesce(
    (select title from tasks where tablo_id = tablo and id = subject_id),
    (select name from files where tablo_id = tablo and id = subject_id)))
  from comment_cards where tablo_id = tablo and id = any (ids);
end;
comment on function webhook_items is
  'The cards that the actor can see. A comment gets the title of what it is on, and a signature counts as internal.';

create function next_approval_round(tablo uuid, subject uuid, asked_version integer, approvers uuid[])
returns integer language sql stable as $$
select coalesce((
  select round + (not (bool_or(version = asked_version)
    and (bool_or(state = 'waiting') or not bool_or(approver_id = any (approvers)))))::integer
  from approvals
  where (tablo_id, subject_id) = (tablo, subject) and (state <> 'withdrawn' or closed_by is not null)
  group by round order by round desc limit 1), 1)
$$;
comment on function next_approval_round is
  'A round goes on while it is about the same version, and either someone has yet to answer or only new people are asked.';

alter type tablo add attribute included_rounds integer;

create or replace view tablo_cards with (security_invoker) as
  select id, sort_name, archived, deleted_at, row(
    id, name, color, description, version, archived, accepts_requests, deleted_at,
    id = any ((select actor_managed_tablos())::uuid[]),
    (select row(coalesce(sum(tasks) filter (where status = 'done'), 0)::bigint, coalesce(sum(tasks), 0)::bigint)::progress
      from task_counts where tablo_id = tablos.id),
    unread, sort_name, is_template, included_rounds)::tablo as tablo,
    row(id, name, color, unread)::tablo_link as link, is_template
  from (
    select id, name, color, description, version, archived, accepts_requests, deleted_at, sort_name, is_template,
      included_rounds, (
        select count(*) from (
          select from incoming_messages
          where tablo_id = tablos.id
            and position > (select coalesce(max(position), 0) from read_marks where tablo_id = tablos.id)
          order by position limit 100) first) as unread
    from tablos) tablos;

create or replace function erase_client(client uuid)
returns void language plpgsql security definer set search_path from current as $$
begin
  call require_admin();
  delete from accounts where id = client and client_of = actor_organization();
  update people set name = '', avatar_id = null, last_seen_at = null
  where (organization_id, account_id, role) = (actor_organization(), client, 'client');
  delete from invites where (organization_id, account_id, role) = (actor_organization(), client, 'client');
  delete from client_visits where (organization_id, account_id) = (actor_organization(), client);
  if not exists (select from accounts where id = client) then
    delete from reply_addresses where (organization_id, account_id) = (actor_organization(), client);
    delete from signatures where (organization_id, account_id) = (actor_organization(), client);
    delete from mails where (organization_id, author_id) = (actor_organization(), client);
    update comments set by_mail = false where (organization_id, author_id) = (actor_organization(), client) and by_mail;
    update messages set by_mail = false where (organization_id, author_id) = (actor_organization(), client) and by_mail;
    delete from webhook_deliveries
    where organization_id = actor_organization() and (actor_id = client or strpos(item::text, client::text) > 0);
  end if;
end $$;

call close_to_other_roles('signatures', 'approvals', 'close_other_approvals', 'next_approval_round');
