//! Making a stored object a file of a tablo, or the next version of one.

use tablo_formats::text;
use tablo_model::Refusal;
use tablo_model::file::{File, Format, VersionOptions};
use tablo_model::overview::Deed;
use unicode_normalization::UnicodeNormalization;
use uuid::Uuid;

use super::upload::Stored;
use super::{folders, formats, links, quota, resumable};
use crate::Result;
use crate::changes::activity;
use crate::platform::error::require;
use crate::tenancy::tablos::Workspace;

/// Where an upload goes.
#[derive(Default, Clone, serde::Deserialize, schemars::JsonSchema)]
#[serde(default)]
pub struct Placement {
    pub folder_id: Option<Uuid>,
    /// Folders below that one, as in `Photos/Shop`. Those that are missing are made.
    pub path: String,
    pub internal: bool,
    /// Numbers a name that is taken, as in `image (2).jpg`, in place of adding a version. For a client, it always does.
    pub keep_both: bool,
    /// The message, comment or task that it is attached to.
    #[serde(skip)]
    pub uploaded_with: Option<Uuid>,
}

/// Makes the object the first version of a new file, or the next of the file with its name.
pub async fn place(workspace: &mut Workspace, placement: &Placement, stored: Stored) -> Result<Uuid> {
    require(!placement.internal || workspace.may.edit, Refusal::Forbidden)?;
    let tablo = workspace.tablo;
    folders::require_known(workspace, placement.folder_id).await?;
    let folder = folders::along(workspace, placement).await?;
    let may_revise = workspace.may.edit && !placement.keep_both;
    let name = match namesake(workspace, folder, &stored.name, placement.internal).await? {
        None if may_revise => stored.name.clone(),
        Some(existing) if may_revise => {
            let file = super::read_one(workspace, existing).await?;
            if file.url.is_some() == stored.url.is_some() {
                return revise(workspace, &file, stored, &VersionOptions::default()).await.map(|()| existing);
            }
            free_name(workspace, folder, &stored.name, file.internal).await?
        }
        _ => free_name(workspace, folder, &stored.name, placement.internal).await?,
    };
    let id = Uuid::now_v7();
    sqlx::query!(
        "insert into files (organization_id, tablo_id, id, folder_id, name, marked_internal, uploaded_with, uploaded_at)
        values (actor_organization(), $1, $2, $3, $4, $5, $6, $7)",
        tablo,
        id,
        folder,
        name, placement.internal, placement.uploaded_with, workspace.actor.backend.now(),
    )
    .execute(&mut *workspace.tx)
    .await?;
    add_version(workspace, id, stored, &VersionOptions::default()).await.map(|()| id)
}

pub(super) async fn revise(
    workspace: &mut Workspace,
    file: &File,
    stored: Stored,
    options: &VersionOptions,
) -> Result<()> {
    if links::is_unchanged(file, &stored, options) {
        return Ok(());
    }
    add_version(workspace, file.id, stored, options).await
}

async fn add_version(workspace: &mut Workspace, file: Uuid, stored: Stored, options: &VersionOptions) -> Result<()> {
    if stored.is_resumable {
        resumable::claim(workspace, stored.object, file).await?;
    }
    quota::require_room(workspace, stored.size.cast_unsigned()).await?;
    sqlx::query!(
        "insert into file_versions (organization_id, tablo_id, file_id, version, object_id, size, sha256, content_type,
            uploaded_by, uploaded_at, is_unread, url, note)
        select organization_id, tablo_id, id,
            case when $11 then (select min(taken) from unnest(hidden_versions || 0) taken) - 1
                else greatest(version, deleted_version) + 1 end,
            $3, $4, $5, $6, actor_account(), $7, $8, $9, $10
        from files where (tablo_id, id) = ($1, $2)",
        workspace.tablo,
        file,
        stored.object.id,
        stored.size,
        stored.sha256,
        stored.content_type,
        workspace.actor.backend.now(),
        formats::of(&stored.name, stored.content_type) == Format::Pdf,
        stored.url,
        options.note,
        options.internal,
    )
    .execute(&mut *workspace.tx)
    .await?;
    if options.internal { Ok(()) } else { activity::record(workspace, Deed::UploadedFile, file).await }
}

/// `name`, or if that is taken `name (2)` and so on. Internal files count only `among_internal`, because the number
/// would tell a client of them.
pub(super) async fn free_name(
    workspace: &mut Workspace,
    folder: Option<Uuid>,
    name: &str,
    among_internal: bool,
) -> Result<String> {
    let taken = sqlx::query_scalar!(
        r#"select normalize(name) as "name!" from files
        where tablo_id = $1 and (folder_id = $2 or (folder_id is null and $2 is null)) and deleted_at is null
            and starts_with(normalize(name), normalize($3)) and (not internal or $4)"#,
        workspace.tablo,
        folder,
        name.rsplit_once('.').map_or(name, |(stem, _)| stem),
        among_internal,
    )
    .fetch_all(&mut *workspace.tx)
    .await?;
    let mut names = (1..).map(|number| text::numbered(name, number));
    Ok(names.find(|name| !taken.contains(&name.nfc().collect())).unwrap_or_default())
}

/// The file with this name in this folder. macOS spells accents differently from other systems, so names are
/// compared in one normal form. Where a shared and an internal file have the name, the internal one is the safe guess.
pub(super) async fn namesake(
    workspace: &mut Workspace,
    folder: Option<Uuid>,
    name: &str,
    only_internal: bool,
) -> Result<Option<Uuid>> {
    let found = sqlx::query_scalar!(
        "select id from files
        where tablo_id = $1 and (folder_id = $2 or (folder_id is null and $2 is null)) and deleted_at is null
            and normalize(name) = normalize($3) and (internal or not $4)
        order by internal desc, uploaded_at desc limit 1",
        workspace.tablo,
        folder,
        name,
        only_internal,
    );
    Ok(found.fetch_optional(&mut *workspace.tx).await?)
}
