-- An assignee who has yet to give a name goes by their address.

create function named_person(person person) returns person language sql stable
return case when person.name <> '' then person
  else (person.id, name_or_address(person.id, person.name), person.avatar_id, person.is_client)::person end;
call close_to_other_roles('named_person');

create or replace view task_cards with (security_invoker) as
  select tablo_id, id, title, status, etape_id, assignee_id, due_date, position,
    task_of(tasks, description, etape_title, assignee) as task,
    task_of(tasks, '', etape_title, assignee) as summary
  from tasks, lateral (
    select (select title from etapes where (tablo_id, id) = (tasks.tablo_id, tasks.etape_id)) as etape_title,
      (select named_person(person) from persons where account_id = assignee_id) as assignee) names;
