-- Uploads that go on after they were cut.

alter table loose_objects add multipart_id text;
comment on column loose_objects.multipart_id is 'Of the parts that S3 holds for it, which no listing shows.';

create table uploads (
  organization_id uuid not null,
  tablo_id uuid not null,
  id uuid not null,
  account_id uuid not null,
  length bigint not null,
  metadata text not null,
  progress jsonb not null,
  file_id uuid,
  expires_at timestamptz not null,
  writer uuid,
  writer_seen_at timestamptz not null default 'epoch',
  is_wanted boolean not null default false,
  primary key (organization_id, tablo_id, id),
  foreign key (organization_id, tablo_id) references tablos on delete cascade,
  foreign key (account_id) references accounts on delete cascade
);
comment on table uploads is 'Those that speak tus. The id is also that of the object, which is loose until it is a file.';
comment on column uploads.metadata is 'The header Upload-Metadata, which has its name and its place.';
comment on column uploads.progress is 'What is safely stored, and the state of its SHA-256.';
comment on column uploads.file_id is 'Once it is a file. The row stays, for a sender who never got the last answer.';
comment on column uploads.writer is 'The one request that may add to it.';
comment on column uploads.is_wanted is 'Another request asks the writer to save what it has, and to stop.';
create index uploads_by_account on uploads (account_id);
call confine_to_tablo('uploads', 'true');
call allow_requests('select, insert, update, delete', 'uploads');
create policy contributing on uploads using (true);
create policy own on uploads as restrictive using (account_id = (select actor_account()));

create function uploading_bytes(at timestamptz)
returns bigint language sql stable security definer set search_path from current
  return (select coalesce(sum(length), 0) from uploads
    where organization_id = actor_organization() and file_id is null and expires_at > at and exists (
      select from people
      where (organization_id, account_id) = (uploads.organization_id, uploads.account_id) and is_active
        and (role in ('owner', 'admin') or exists (
          select from access
          where (organization_id, tablo_id, account_id) = (uploads.organization_id, uploads.tablo_id, uploads.account_id)
            and is_active))));
comment on function uploading_bytes is 'Without the uploads of those who have lost access, which nobody could end.';
call close_to_other_roles('uploads', 'uploading_bytes');
