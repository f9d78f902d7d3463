-- Only the owner and the request role may touch what is Tablo's.

create procedure close_to_other_roles(variadic names text[]) language plpgsql as $$
declare
  object record;
  grantee oid;
  policy name;
begin
  for object in
    select 'table' as kind, oid::regclass::text as name, oid, relowner as owner, coalesce(relacl, '{}') as privileges,
      relkind = 'r' as is_table, false as is_for_requests
    from pg_class where relnamespace = current_schema()::regnamespace and relname = any (names) and relkind in ('r', 'v')
    union all
    select 'routine', oid::regprocedure::text, oid, proowner, coalesce(proacl, acldefault('f', proowner)),
      false, prokind = 'f' and prorettype <> 'trigger'::regtype
    from pg_proc where pronamespace = current_schema()::regnamespace and proname = any (names)
      and pg_get_userbyid(proowner) = current_user
    union all
    select 'schema', oid::regnamespace::text, oid, nspowner, coalesce(nspacl, '{}'), false, false
    from pg_namespace where nspname = any (names) and nspname = 'graphile_worker'
  loop
    for grantee in
      select distinct granted.grantee from aclexplode(nullif(object.privileges, '{}')) granted
      where granted.grantee not in (object.owner, quote_ident(request_role())::regrole)
    loop
      execute format('revoke all on %s %s from %s cascade',
        object.kind, object.name, case grantee when 0 then 'public' else grantee::regrole::text end);
    end loop;
    if object.is_for_requests then
      execute format('grant execute on function %s to %I', object.name, request_role());
    end if;
    if object.is_table then
      execute format('alter table %s enable row level security', object.name);
      for policy in select polname from pg_policy where polrelid = object.oid and polpermissive loop
        execute format('alter policy %I on %s to %I', policy, object.name, request_role());
      end loop;
    end if;
  end loop;
end $$;
comment on procedure close_to_other_roles is
  'Call it with every new table, view and function, and after adding a policy. Some hosts grant new objects to their own
roles by default, and any role can set the actor that the policies read. It goes by name, because the schema may hold
objects that are not Tablo''s.';

call close_to_other_roles(
  'access', 'account_links', 'accounts', 'activity', 'api_tokens', 'approvals', 'audit_log', 'avatars',
  'calendar_feeds', 'comments', 'domains', 'etapes', 'events', 'file_versions', 'files', 'flashes', 'folders',
  'identities', 'import_drafts', 'invite_links', 'invites', 'logos', 'loose_objects', 'messages', 'notifications',
  'organizations', 'people', 'presences', 'rate_limit_hits', 'read_marks', 'recovery_codes', 'requests', 'sign_ins',
  'tablos', 'task_counts', 'tasks', 'unsubscribe_links', '_sqlx_migrations');

call close_to_other_roles(
  'activity_cards', 'approval_cards', 'comment_cards', 'etape_cards', 'event_cards', 'file_cards', 'folder_cards',
  'incoming_messages', 'message_cards', 'notices', 'persons', 'request_cards', 'searchable', 'tablo_cards',
  'task_cards');

call close_to_other_roles(
  'actor_account', 'actor_is_staff', 'actor_is_team', 'actor_managed_tablos', 'actor_organization', 'actor_role',
  'actor_runs_organization', 'actor_tablos', 'allow_requests', 'announce_change', 'announce_requirement',
  'announce_standing', 'bind_actor', 'clients_of', 'close_to_other_roles', 'confine_to_organization',
  'confine_to_tablo', 'copy_profile_to_people', 'count_tasks', 'end_credentials', 'end_feed', 'enqueue',
  'erase_client', 'feedback', 'fold', 'granted_tablos', 'inherit_from_etape', 'inherit_from_folder',
  'make_creator_admin', 'matching_tasks', 'pass_on_to_entries', 'pass_on_to_feedback', 'pass_on_to_tasks',
  'people_of', 'refuse_changing_record', 'refuse_rewriting', 'request_role', 'require_admin', 'search', 'search_term',
  'search_terms', 'search_words', 'send_notice', 'shares_a_tablo', 'shut_out', 'slug', 'staff_account_for',
  'stamp_revision', 'stand_in_name', 'tablos_administered', 'take_profile_from_account', 'team_of', 'track_version',
  'unread_notices', 'withdraw_approvals', 'withdraw_invites');
