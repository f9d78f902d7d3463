-- A card shows how much of its task's checklist is ticked.

alter table tasks add checklist progress not null default (0, 0)::progress;
comment on column tasks.checklist is 'Counted from the description when it is saved, because lists do not read that.';

-- For what is stored already, a pattern stands in for the Markdown parser.
update tasks set checklist = (
  select (count(*) filter (where box[1] <> ' '), count(*))::progress
  from regexp_matches(
    regexp_replace(description, '```.*?```', '', 'g'),
    '^[ \t>]*(?:[-*+]|\d+[.)])[ \t]+\[([ xX])\](?=[ \t]|$)', 'gn') box)
where description ~ '\[[ xX]\]';

alter type task add attribute checklist progress;
create or replace function task_of(task tasks, description text, etape_title text, assignee person, labels label[])
returns task language sql stable as $$
select (
  task.id, task.title, description, task.status, task.etape_id, etape_title, task.assignee_id, assignee,
  task.start_date, task.due_date, task.internal, task.marked_internal, task.version, task.position,
  attachments_of(task.tablo_id, task.file_ids), task.label_ids, labels, task.checklist)::task
$$;
