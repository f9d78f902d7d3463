-- Clients sign in with a code from their mail, and need no password.

alter table account_links add code_hash bytea, add code_tries integer not null default 0;
comment on column account_links.code_hash is
  'Of the six digits that were mailed beside a client''s link: Argon2, and encrypted where the operator gives a key.';

alter table accounts add came_by_mail boolean not null default false;
comment on column accounts.came_by_mail is 'A client who has signed in by a code or a link, before they had a password.';
alter table accounts add has_joined boolean not null
  generated always as (password_hash is not null or came_by_mail) stored;
call allow_requests('select (has_joined)', 'accounts');

create or replace function introduce_client(client uuid, given_name text, given_locale text)
returns void language plpgsql security definer set search_path from current as $$
begin
  update accounts set name = coalesce(given_name, name), locale = coalesce(given_locale, locale)
  where (id, client_of) = (client, actor_organization()) and not has_joined and actor_is_team();
end $$;

create function may_sign_in_by_mail(account uuid, at timestamptz)
returns boolean language sql stable as $$
select may_sign_in(account, at) and exists (
  select from accounts left join organizations on organizations.id = client_of
  where accounts.id = account and (client_of is null or allows_client_magic_links and (has_joined or exists (
    select from invites join tablos on (tablos.organization_id, tablos.id) = (invites.organization_id, tablo_id)
    where (invites.organization_id, account_id) = (client_of, account) and accepted_at is null
      and cancelled_at is null and expires_at > at and deleted_at is null))))
$$;
comment on function may_sign_in_by_mail is
  'Staff may. A client may where their organization allows it, if they have joined or have a live invite.';
call close_to_other_roles('may_sign_in_by_mail');
