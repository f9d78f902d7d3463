//! One file with all that is said about it, in a single statement, whether it is opened itself or by an approval.

use std::time::Duration;

use futures_util::TryStreamExt;
use tablo_formats::encoding;
use tablo_model::Refusal;
use tablo_model::approval::{Approval, ApprovalDetail};
use tablo_model::file::{
    DrawingFault, FileDetail, FileVersion, Format, PINS_SHOWN, ShownVersion, TEXT_SHOWN, ViewerQuery, Viewing,
};
use tablo_model::page::Paging;
use uuid::Uuid;

use crate::feedback::comments::CommentCard;
use crate::feedback::of_item::FeedbackCard;
use crate::feedback::{approvals, of_item};
use crate::files::{FileCard, formats, versions};
use crate::platform::drawing::{find_program, pdf, pictures};
use crate::platform::error::require;
use crate::platform::markdown;
use crate::platform::paging::Keyset;
use crate::platform::storage::ObjectId;
use crate::tenancy::tablos::Workspace;
use crate::{Actor, Result};

/// A page is waiting, and holds a connection to the database.
const TEXT_PATIENCE: Duration = Duration::from_secs(3);

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "shown_version")]
struct VersionCard {
    version: i32,
    object_id: Uuid,
    size: i64,
    content_type: String,
    page_count: Option<i32>,
    pdf_fault: Option<DrawingFault>,
    url: Option<String>,
}

/// `id` is a file's or an approval's.
pub async fn open(actor: &Actor, tablo: Uuid, id: Uuid, query: ViewerQuery) -> Result<Viewing> {
    let (mut viewing, objects) = read(actor, tablo, id, query).await?;
    for (shown, object) in viewing.shown.iter_mut().zip(objects).filter(|(shown, _)| shown.format == Format::Text) {
        // Without it, the viewer offers the download.
        let start = tokio::time::timeout(TEXT_PATIENCE, start_of(actor, object, shown.size)).await;
        shown.text = start.ok().and_then(Result::ok).and_then(|start| decode(&start));
    }
    Ok(viewing)
}

/// Also returns the object of each version that is shown.
async fn read(actor: &Actor, tablo: Uuid, id: Uuid, query: ViewerQuery) -> Result<(Viewing, Vec<ObjectId>)> {
    let mut workspace = Workspace::to_read(actor, tablo).await?;
    let (versions, comments) =
        (Keyset::new(&Paging::new(20, query.version_cursor), i32::MAX)?, of_item::keyset(actor, query.comment_cursor)?);
    let found = sqlx::query!(
        r#"with asked as (
               select approval, subject_id, id = $2 as is_opened from approval_cards
               where tablo_id = $1
                   and (id = $2 or (subject_id, approver_id, state) = ($2, actor_account(), 'waiting'))
                   and (id = $2 or (approval).kind = 'file')
               limit 1),
           target as (
               select id, folder_id, sort_name, coalesce(
                   (select version from file_versions where (tablo_id, file_id, version) = ($1, files.id, $7)),
                   (select (approval).version from asked where is_opened),
                   seen_version(version, shared_version)) as version
               from files
               where (tablo_id, id) = ($1, coalesce((select subject_id from asked), $2)) and deleted_at is null),
           -- Those of the versions that are shown, and of the last one before that had any.
           pins as (
               select comments.id from target, comments
               where (tablo_id, subject_id) = ($1, target.id) and (pin).version in (target.version, $8, (
                   select max((pin).version) from comments
                   where (tablo_id, subject_id) = ($1, target.id) and (pin).version > 0
                       and ((pin).version < target.version or target.version < 0)))
               order by comments.id desc limit $9)
           select (select approval from asked) as "approval: Approval",
               (select file from file_cards where (tablo_id, id) = ($1, target.id)) as "file: FileCard",
               (select id from files where tablo_id = $1 and folder_id is not distinct from target.folder_id
                    and deleted_at is null and (sort_name, id) < (target.sort_name, target.id)
                order by sort_name desc, id desc limit 1) as previous,
               (select id from files where tablo_id = $1 and folder_id is not distinct from target.folder_id
                    and deleted_at is null and (sort_name, id) > (target.sort_name, target.id)
                order by sort_name, id limit 1) as next,
               is_own_file($1, target.id) as "is_own!",
               case when target.id is not null then feedback($1, target.id, $5, $6) end as "feedback: FeedbackCard",
               array(select comment from comment_cards where tablo_id = $1 and id = any (array(table pins))
                     order by id desc) as "pins!: Vec<CommentCard>",
               array(select comment from comment_cards where tablo_id = $1 and parent_id = any (array(table pins))
                     order by id desc limit 4 * $9) as "replies!: Vec<CommentCard>",
               array(select card from version_cards where (tablo_id, file_id) = ($1, target.id)
                         and version > 0 and version < $3
                     order by version desc limit $4) as "versions!: Vec<FileVersion>",
               array(select card from version_cards where (tablo_id, file_id) = ($1, target.id) and version < 0
                     order by version limit $4) as "drafts!: Vec<FileVersion>",
               array(select (version, object_id, size, content_type, page_count, pdf_fault, url)::shown_version
                     from file_versions where (tablo_id, file_id) = ($1, target.id) and version in (target.version, $8)
                     order by version < 0, abs(version)) as "shown!: Vec<VersionCard>",
               array(select jsonb_build_array(version, layout)
                     from file_versions join pdf_pages using (tablo_id, file_id, version)
                     where (tablo_id, file_id) = ($1, target.id) and version in (target.version, $8)
                         and page between least($10, page_count) - 2 and least($10, page_count) + 2
               ) as "page_texts!",
               exists (select from file_versions where (tablo_id, file_id) = ($1, target.id)
                       and version in (target.version, $8) and is_unread) as "awaits_text!"
           from (select) always left join target on true"#,
        tablo,
        id,
        versions.after,
        versions.rows_to_fetch(),
        comments.after,
        comments.rows_to_fetch(),
        query.version,
        query.compare,
        PINS_SHOWN as i64 + 1,
        query.page.unwrap_or(1).max(1),
    )
    .fetch_one(&mut *workspace.tx)
    .await?;
    require(found.file.is_some() || found.approval.is_some(), Refusal::NotFound)?;

    let file = found.file.zip(found.feedback).filter(|_| !found.shown.is_empty()).map(|(file, feedback)| {
        let (file, mut feedback) = (file.seen_by(actor), feedback.seen_by(actor, &comments));
        let has_more_pins = found.pins.len() > PINS_SHOWN;
        let pins = found.pins.into_iter().take(PINS_SHOWN);
        of_item::add_comments(&mut feedback.comments.items, actor, pins.chain(found.replies));
        let versions = versions.page(found.versions, |version| version.version);
        let in_own_zone =
            |version: FileVersion| FileVersion { uploaded_at: actor.local(version.uploaded_at), ..version };
        FileDetail {
            has_more_pins,
            neighbours: (found.previous, found.next),
            is_own: found.is_own,
            may_take_back: versions::is_clients_own(&workspace.actor, &file) && versions::is_recent(actor, &file),
            versions: versions.map(in_own_zone),
            drafts: found.drafts.into_iter().map(in_own_zone).collect(),
            file,
            feedback,
        }
    });
    let approval = found.approval.map(|approval| {
        let version = found.shown.iter().find(|shown| shown.version == approval.version);
        ApprovalDetail {
            description_html: markdown::to_html(&approval.description),
            has_file: version.is_some(),
            has_preview: version.is_some_and(|shown| formats::has_preview(&shown.content_type, shown.size)),
            approval: approvals::seen_by(actor, approval),
        }
    });
    let name = file.as_ref().map_or("", |detail| &detail.file.name);
    let parts = found.shown.into_iter().map(|card| card.into_parts(name, &workspace.actor));
    let (shown, objects): (Vec<_>, _) = parts.unzip();
    let page_texts = serde_json::from_value(found.page_texts.into())?;
    let awaits_text = found.awaits_text && shown.iter().all(|shown| shown.fault.is_none());
    Ok((Viewing { approval, file, shown, page_texts, awaits_text }, objects))
}

impl VersionCard {
    fn into_parts(self, name: &str, actor: &Actor) -> (ShownVersion, ObjectId) {
        let Self { version, object_id, size, content_type, page_count, pdf_fault, url } = self;
        let format = formats::of(name, &content_type);
        let is_shown_as_it_is = formats::is_shown_as_it_is(&content_type, size);
        let program = match format {
            Format::Pdf => Some(pdf::PROGRAM),
            Format::Picture if !is_shown_as_it_is => Some(pictures::PROGRAM),
            _ => None,
        };
        let lacks_it = program.is_some_and(|program| find_program(&actor.backend.settings, program).is_none());
        let fault = pdf_fault.or(lacks_it.then_some(DrawingFault::NoProgram));
        (
            ShownVersion { version, format, size, page_count, fault, text: None, url, is_shown_as_it_is },
            ObjectId { organization: actor.me.organization_id, id: object_id },
        )
    }
}

async fn start_of(actor: &Actor, object: ObjectId, size: i64) -> Result<Vec<u8>> {
    let range = (size > TEXT_SHOWN).then_some(0..TEXT_SHOWN.cast_unsigned());
    let pieces: Vec<_> = actor.backend.storage.read(object, range).await?.try_collect().await?;
    Ok(pieces.concat())
}

/// As an import would read it.
fn decode(start: &[u8]) -> Option<String> {
    // The cut may have gone through a letter.
    let lost = start.utf8_chunks().last().map_or(0, |end| end.invalid().len());
    let (text, _) = encoding::decode(&start[..start.len() - if start.len() as i64 == TEXT_SHOWN { lost } else { 0 }]);
    (!text.contains('\0')).then_some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_reads_the_same_however_it_was_saved() {
        let utf_16: Vec<u8> = "\u{feff}Café\r\n€".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in ["Café\n€".as_bytes(), "\u{feff}Café\r€".as_bytes(), b"Caf\xe9\r\n\x80", &utf_16] {
            assert_eq!(decode(saved).as_deref(), Some("Café\n€"));
        }
        assert_eq!(decode(b"Caf\xe9").as_deref(), Some("Café"));
        for (code_page, text) in
            [(encoding_rs::GBK, "请确认首页设计方案"), (encoding_rs::WINDOWS_1251, "Пожалуйста, проверьте макет")]
        {
            assert_eq!(decode(&code_page.encode(text).0).as_deref(), Some(text));
        }
        assert_eq!(decode(b"PK\x03\x04\0\0"), None);
        let long = format!("a{}", "é".repeat(TEXT_SHOWN as usize));
        assert!(decode(&long.as_bytes()[..TEXT_SHOWN as usize]).unwrap().starts_with("aéé"));
    }
}
