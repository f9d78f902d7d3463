-- One shape for an organization's portal.

create type portal as (
  organization uuid, name text, accent integer, logo_id uuid, locale text, allows_magic_links boolean,
  domain_id uuid, host text);

create function portal_of(organization organizations, domain domains) returns portal language sql immutable as $$
select (
  organization.id, organization.name, organization.accent, organization.logo_id, organization.locale,
  organization.allows_client_magic_links, domain.id, domain.host)::portal
$$;
comment on function portal_of is 'The domain is the active one, or null.';
call close_to_other_roles('portal_of');
