-- Folders, files and their versions. `internal` is inherited as it is for tasks.

create table folders (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    -- The folder that this one is in.
    folder_id uuid,
    name text not null,
    marked_internal boolean not null,
    internal boolean not null default false,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    constraint folders_folder_id foreign key (organization_id, tablo_id, folder_id) references folders on delete cascade
);
create index folders_by_parent on folders (organization_id, tablo_id, folder_id);

-- Names are not unique: a client's upload must not collide with a file that they cannot see.
create table files (
    organization_id uuid not null,
    tablo_id uuid not null,
    id uuid not null,
    folder_id uuid,
    name text not null,
    marked_internal boolean not null,
    internal boolean not null default false,
    -- Of the newest version.
    version integer not null default 0,
    uploaded_at timestamptz not null,
    deleted_at timestamptz,
    sort_name text not null generated always as (lower(name)) stored,
    primary key (organization_id, tablo_id, id),
    foreign key (organization_id, tablo_id) references tablos on delete cascade,
    constraint files_folder_id foreign key (organization_id, tablo_id, folder_id) references folders
);
create index files_by_name on files (organization_id, tablo_id, sort_name, id);
create index files_by_folder on files (organization_id, tablo_id, folder_id, sort_name, id);
create index files_by_upload on files (organization_id, tablo_id, uploaded_at);
create index files_in_trash on files (deleted_at) where deleted_at is not null;

create table file_versions (
    organization_id uuid not null,
    tablo_id uuid not null,
    file_id uuid not null,
    version integer not null,
    object_id uuid not null,
    size bigint not null,
    sha256 text not null,
    -- Judged from the content, never from what the sender claims.
    content_type text not null,
    uploaded_by uuid not null,
    uploaded_at timestamptz not null,
    primary key (organization_id, tablo_id, file_id, version),
    foreign key (organization_id, tablo_id, file_id) references files on delete cascade,
    foreign key (organization_id, uploaded_by) references people
);

-- Stored objects that no version owns: uploads under way, and what was purged. A job removes them.
create table loose_objects (
    organization_id uuid not null,
    object_id uuid not null,
    remove_after timestamptz not null,
    primary key (organization_id, object_id)
);
call confine_to_organization('loose_objects');

create function track_version() returns trigger language plpgsql security definer set search_path from current as $$
begin
    if tg_op = 'INSERT' then
        delete from loose_objects where (organization_id, object_id) = (new.organization_id, new.object_id);
        update files set version = new.version, uploaded_at = new.uploaded_at
        where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.file_id);
    else
        insert into loose_objects values (old.organization_id, old.object_id, '-infinity');
    end if;
    return null;
end $$;
create trigger track after insert or delete on file_versions for each row execute function track_version();

create function inherit_from_folder() returns trigger language plpgsql as $$
begin
    new.internal := new.marked_internal or exists (
        select from folders
        where (organization_id, tablo_id, id) = (new.organization_id, new.tablo_id, new.folder_id) and internal);
    return new;
end $$;
create trigger inherit before insert or update on folders for each row execute function inherit_from_folder();
create trigger inherit before insert or update on files for each row execute function inherit_from_folder();

create function pass_on_to_entries() returns trigger language plpgsql as $$
begin
    update folders set internal = new.internal
    where (organization_id, tablo_id, folder_id) = (new.organization_id, new.tablo_id, new.id);
    update files set internal = new.internal
    where (organization_id, tablo_id, folder_id) = (new.organization_id, new.tablo_id, new.id);
    return null;
end $$;
create trigger pass_on after update on folders
    for each row when (old.internal <> new.internal) execute function pass_on_to_entries();

call confine_to_tablo('folders', 'not internal');
call confine_to_tablo('files', 'not internal and deleted_at is null');
call confine_to_tablo('file_versions',
    'exists (select from files where (files.tablo_id, files.id) = (file_versions.tablo_id, file_versions.file_id))');

create policy clients_upload on files for insert with check (
    not internal
    and (folder_id is null
        or exists (select from folders where (folders.tablo_id, folders.id) = (files.tablo_id, files.folder_id))));
create policy clients_upload on file_versions for insert with check (
    uploaded_by = (select actor_account())
    and exists (select from files where (files.tablo_id, files.id) = (file_versions.tablo_id, file_versions.file_id)));

call allow_requests('select, insert, update, delete', 'folders');
call allow_requests('select, insert, update', 'files');
call allow_requests('select, insert', 'file_versions');

create trigger announce after insert or update or delete on folders
    for each row execute function announce_change('content', 'tablo_id');
create trigger announce after insert or update on files
    for each row execute function announce_change('content', 'tablo_id');
