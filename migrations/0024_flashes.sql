-- Only so many outcomes of plain forms wait at a time.

alter table flashes
  add sender text not null default '',
  add is_from_visitor boolean not null default false;
comment on column flashes.sender is 'An account''s id, or a visitor''s network address.';
create index flashes_by_sender on flashes (sender, expires_at);
create index flashes_from_visitors on flashes (expires_at) where is_from_visitor;
