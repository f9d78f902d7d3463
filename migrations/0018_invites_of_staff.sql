-- An invite that gives staff access lasts no longer than its sender's right to send it.

create function may_still_send(invite invites) returns boolean language sql stable as $$
select exists (
  select from people sender
  where (sender.organization_id, sender.account_id) = (invite.organization_id, invite.invited_by) and sender.is_active
    and case sender.role
      when 'owner' then true
      when 'admin' then invite.role <> 'owner'
      when 'member' then exists (
        select from access
        where (access.organization_id, access.tablo_id, access.account_id)
            = (invite.organization_id, invite.tablo_id, invite.invited_by)
          and access.is_active and access.is_admin)
    end)
$$;

create or replace function withdraw_invites() returns trigger
language plpgsql security definer set search_path from current as $$
begin
  update invites set cancelled_at = now()
  where (organization_id, invited_by) = (new.organization_id, new.account_id) and role <> 'client'
    and accepted_at is null and cancelled_at is null and not may_still_send(invites);
  return null;
end $$;
comment on function withdraw_invites is
  'An invite that gives staff access ends with its sender''s right to send it. A client''s stays: their access is the
organization''s doing, and the link is their one way to a password.';
call close_to_other_roles('may_still_send');

create or replace trigger withdraw_invites after update of role, is_active on people
  for each row execute function withdraw_invites();
create trigger withdraw_invites after update on access
  for each row when (old.is_admin and not (new.is_admin and new.is_active)) execute function withdraw_invites();

update invites set cancelled_at = now()
where invited_by is not null and role <> 'client' and accepted_at is null and cancelled_at is null
  and not may_still_send(invites);
