create type shown_version as (version integer, object_id uuid, size bigint, content_type text, page_count integer,
  pdf_fault text);
