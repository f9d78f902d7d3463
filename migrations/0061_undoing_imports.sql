create function drop_unused_labels(ids uuid[]) returns void
language sql security definer set search_path from current as $$
delete from labels
where organization_id = actor_organization() and actor_is_team() and id = any (ids)
  and not exists (
    select from label_counts
    where (label_counts.organization_id, label_id) = (labels.organization_id, labels.id) and tasks > 0)
$$;
comment on function drop_unused_labels is
  'As the owner, because a label may be in use in a tablo that the actor cannot open.';
call close_to_other_roles('drop_unused_labels');
