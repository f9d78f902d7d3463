-- Chasing clients.

alter table organizations add sends_reminders boolean not null default true;
call allow_requests('update (sends_reminders)', 'organizations');

create table reminders (
  organization_id uuid not null,
  tablo_id uuid not null,
  subject_id uuid not null,
  account_id uuid not null,
  at timestamptz not null,
  is_automatic boolean not null,
  primary key (organization_id, tablo_id, subject_id, account_id, at),
  foreign key (organization_id, tablo_id) references tablos on delete cascade,
  foreign key (organization_id, account_id) references people on delete cascade
);
comment on table reminders is
  'Who was reminded of which approval or task, and when. Notifications are forgotten after a while, and these are not.';
call confine_to_tablo('reminders', 'false');
call allow_requests('select, insert', 'reminders');
call close_to_other_roles('reminders');
