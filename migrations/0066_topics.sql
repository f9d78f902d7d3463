-- Tells the tablo's open sockets that something changed. The arguments are the kind of news and the column with the
-- tablo. Clients hear of a row only if they can see it, or could before. A message's revision lets the sockets of a
-- tablo share one read of it, and the table's name lets a screen load only what has changed.
create or replace function announce_change() returns trigger language plpgsql as $$
declare
    before constant jsonb := to_jsonb(old);
    after constant jsonb := to_jsonb(new);
    staff_only constant boolean := coalesce(tg_argv[2] = 'staff_only', false) or (
        (before is null or before @> '{"internal": true}') and (after is null or after @> '{"internal": true}'));
begin
    perform pg_notify('tablo', json_build_object(
        'kind', tg_argv[0], 'tablo', coalesce(after, before) -> tg_argv[1], 'staff_only', staff_only,
        'revision', after -> 'revision', 'table', tg_table_name)::text);
    return null;
end $$;
