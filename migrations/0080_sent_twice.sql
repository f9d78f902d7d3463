-- What is sent twice happens once.

create table first_answers (
  key_hash bytea primary key,
  answer bytea,
  expires_at timestamptz not null
);
comment on table first_answers is 'What a request with an idempotency key was answered, for when it comes again.';
comment on column first_answers.answer is
  'Null while the request is under way. It can hold a token, so only the same request decrypts it.';
call close_to_other_roles('first_answers');
