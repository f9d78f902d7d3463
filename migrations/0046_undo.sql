-- A change can be undone.

create table undos (
  organization_id uuid not null,
  tablo_id uuid not null,
  id uuid not null,
  account_id uuid not null,
  steps jsonb not null,
  expires_at timestamptz not null,
  primary key (organization_id, tablo_id, id),
  foreign key (organization_id, tablo_id) references tablos (organization_id, id) on delete cascade
);
comment on table undos is 'What a change did, for the person who made it to take it back.';
call confine_to_tablo('undos', 'false');
create policy own on undos as restrictive using (account_id = (select actor_account()));
call allow_requests('select, insert, delete', 'undos');
call close_to_other_roles('undos');
