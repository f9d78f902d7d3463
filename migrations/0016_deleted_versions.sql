-- Staff can delete a version of a file.

alter table files add deleted_version integer not null default 0;
comment on column files.deleted_version is
  'The highest number of a deleted version. Approvals name versions by number, so none is given out twice.';

call allow_requests('delete', 'file_versions');
