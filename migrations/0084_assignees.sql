-- One lookup for the assignees of a list of tasks.

create function assignees(ids uuid[]) returns person[] language plpgsql stable as $$
begin
  return array(select named_person(person) from persons where account_id = any (ids));
end $$;
call close_to_other_roles('assignees');
