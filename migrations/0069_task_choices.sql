-- The board and the list each have a statement of their own, and share this part.

create function task_choices(tablo uuid) returns table (etapes choice[], people person[], labels label[])
language sql stable
begin atomic
  select array(select (id, title)::choice from etapes where tablo_id = tablo order by position, id),
    array(select named_person(person) from people_of(tablo) order by name = '', sort_key(name)),
    array(
      select label from label_cards
      where actor_is_staff() or id in (select label_id from label_counts where tablo_id = tablo) order by sort_name);
end;
comment on function task_choices is 'What a tablo''s tasks can be filtered by, and given.';
call close_to_other_roles('task_choices');
