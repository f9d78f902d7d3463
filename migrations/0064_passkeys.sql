create table passkeys (
  id uuid primary key,
  account_id uuid not null references accounts on delete cascade,
  host text not null,
  credential_id bytea not null,
  credential jsonb not null,
  name text not null,
  created_at timestamptz not null,
  last_used_at timestamptz,
  unique (host, credential_id)
);
comment on column passkeys.host is 'The only one on which it signs in. WebAuthn calls it the relying party.';
comment on column passkeys.credential is 'The public key and its counter, as `webauthn-rs` stores them.';
create index passkeys_by_account on passkeys (account_id);

create table passkey_challenges (
  token_hash bytea primary key,
  account_id uuid references accounts on delete cascade,
  host text not null,
  state jsonb not null,
  expires_at timestamptz not null
);
comment on table passkey_challenges is 'What a browser was asked to sign, under the hash of its cookie. Each works once.';
comment on column passkey_challenges.account_id is 'Of someone who is adding a passkey. Null for a sign-in.';

alter table sign_ins add column passkey_id uuid references passkeys on delete cascade;
comment on column sign_ins.passkey_id is 'The passkey that it showed, which counts as two factors. It ends with that.';
create index sign_ins_by_passkey on sign_ins (passkey_id) where passkey_id is not null;

call close_to_other_roles('passkeys', 'passkey_challenges');
