use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::account::Person;
use crate::approval::ApprovalState;
use crate::page::Page;
use crate::patch::{Clearable, clearable};

/// Every folder of a tablo has to fit in a menu.
pub const FOLDER_LIMIT: u32 = 1000;

words! {
    /// How a file can be shown without downloading it.
    #[derive(Default)]
    Format {
        Picture = "picture",
        Pdf = "pdf",
        Video = "video",
        Audio = "audio",
        Text = "text",
        Link = "link",
        #[default] Other = "other",
    }
}

words! {
    /// Why a picture, a PDF or one of its pages cannot be drawn.
    DrawingFault { Damaged = "damaged", Locked = "locked", TooHeavy = "too_heavy", NoProgram = "no_program" }
}

words! {
    /// `small` is for a list, `large` for reading, and `sharp` for zooming in.
    PictureSize { Small = "small", Large = "large", Sharp = "sharp" }
}

/// A file, described by the newest version that the reader can see.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct File {
    pub id: Uuid,
    pub name: String,
    pub folder_id: Option<Uuid>,
    pub size: i64,
    pub version: i32,
    pub sha256: String,
    pub is_image: bool,
    #[serde(default)]
    pub format: Format,
    pub uploaded_by: Option<Person>,
    pub uploaded_at: Moment,
    /// Hidden from clients, by its own mark or by a folder's.
    pub internal: bool,
    pub marked_internal: bool,
    pub deleted_at: Option<Moment>,
    /// Of this version: the first of `declined`, `changes_requested`, `waiting` and `approved` that holds for anyone.
    pub approval: Option<ApprovalState>,
    /// The clients who have yet to answer.
    pub waits_for: Vec<Person>,
    /// Of a link.
    pub url: Option<String>,
    /// For staff, the `version` of its newest draft.
    pub draft: Option<i32>,
}

/// The name under which a file is downloaded. A link is saved as a shortcut.
pub fn saved_name(name: &str, format: Format) -> String {
    if format == Format::Link { format!("{name}.url") } else { name.to_owned() }
}

/// Of a link's address, which the server has put into its normal form.
pub fn host_of(url: &str) -> &str {
    url.split('/').nth(2).and_then(|authority| authority.rsplit('@').next()).unwrap_or_default()
}

/// Whether a version's number is that of a draft.
pub fn is_draft(version: i32) -> bool {
    version < 0
}

/// What goes with a new version. Only staff can set any of it.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct VersionOptions {
    /// Keeps it as a draft, of which clients see nothing.
    pub internal: bool,
    /// Asks those of the last round about it, unless it is hidden from them.
    pub ask_again: bool,
    /// What has changed.
    pub note: String,
}

/// Hides a version from clients, or shares it.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct VersionChange {
    pub internal: bool,
    /// When it is shared, asks those of the last round about it.
    #[serde(default)]
    pub ask_again: bool,
    /// For a draft that is shared. It replaces the note that the draft came with.
    pub note: Option<String>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewLink {
    pub name: String,
    /// It begins with `http://` or `https://`.
    pub url: String,
    pub folder_id: Option<Uuid>,
    #[serde(default)]
    pub internal: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "file_version"))]
pub struct FileVersion {
    /// From 1. A draft has a negative number until it is shared.
    pub version: i32,
    pub size: i64,
    pub sha256: String,
    pub uploaded_by: Option<Person>,
    pub uploaded_at: Moment,
    /// Hidden from clients, by its own mark or with the file.
    #[serde(default)]
    pub internal: bool,
    #[serde(default)]
    pub marked_internal: bool,
    /// What has changed.
    pub note: String,
    /// Of a link.
    pub url: Option<String>,
}

/// A file of the tablo, on a message, a comment or a task.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "attachment"))]
pub struct Attachment {
    pub id: Uuid,
    pub name: String,
    pub size: i64,
    pub version: i32,
    pub is_picture: bool,
    pub internal: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema, sqlx::Type), sqlx(type_name = "folder"))]
pub struct Folder {
    pub id: Uuid,
    pub name: String,
    pub parent_id: Option<Uuid>,
    pub internal: bool,
    pub marked_internal: bool,
}

/// Renames, moves or marks a file or a folder.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(default)]
pub struct EntryChange {
    pub name: Option<String>,
    #[serde(deserialize_with = "clearable", alias = "parent_id")]
    pub folder_id: Clearable<Uuid>,
    pub internal: Option<bool>,
}

/// Which files a list holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FileScope {
    All,
    /// `None` is the top level.
    In(Option<Uuid>),
    Trash,
}

/// What the Files tab is narrowed to. With any of these, it looks in every folder.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FileFilter {
    /// Text that the name contains.
    pub q: Option<String>,
    pub approval: Option<ApprovalState>,
    pub internal: Option<bool>,
}

/// The Files tab.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Directory {
    /// All the folders of the tablo, by name.
    pub folders: Vec<Folder>,
    /// Those to list: the open folder's own, or what the filter finds.
    pub listed_folders: Vec<Uuid>,
    /// Only in the trash. The files that went with these are then left out.
    pub deleted_folders: Vec<crate::item::DeletedItem>,
    pub files: Page<File>,
    pub upload_limit: u64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FileDetail {
    /// The viewer is a client who has just uploaded the newest version.
    pub may_take_back: bool,
    /// Nobody but the viewer has uploaded a version of it, so even a client may add one.
    pub is_own: bool,
    /// The versions shown have more than [`PINS_SHOWN`]. The others show with their page of comments.
    pub has_more_pins: bool,
    /// The files before and after it in its folder, by name.
    pub neighbours: (Option<Uuid>, Option<Uuid>),
    pub file: File,
    pub versions: Page<FileVersion>,
    /// Newest first.
    pub drafts: Vec<FileVersion>,
    pub feedback: crate::comment::Feedback,
}

/// The folders from the top level down to `folder`.
pub fn trail(folders: &[Folder], folder: Option<Uuid>) -> Vec<&Folder> {
    let find = |id: Option<Uuid>| folders.iter().find(|folder| Some(folder.id) == id);
    let mut trail: Vec<_> = std::iter::successors(find(folder), |child| find(child.parent_id)).collect();
    trail.reverse();
    trail
}

pub const PINS_SHOWN: usize = 500;

/// The most bytes of a text that the viewer shows.
pub const TEXT_SHOWN: i64 = 200 << 10;

/// Which versions the viewer shows, and which pages of its lists.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ViewerQuery {
    /// By default the newest, or the one that an approval is about.
    pub version: Option<i32>,
    /// Shown beside it.
    pub compare: Option<i32>,
    /// Of a PDF. Its text comes with the answer.
    pub page: Option<i32>,
    pub version_cursor: Option<String>,
    pub comment_cursor: Option<String>,
}

/// A file or an approval, as the viewer shows it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Viewing {
    /// The one that was opened, or else the one that waits for the reader on this file.
    pub approval: Option<crate::approval::ApprovalDetail>,
    /// Absent if the approval is about something else, or about a version that is gone.
    pub file: Option<FileDetail>,
    /// One or two, the older first.
    pub shown: Vec<ShownVersion>,
    /// Of the page that was asked for and of those around it, by version.
    pub page_texts: Vec<(i32, PageText)>,
    /// A PDF that is shown has yet to be read.
    pub awaits_text: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ShownVersion {
    pub version: i32,
    pub format: Format,
    pub size: i64,
    /// Of a PDF. Neither is known before a page has been drawn.
    pub page_count: Option<i32>,
    pub fault: Option<DrawingFault>,
    pub text: Option<String>,
    pub url: Option<String>,
    /// A picture that the browser shows from the file itself, so that it stays exact and can move.
    pub is_shown_as_it_is: bool,
}

/// The width of a page, and also its height, in the units of a [`Placed`].
pub const PAGE_UNITS: i32 = 10_000;

/// What lies unseen over a drawn page, so that it can be selected, read aloud and followed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PageText {
    pub page: i32,
    /// In the order of reading.
    pub lines: Vec<Placed>,
    /// The text of each is its address.
    pub links: Vec<Placed>,
    /// The addresses of the links whose place is not known, such as those on pictures.
    pub other_links: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Placed {
    pub text: String,
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
    /// It runs down the page.
    pub is_turned: bool,
}
