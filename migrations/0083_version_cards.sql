-- One shape for a version of a file, wherever it is listed.

create view version_cards with (security_invoker) as
select files.tablo_id, file_id, file_versions.version, (
  file_versions.version, size, sha256, (select person from persons where account_id = uploaded_by),
  file_versions.uploaded_at, internal or file_versions.version = any (hidden_versions),
  file_versions.version = any (hidden_versions))::file_version as card
from files join file_versions on (file_versions.tablo_id, file_id) = (files.tablo_id, files.id);
call allow_requests('select', 'version_cards');
call close_to_other_roles('version_cards');
