-- A reset waits for every factor, and a change of role ends open invites.

alter table sign_ins add pending_password_hash text;
comment on column sign_ins.pending_password_hash is
  'The password that was chosen by a reset link. It takes effect once this browser has shown the second factor.';

create function end_own_invites() returns trigger language plpgsql security definer set search_path from current as $$
begin
  update invites set cancelled_at = now()
  where organization_id = new.organization_id and email = (select email from accounts where id = new.account_id)
    and role <> 'client' and accepted_at is null and cancelled_at is null;
  return null;
end $$;
comment on function end_own_invites is 'An older invite must not undo a change of role.';
create trigger end_own_invites after update of role on people
for each row when (old.role <> new.role) execute function end_own_invites();
call close_to_other_roles('end_own_invites');
