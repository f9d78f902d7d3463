-- Work that grew faster than its input.

-- Deleting a row looks for what refers to it. Without an index, that reads the whole table each time.
create index accounts_by_client_of on accounts (client_of) where client_of is not null;
create index accounts_by_default_organization on accounts (default_organization) where default_organization is not null;
create index activity_by_etape on activity (organization_id, tablo_id, etape_id) where etape_id is not null;
create index activity_by_event on activity (organization_id, tablo_id, event_id) where event_id is not null;
create index api_tokens_by_account on api_tokens (organization_id, account_id);
create index calendar_feeds_by_account on calendar_feeds (organization_id, account_id);
create index calendar_feeds_by_token on calendar_feeds (organization_id, api_token_id) where api_token_id is not null;
create index client_visits_by_account on client_visits (organization_id, account_id);
create index invites_by_account on invites (organization_id, account_id);
create index label_counts_by_tablo on label_counts (organization_id, tablo_id);
create index notifications_by_tablo on notifications (organization_id, tablo_id, account_id);
create index passkey_challenges_by_account on passkey_challenges (account_id) where account_id is not null;
create index read_marks_by_account on read_marks (organization_id, account_id);
create index reminders_by_account on reminders (organization_id, account_id);
create index reply_addresses_by_account on reply_addresses (organization_id, account_id);
create index reply_addresses_by_tablo on reply_addresses (organization_id, tablo_id);
create index sign_ins_by_handoff_domain on sign_ins (handoff_domain_id) where handoff_domain_id is not null;
create index sign_ins_by_organization on sign_ins (working_in) where working_in is not null;
create index task_views_by_account on task_views (organization_id, account_id);
create index webhook_deliveries_by_tablo on webhook_deliveries (organization_id, tablo_id, created_at);
create index webhooks_by_token on webhooks (organization_id, token_id) where token_id is not null;

-- No statement here joins deliveries to deliveries or to cards. The planner takes a table that has just grown for a
-- small one, and would pair each row with each.
create or replace function finish_webhook_deliveries(tablo uuid)
returns void language plpgsql as $$
declare
  own_role constant text := actor_role();
  own_tablos constant text := current_setting('tablo.tablos', true);
  batch record;
  cards jsonb;
begin
  perform set_config('tablo.role', 'admin', true), set_config('tablo.tablos', array[tablo]::text, true);
  -- The plans that this connection keeps may be for a handful of rows.
  if exists (select from webhook_deliveries where tablo_id = tablo and item is null offset 50) then
    set local plan_cache_mode = force_custom_plan;
  end if;

  -- An item that is new was not also changed, and a chat hears of one change once.
  delete from webhook_deliveries where ctid = any (array(
    select row_id from (
      select delivery.ctid as row_id, event, format, count(*) over one_item as events,
        bool_or(event like '%.created') over one_item as is_new
      from webhook_deliveries delivery join webhooks on webhooks.id = webhook_id
      where tablo_id = tablo and item is null window one_item as (partition by webhook_id, item_id)) queued
    where event like '%.updated' and events > 1 and (format = 'slack' or is_new)));

  for batch in
    select includes_internal, array_agg(row_id) as row_ids, array_agg(distinct item_id) as item_ids
    from (select includes_internal, delivery.ctid as row_id, item_id, row_number() over (order by item_id) as number
      from webhook_deliveries delivery join webhooks on webhooks.id = webhook_id
      where tablo_id = tablo and item is null) queued
    group by includes_internal, number / 2000
  loop
    perform set_config('tablo.role', case when batch.includes_internal then 'admin' else 'client' end, true);
    select jsonb_object_agg(id, item) into cards from webhook_items(tablo, batch.item_ids);
    perform set_config('tablo.role', 'admin', true);
    update webhook_deliveries set item = cards -> item_id::text where ctid = any (batch.row_ids);
  end loop;
  delete from webhook_deliveries where tablo_id = tablo and item is null;
  perform merge_chat_deliveries(tablo);

  perform set_config('tablo.role', own_role, true), set_config('tablo.tablos', coalesce(own_tablos, ''), true);
end $$;

create or replace function current_etape(tablo uuid, today date)
returns table(id uuid, title text) language sql stable
begin atomic
  -- They are put in order first, so that the search ends at the first that is open.
  select id, title
  from (select id, title, due_date, position from etapes where tablo_id = tablo order by position, id offset 0) etapes
  where coalesce(
    (select bool_or(status <> 'done') from task_counts where tablo_id = tablo and etape_id = etapes.id and tasks > 0),
    due_date >= today, true)
  order by position, id limit 1;
end;
