-- Only an owner in person touches an owner.

alter policy run on people using (
  (select actor_runs_organization()) and (role <> 'owner' or is_removed or (select actor_role()) = 'owner'));
create policy owners_in_person on people as restrictive for update
  using (role <> 'owner' or is_removed or (select actor_token()) is null);
comment on policy owners_in_person on people is 'Revoking a token would not undo a change of owner.';
create policy new_owners_in_person on people as restrictive for insert
  with check (role <> 'owner' or (select actor_token()) is null);
