create table webhooks (
  organization_id uuid not null references organizations on delete cascade,
  id uuid not null,
  url text not null,
  secret text not null,
  events text[] not null,
  format text not null,
  includes_internal boolean not null,
  is_paused boolean not null default false,
  token_id uuid,
  created_at timestamptz not null,
  leased_until timestamptz not null default 'epoch',
  primary key (organization_id, id),
  foreign key (organization_id, token_id) references api_tokens on delete cascade
);
comment on column webhooks.secret is 'Tablo signs with it, so it cannot be a hash.';
comment on column webhooks.token_id is 'The API token that made it. A leaked one must leave nothing behind.';
comment on column webhooks.leased_until is 'One process at a time delivers to a webhook.';
call confine_to_organization('webhooks');
call allow_requests('select, insert, update, delete', 'webhooks');
create policy admins on webhooks using ((select actor_runs_organization()));

create table webhook_deliveries (
  organization_id uuid not null,
  webhook_id uuid not null,
  id uuid not null default gen_random_uuid(),
  event text not null,
  tablo_id uuid,
  item_id uuid,
  actor_id uuid default actor_account(),
  item jsonb,
  body text,
  created_at timestamptz not null default clock_timestamp(),
  due_at timestamptz default 'epoch',
  attempts integer not null default 0,
  attempted_at timestamptz,
  status integer,
  failure text,
  primary key (organization_id, webhook_id, id),
  foreign key (organization_id, webhook_id) references webhooks on delete cascade,
  foreign key (organization_id, tablo_id) references tablos on delete cascade
);
comment on column webhook_deliveries.item is
  'Its card, as the change left it. It is null only within the transaction of that change.';
comment on column webhook_deliveries.body is 'Written at the first attempt, so that each later one sends the same.';
comment on column webhook_deliveries.due_at is 'Of the next attempt. Null once it is delivered, or given up.';
create index webhook_deliveries_by_age on webhook_deliveries (organization_id, webhook_id, created_at);
create index webhook_deliveries_due on webhook_deliveries (organization_id, webhook_id, created_at)
  where due_at is not null;
create unique index webhook_deliveries_unfinished
  on webhook_deliveries (organization_id, tablo_id, item_id, webhook_id, event) where item is null;
call confine_to_organization('webhook_deliveries');
call allow_requests('select, insert, update, delete', 'webhook_deliveries');
create policy admins on webhook_deliveries using ((select actor_runs_organization()));

create function has_webhooks() returns boolean
language plpgsql stable security definer set search_path from current as $$
begin
  return exists (select from webhooks where organization_id = actor_organization() and not is_paused);
end $$;

create function feeds_webhooks() returns boolean language sql stable
  return current_setting('tablo.webhooks', true) = 'true';
comment on function feeds_webhooks is
  'A writer sets this only if its organization has a webhook, and then ends with `finish_webhook_deliveries`.';

create function queue_webhook_deliveries() returns trigger
language plpgsql security definer set search_path from current as $$
declare
  changed constant jsonb := to_jsonb(coalesce(new, old));
  event_name constant text := tg_argv[0];
  is_gone constant boolean := event_name like '%.deleted';
begin
  insert into webhook_deliveries (organization_id, webhook_id, event, tablo_id, item_id, item)
  select organization_id, id, event_name, (changed ->> 'tablo_id')::uuid, (changed ->> 'id')::uuid,
    case when is_gone then
      jsonb_build_object('id', changed -> 'id', 'title', coalesce(changed -> 'title', changed -> 'name'))
    end
  from webhooks
  where organization_id = (changed ->> 'organization_id')::uuid and event_name = any (events) and not is_paused
    and (includes_internal or not (is_gone and changed @> '{"internal": true}'))
  on conflict do nothing;
  return null;
end $$;
comment on function queue_webhook_deliveries is
  'The argument is the event. What is deleted has no card any more, so its id and title stand for it.';

do $$
declare
  rule record;
begin
  for rule in select * from (values
    ('task.created', 'tasks', 'insert', 'true'),
    ('task.updated', 'tasks', 'update', 'new.deleted_at is null and (old.title, old.description, old.status,
      old.etape_id, old.assignee_id, old.start_date, old.due_date, old.internal, old.label_ids, old.file_ids,
      old.recurrence) is distinct from (new.title, new.description, new.status, new.etape_id, new.assignee_id,
      new.start_date, new.due_date, new.internal, new.label_ids, new.file_ids, new.recurrence)'),
    ('task.completed', 'tasks', 'update', $w$ old.status <> 'done' and new.status = 'done' $w$),
    ('task.deleted', 'tasks', 'update', 'old.deleted_at is null and new.deleted_at is not null'),
    ('task.restored', 'tasks', 'update', 'old.deleted_at is not null and new.deleted_at is null'),
    ('file.uploaded', 'files', 'update', 'new.version > old.version'),
    ('file.updated', 'files', 'update', 'new.version < old.version
      or (old.name, old.folder_id, old.internal) is distinct from (new.name, new.folder_id, new.internal)'),
    ('file.deleted', 'files', 'update', 'old.deleted_at is null and new.deleted_at is not null'),
    ('file.restored', 'files', 'update', 'old.deleted_at is not null and new.deleted_at is null'),
    ('message.created', 'messages', 'insert', 'true'),
    ('message.updated', 'messages', 'update',
      'not new.deleted and (old.body, old.internal, old.file_ids) <> (new.body, new.internal, new.file_ids)'),
    ('message.deleted', 'messages', 'update', 'new.deleted and not old.deleted'),
    ('comment.created', 'comments', 'insert', 'true'),
    ('comment.updated', 'comments', 'update',
      '(old.body, old.internal, old.file_ids, old.resolved) <> (new.body, new.internal, new.file_ids, new.resolved)'),
    ('comment.deleted', 'comments', 'delete', 'true'),
    ('approval.requested', 'approvals', 'insert', 'true'),
    ('approval.decided', 'approvals', 'update',
      $w$ old.state <> new.state and new.state in ('approved', 'changes_requested') $w$),
    ('approval.withdrawn', 'approvals', 'update',
      $w$ old.state <> new.state and new.state in ('withdrawn', 'superseded') $w$),
    ('request.created', 'requests', 'insert', 'true'),
    ('request.accepted', 'requests', 'update', $w$ old.state <> new.state and new.state = 'accepted' $w$),
    ('request.declined', 'requests', 'update', $w$ old.state <> new.state and new.state = 'declined' $w$)
  ) rules (event, relation, operation, condition) loop
    execute format(
      'create trigger %I after %s on %I for each row when (feeds_webhooks()%s)
       execute function queue_webhook_deliveries(%L)',
      'webhook_' || split_part(rule.event, '.', 2), rule.operation, rule.relation,
      case when rule.condition <> 'true' then ' and (' || rule.condition || ')' end, rule.event);
  end loop;
end $$;

create function webhook_items(tablo uuid, ids uuid[]) returns table (id uuid, item jsonb) language sql stable
begin atomic
  select id, to_jsonb(task) from task_cards where tablo_id = tablo and id = any (ids)
  union all select id, to_jsonb(file) from file_cards where tablo_id = tablo and id = any (ids) and deleted_at is null
  union all select id, to_jsonb(message) from message_cards where tablo_id = tablo and id = any (ids)
  union all select id, to_jsonb(approval) from approval_cards where tablo_id = tablo and id = any (ids)
  union all select id, to_jsonb(request) from request_cards where tablo_id = tablo and id = any (ids)
  union all
  select id, to_jsonb(comment) || jsonb_build_object('title', coalesce(
    (select title from tasks where (tablo_id, tasks.id) = (tablo, subject_id)),
    (select name from files where (tablo_id, files.id) = (tablo, subject_id))))
  from comment_cards where tablo_id = tablo and id = any (ids);
end;
comment on function webhook_items is 'The cards that the actor can see. A comment gets the title of what it is on.';

create function finish_webhook_deliveries(tablo uuid) returns void language plpgsql as $$
declare
  own_role constant text := actor_role();
  own_tablos constant text := current_setting('tablo.tablos', true);
  audience record;
  ids uuid[];
  items jsonb[];
begin
  perform set_config('tablo.role', 'admin', true), set_config('tablo.tablos', array[tablo]::text, true);

  -- An item that is new was not also changed, and a chat hears of one change once.
  delete from webhook_deliveries extra using webhook_deliveries main, webhooks
  where extra.tablo_id = tablo and extra.item is null and extra.event like '%.updated' and main.item is null
    and (main.tablo_id, main.item_id, main.webhook_id) = (tablo, extra.item_id, extra.webhook_id)
    and main.event <> extra.event and webhooks.id = main.webhook_id
    and (format = 'slack' or main.event like '%.created');

  for audience in
    select includes_internal, array_agg(distinct webhook_id) as webhooks, array_agg(distinct item_id) as item_ids
    from webhook_deliveries join webhooks on webhooks.id = webhook_id
    where tablo_id = tablo and item is null group by 1
  loop
    perform set_config('tablo.role', case when audience.includes_internal then 'admin' else 'client' end, true);
    select array_agg(id), array_agg(item) into ids, items from webhook_items(tablo, audience.item_ids);
    perform set_config('tablo.role', 'admin', true);
    update webhook_deliveries delivery set item = seen.item from unnest(ids, items) seen (id, item)
    where (tablo_id, item_id) = (tablo, seen.id) and delivery.item is null and webhook_id = any (audience.webhooks);
  end loop;
  delete from webhook_deliveries where tablo_id = tablo and item is null;

  perform set_config('tablo.role', own_role, true), set_config('tablo.tablos', coalesce(own_tablos, ''), true);
end $$;
comment on function finish_webhook_deliveries is
  'Gives the deliveries of this transaction their cards. For a webhook without internal items it reads them as a '
  'client would, so the same policies decide what leaves. A delivery whose item is hidden is dropped.';

create function queue_access_webhooks() returns trigger
language plpgsql security definer set search_path from current as $$
declare
  event_name constant text := case when new.is_active then 'access.granted' else 'access.revoked' end;
begin
  insert into webhook_deliveries (organization_id, webhook_id, event, tablo_id, item_id, item)
  select organization_id, webhooks.id, event_name, tablo_id, account_id, jsonb_build_object(
    'account_id', account_id, 'person', person, 'email', coalesce(email, ''), 'role', role,
    'is_admin', is_admin and role <> 'guest', 'is_active', new.is_active)
  from webhooks
  join access using (organization_id)
  join people using (organization_id, account_id)
  join persons using (organization_id, account_id)
  left join accounts on accounts.id = account_id
  where (organization_id, tablo_id, account_id) = (new.organization_id, new.tablo_id, new.account_id)
    and event_name = any (events) and not is_paused and (accounts.id is not null or not new.is_active)
    and not (select is_template from tablos where (tablos.organization_id, id) = (new.organization_id, new.tablo_id));
  return null;
end $$;
comment on function queue_access_webhooks is
  'Access also changes outside a tablo, as when an invite is accepted. This waits for the commit, to see it whole.';

create constraint trigger webhook_granted after insert on access initially deferred
  for each row when (new.is_active) execute function queue_access_webhooks();
create constraint trigger webhook_changed after update on access initially deferred
  for each row when (old.is_active <> new.is_active) execute function queue_access_webhooks();

create or replace function erase_client(client uuid)
returns void language plpgsql security definer set search_path from current as $$
begin
    call require_admin();
    delete from accounts where id = client and client_of = actor_organization();
    update people set name = '', avatar_id = null, last_seen_at = null
    where (organization_id, account_id, role) = (actor_organization(), client, 'client');
    delete from invites where (organization_id, account_id, role) = (actor_organization(), client, 'client');
    delete from client_visits where (organization_id, account_id) = (actor_organization(), client);
    delete from reply_addresses where (organization_id, account_id) = (actor_organization(), client)
        and not exists (select from accounts where id = client);
    delete from webhook_deliveries
    where organization_id = actor_organization() and (actor_id = client or strpos(item::text, client::text) > 0)
        and not exists (select from accounts where id = client);
end $$;

call close_to_other_roles(
  'webhooks', 'webhook_deliveries', 'has_webhooks', 'feeds_webhooks', 'queue_webhook_deliveries', 'webhook_items',
  'finish_webhook_deliveries', 'queue_access_webhooks');
