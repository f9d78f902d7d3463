-- The reasons that earlier migrations give in passing, kept where the picture in schema/ can show them.

comment on function request_role is
  'Work for a signed-in person runs as this role, which owns nothing. It is named after the database''s owner, so that
two installs on one Postgres server share no privileges.';
comment on procedure allow_requests is 'Grants to the request role.';
comment on function actor_organization is
  'The actor is set for each transaction by `bind_actor`. With none set, this and its like are null, and no policy
matches. In a policy, `(select f())` makes Postgres call f once for the query, not for each row.';
comment on procedure confine_to_organization is
  'Every tenant table gets this. A permissive policy must still open it; this one only narrows.';
comment on procedure confine_to_tablo is
  'The policies of a table that holds a tablo''s content. Staff with access do anything; clients with access read the
rows for which `shared` holds.';
comment on function granted_tablos is
  'It reads `access` as its owner; a policy on that table which read it as the actor would recurse.';
comment on function tablos_administered is 'It reads `access` as its owner, as `granted_tablos` does.';
comment on function actor_tablos is
  'A transaction that only reads works this list out once, in place of once for each table that it touches.';
comment on function enqueue is 'Lets a request queue a job in its own transaction, with no rights on the queue.';

comment on table organizations is 'One agency; the tenant.';
comment on function slug is 'Names an organization in a portal''s URL.';
comment on table accounts is
  'A staff account is one per address. A client account is one per address and organization. Only the team reads other
people''s addresses, and no request reads a password''s hash.';
comment on column accounts.totp_step is
  'The time step of the last code that was accepted, so that none is accepted twice.';
comment on table people is
  'An account''s place in an organization. Tenant rows point here, so they cannot name an outsider. It repeats the name
and avatar, so that showing a person never touches the table of addresses, and it outlives the account, so that the
person''s work does.';
comment on column people.is_removed is
  'Someone deactivated keeps their place and can be let back in. Someone removed is only a name on their work.';
comment on column people.has_arrived is
  'False for someone who was added in advance, until they first open the organization. Until then it learns nothing
about their account: not its name or picture, and not its sign-ins elsewhere.';
comment on policy acquaintances on people is
  'Clients and guests know the team and those who share a tablo with them, but not the organization''s other clients.';
comment on function shares_a_tablo is
  'Nearly every statement names people. As a function, this costs only those that meet another client or a guest.';
comment on function become_a_stranger is
  'Someone who leaves is a stranger again, until they next open the organization.';
comment on function shut_out is 'Ends the invites, access and sign-ins of someone who is deactivated or removed.';
comment on function staff_account_for is 'An admin has no rights on accounts beyond this function and `erase_client`.';
comment on table domains is
  'Any number of organizations may claim a host, so that a false claim cannot lock out the true owner. Only one can
prove it.';
comment on column domains.proof is 'What the TXT record must hold. It is public.';
comment on table audit_log is
  'People are named by id, so that erasing a client also takes their name and address out of the log.';
comment on function refuse_rewriting is
  'Binds the table''s owner too. Only the deletion of a whole organization gets past it.';

comment on table sign_ins is 'Sessions. The request role has no rights on them. Their lifetimes are in `sign_ins.rs`.';
comment on column sign_ins.working_in is 'The organization that a staff member is working in.';
comment on column sign_ins.awaits_code is
  'The first factor was right, and the sign-in counts for nothing until the second is.';
comment on column sign_ins.pending_second_factor is
  'The secret and recovery codes that this browser is being shown, until a first code confirms them.';
comment on column sign_ins.domain_id is
  'A sign-in counts only on the host that it was made for, and ends with that domain.';
comment on table account_links is 'One-time links other than invites.';
comment on table identities is 'Who an OpenID provider says that an account is.';
comment on table flashes is 'The outcome of a form that was sent without JavaScript, until the next page shows it.';
comment on column flashes.page is 'The page that may show it, when it holds what was typed there.';
comment on function end_credentials is
  'Tokens and feeds are deleted rather than merely refused, so that letting someone back in does not revive them.';
comment on function end_feed is
  'Deleted rather than merely refused, so that letting someone back in does not revive an old address.';
comment on column calendar_feeds.api_token_id is 'A way in that an API token made ends with that token.';

comment on column tablos.sort_name is
  'A column, because under row-level security a comparison with `lower(name)` cannot use an index.';
comment on table access is 'The grant of one tablo to one account.';
comment on view tablo_cards is
  'Unread messages are counted to 100 and no further. With `coalesce` outside its subquery, row-level security would
keep the comparison off the index.';
comment on function people_of is 'Everyone who can open the tablo.';
comment on function clients_of is 'For staff to choose from.';
comment on function team_of is
  'The staff who were given the tablo or, if there are none, those who run the organization. An SQL function that cannot
be inlined would be planned again for every message.';
comment on table invites is 'An invite to a tablo (for a client or a guest), or to the organization.';
comment on column invites.account_id is 'A client has an account from the start; staff get one when they accept.';
comment on column invites.granted_access is 'Whether cancelling has an access to withdraw.';
comment on column invites.round is
  'Rises on each resend, which kills the links and the queued mail of the rounds before.';
comment on column invites.api_token_id is 'An open invite of staff ends with the API token that sent it.';

comment on function announce_change is
  'Tells the tablo''s open sockets that something changed. The arguments are the kind of news and the column with the
tablo. Clients hear of a row only if they can see it, or could before. A message''s revision lets the sockets of a tablo
share one read of it.';
comment on function announce_access_change is
  'Tells open sockets to check whether they may stay. The argument names the column with the account.';
comment on function announce_requirement is 'Staff who have no second factor must lose their open sockets too.';
comment on table presences is 'One row for each open socket, on any machine. A row that is not renewed lapses.';

comment on column tasks.marked_internal is 'What staff chose for the task itself.';
comment on column tasks.internal is
  'Also counts its étape, and is what the policies read. Triggers keep it, and writers hold the tablo''s lock, so it
cannot drift from `marked_internal`.';
comment on policy shared on tasks is
  'This is why a client cannot see an internal task: no other permissive policy admits a client.';
comment on table task_counts is 'Running totals, so that progress costs the same for ten tasks as for ten thousand.';
comment on view task_cards is
  'Like every view named `…_cards`, it has a table''s own columns, to filter and sort by, and the whole shape as one
value, which lets a page gather its lists in a single statement. They use subqueries where a join would do, so that a
row is looked up only once it has made it onto the page. `summary` leaves out the description, which can be long.';
comment on function matching_tasks is
  'For the long lists. `bare` has neither the étape''s title nor the assignee, which the caller fills in from one list
of each. A filter that is null lets everything through.';
comment on table import_drafts is 'A file between its upload and the click that imports it.';
comment on column events.sorts_at is 'For ordering only: an all-day event has no instant.';

comment on column folders.folder_id is 'The folder that this one is in.';
comment on column folders.internal is 'Inherited as it is for tasks.';
comment on table files is 'Names are not unique: a client''s upload must not collide with a file that they cannot see.';
comment on column files.internal is 'Inherited as it is for tasks.';
comment on column files.version is 'Of the newest version, as is `uploaded_at`.';
comment on column file_versions.content_type is 'Judged from the content, never from what the sender claims.';
comment on function hide_earlier_versions is 'Sharing a file does not share its past.';
comment on table loose_objects is
  'Stored objects that no version owns: uploads under way, and what was purged. A job removes them.';

comment on column messages.key is 'The sender''s own name for the message, which makes a retry harmless.';
comment on column messages.position is 'The revision at which it was written.';
comment on column messages.revision is 'Of its last change.';
comment on function stamp_revision is
  'Writers hold the tablo''s lock, so revisions rise in commit order and a reader can resume after one. They follow the
clock, because gaps in a counter would tell a client how much is said internally.';
comment on trigger announce_withdrawal on messages is
  'A message that turns internal has no frame that a client may get, so their page must load again.';
comment on view incoming_messages is 'What others have written. It is unread from the position in `read_marks` on.';

comment on column comments.internal is 'Also true while the task or file is hidden from clients.';
comment on table approvals is
  'One question to one client. It holds a copy of what was asked about and no foreign key to it, so that the record
outlives the item.';
comment on column approvals.is_current is 'Follows the item: whether it is still at this version.';
comment on column approvals.internal is 'Follows the item: whether it is hidden from clients.';
comment on function pass_on_to_feedback is
  'Keeps the comments and approvals of a task, an étape or a file in step with it.';
comment on function feedback is 'All that is said about one item, and who could join in. Comments come newest first.';
comment on column requests.file_ids is 'Attachments are ordinary files of the tablo.';

comment on table activity is
  'It holds no title: an entry is shown through its subject, and only to those who can see that.';
comment on table notifications is
  'Like the activity, it holds no text: it is shown through its subject, and only while the reader can see that.';
comment on column notifications.mail_after is 'Null once it has been mailed, or needs no mail.';
comment on index notifications_of_messages is 'All the unread messages of a tablo share one row.';
comment on function send_notice is
  'Mail waits a little, so that a burst makes one mail and someone who is watching gets none. A discussion that stays
unread is mailed about at most once an hour.';
comment on function unread_notices is 'Every page asks, and mostly there are none. Counted to 100 and no further.';

comment on function fold is
  'Text as it is compared in a search: without case or accents, whatever the database''s locale. A test keeps it alike
with `fold` in Rust.';
comment on function search_term is
  'Each word is filed under its organization, so a search never reads another''s part of the index.';
comment on function search_terms is
  'The indexes on it have a small `gin_pending_list_limit`, because every search reads the whole list of entries that
are yet to be filed.';
comment on view searchable is
  '`rank` is the order of the kinds in the results. Each `terms` must be spelt as in its index.';
comment on function search is
  'Postgres uses no text index under row-level security. So this finds the ids as the owner, by the same rules, and the
caller then reads each row as the actor. `is true` keeps the planner on the text indexes.';

comment on function bind_actor is
  'Called with each `begin`, so that each transaction stands on the actor as they are when it begins. Its plans are
kept, which those of a statement that is sent as text are not. With no expected role it takes the one that the person
has now.';
comment on function may_still_send is 'Whether the sender has the role, or runs the tablo, that this invite takes.';
comment on trigger skip_repeats on audit_log is 'What can be repeated at no cost must not grow the log without bound.';
comment on function count_hit is
  'Counts the hit and returns null, or returns when the limit will have room again. It runs as the owner, so that a limit
can be counted in a request''s own transaction.';
comment on index flashes_by_sender is 'Only so many outcomes wait at a time, for one sender and for all visitors.';
