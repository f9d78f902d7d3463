-- An entry of the audit log keeps its detail as data too.

alter table audit_log add facts jsonb;
comment on column audit_log.facts is 'What `detail` says in English, for screens to word. Older entries have none.';
