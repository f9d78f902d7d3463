-- What drawing a PDF has found out about it.

alter table file_versions add page_count integer, add pdf_fault text;
comment on column file_versions.page_count is 'Of a PDF, once a page of it has been drawn.';
comment on column file_versions.pdf_fault is 'Why no page of a PDF can be drawn, so that it is not tried again.';

alter table loose_objects add page_count integer;
comment on column loose_objects.page_count is 'How many drawn pages may lie beside it, in a store that cannot be listed.';

create or replace function track_version()
returns trigger language plpgsql security definer set search_path from current as $$
begin
  if tg_op = 'INSERT' then
    delete from loose_objects where (organization_id, object_id) = (new.organization_id, new.object_id);
    update files set version = new.version, uploaded_at = new.uploaded_at
    where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.file_id);
  else
    insert into loose_objects values (old.organization_id, old.object_id, '-infinity', old.page_count);
  end if;
  return null;
end $$;
