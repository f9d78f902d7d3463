-- Someone who was removed and invited again can sign in, in order to accept.

create function may_sign_in(account uuid, at timestamptz) returns boolean language sql stable
return exists (select from people where account_id = account and is_active) or exists (
  select from accounts join invites using (email)
  where accounts.id = account and client_of is null and has_password
    and role <> 'client' and accepted_at is null and cancelled_at is null and expires_at > at);
comment on function may_sign_in is 'The account is active somewhere, or it is staff with an invite to accept.';
call close_to_other_roles('may_sign_in');
