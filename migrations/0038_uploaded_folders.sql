-- An upload can name the folders that it goes into.

create function folder_for_upload(tablo uuid, parent uuid, wanted text, is_internal boolean, at_most integer)
returns uuid language plpgsql security definer set search_path from current as $$
declare
  folder uuid;
begin
  if (actor_runs_organization() or tablo = any (actor_tablos())) is not true or (is_internal and not actor_is_staff())
    or exists (
      select from folders
      where (organization_id, tablo_id, id) = (actor_organization(), tablo, parent) and internal and not actor_is_staff())
  then
    raise insufficient_privilege;
  end if;

  select id into folder from folders
  where (organization_id, tablo_id) = (actor_organization(), tablo) and folder_id is not distinct from parent
    and lower(normalize(name)) = lower(normalize(wanted)) and (actor_is_staff() or not internal)
  order by internal desc limit 1;
  if not found then
    insert into folders (organization_id, tablo_id, id, folder_id, name, marked_internal)
    select actor_organization(), tablo, gen_random_uuid(), parent, wanted, is_internal
    from folders where (organization_id, tablo_id) = (actor_organization(), tablo) having count(*) < at_most
    returning id into folder;
  end if;
  return folder;
end $$;
comment on function folder_for_upload is
  'The folder of this name that the actor can see, made if need be; null if the tablo has no room for another. It is the
only way in which a client makes one.';
call close_to_other_roles('folder_for_upload');
