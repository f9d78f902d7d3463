create table reply_addresses (
  organization_id uuid not null,
  token_hash bytea not null,
  account_id uuid not null,
  tablo_id uuid not null,
  kind text not null,
  item_id uuid not null,
  internal boolean not null,
  expires_at timestamptz not null,
  primary key (organization_id, token_hash),
  foreign key (organization_id, account_id) references people on delete cascade,
  foreign key (organization_id, tablo_id) references tablos on delete cascade
);
comment on table reply_addresses is 'The secret in the `Reply-To` of one mail: whose it is, and what it is about.';
comment on column reply_addresses.internal is 'The mail held something internal, so a reply to it is too.';
create index reply_addresses_by_token on reply_addresses (token_hash);
call confine_to_organization('reply_addresses');

create table replies_received (
  organization_id uuid not null,
  account_id uuid not null,
  mail_hash bytea not null,
  expires_at timestamptz not null,
  primary key (organization_id, account_id, mail_hash),
  foreign key (organization_id, account_id) references people on delete cascade
);
comment on table replies_received is 'Those that were posted or refused, so that neither happens twice.';
call confine_to_organization('replies_received');
call allow_requests('select, insert', 'replies_received');
create policy own on replies_received using (account_id = (select actor_account()));

alter table invites add column mail_id uuid;
comment on column invites.mail_id is 'The `Message-ID` of its latest mail, which a bounce quotes.';
create index invites_by_mail on invites (mail_id) where mail_id is not null;

call close_to_other_roles('reply_addresses', 'replies_received');
