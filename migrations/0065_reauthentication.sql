alter table sign_ins add column reauthenticated_at timestamptz;
comment on column sign_ins.reauthenticated_at is 'When the password was last given again, for a sensitive change.';
