-- Viewing as a client shows a guest no more of that client than the guest could see anyway.

create policy not_for_a_viewing_guest on accounts as restrictive
  using ((select current_setting('tablo.viewer_role', true)) is distinct from 'guest');
comment on policy not_for_a_viewing_guest on accounts is
  'A view runs as the client, who may read their own address. A guest may not.';
