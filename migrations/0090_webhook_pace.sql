-- A receiver can ask for a wait, a failing one is marked, and a chat hears of many items in one sentence.

alter table webhooks add waits_until timestamptz not null default 'epoch', add is_failing boolean not null default false;
comment on column webhooks.waits_until is 'The receiver has asked, by Retry-After, to be sent nothing before this.';
comment on column webhooks.is_failing is 'Its latest attempt failed.';

update webhooks set is_failing = true where (
  select failure is not null from webhook_deliveries
  where (organization_id, webhook_id) = (webhooks.organization_id, webhooks.id) and attempted_at is not null
  order by attempted_at desc limit 1);

create function merge_chat_deliveries(tablo uuid) returns void language plpgsql as $$
declare
  merged record;
begin
  for merged in
    select array_agg(row_id order by count desc) as row_ids, max(count) as count
    from (select delivery.ctid as row_id, webhook_id, event, count(*) over (partition by webhook_id, event) as count
      from webhook_deliveries delivery join webhooks on webhooks.id = webhook_id
      where format = 'slack' and tablo_id = tablo and delivery.created_at >= now()
        and delivery.xmin = pg_current_xact_id()::xid and event ~ '^(task|file|approval)\.') own
    group by webhook_id, split_part(event, '.', 1) having max(count) > 1
  loop
    delete from webhook_deliveries where ctid = any (merged.row_ids[2:]);
    update webhook_deliveries set item = item || jsonb_build_object('count', merged.count)
    where ctid = merged.row_ids[1];
  end loop;
end $$;
comment on function merge_chat_deliveries is
  'Of what this transaction did to many items, a chat gets the commonest event once, with their `count` in its item.';
call close_to_other_roles('merge_chat_deliveries');

create or replace function finish_webhook_deliveries(tablo uuid)
returns void language plpgsql as $$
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
  perform merge_chat_deliveries(tablo);

  perform set_config('tablo.role', own_role, true), set_config('tablo.tablos', coalesce(own_tablos, ''), true);
end $$;
