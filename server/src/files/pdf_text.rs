//! The job that reads the text of each new PDF, for the viewer and for search.

use tablo_model::Refusal;
use tablo_model::file::{DrawingFault, PageText};
use uuid::Uuid;

use super::download::Version;
use super::previews;
use crate::platform::drawing::{Turn, fault_of, find_program, pdf};
use crate::{Backend, Error, Result};

/// Also the name of its queue, so that it runs once at a time and keeps no mail waiting.
pub const JOB: &str = "read_pdfs";
/// Between two batches, a thumbnail can have its turn.
const PAGES_AT_ONCE: i32 = 50;
/// By then it is the store that is failing, not a file.
const FAILURES_BEFORE_GIVING_UP: usize = 10;

/// Organizations take turns, each with its newest, so that a backlog keeps no new upload waiting. What fails is left
/// for the next run.
pub async fn read_unread(backend: &Backend) -> Result<()> {
    if find_program(&backend.settings, pdf::PROGRAM).is_none() {
        return Ok(());
    }
    let (mut failed, mut last_served) = (Vec::new(), Uuid::max());
    loop {
        let Some(version) = next_unread(backend, last_served, &failed).await? else {
            if last_served.is_max() {
                return Ok(());
            }
            last_served = Uuid::max();
            continue;
        };
        last_served = version.organization_id;
        let Err(error) = read(backend, &version).await else { continue };
        failed.push(version.object().id);
        if failed.len() == FAILURES_BEFORE_GIVING_UP {
            return Err(error);
        }
        tracing::warn!(file = %version.file_id, "the text of a PDF will be read later: {error}");
    }
}

/// Of the organization whose id is the next below `after`.
async fn next_unread(backend: &Backend, after: Uuid, except: &[Uuid]) -> Result<Option<Version>> {
    let next = sqlx::query_as!(
        Version,
        r#"select '' as "name!", version as number, organization_id, tablo_id, file_id, object_id, size, sha256,
               content_type, page_count, pdf_fault as "pdf_fault: DrawingFault"
           from file_versions where is_unread and organization_id < $1 and object_id <> all ($2)
           order by organization_id desc, uploaded_at desc limit 1"#,
        after,
        except,
    );
    Ok(next.fetch_optional(&backend.system).await?)
}

async fn read(backend: &Backend, version: &Version) -> Result<()> {
    match read_pages(backend, version).await {
        // It would fail again. The pages that were read so far still count.
        Err(error) if fault_of(&error).is_some_and(|fault| fault != DrawingFault::NoProgram) => {}
        Err(Error::Storage(object_store::Error::NotFound { .. }) | Error::Refused(Refusal::NotFound)) => {}
        outcome => outcome?,
    }
    sqlx::query!(
        "update file_versions set is_unread = false, words = search_words_of_pdf($1, $2, $3, $4)
         where (organization_id, tablo_id, file_id, version) = ($1, $2, $3, $4)",
        version.organization_id,
        version.tablo_id,
        version.file_id,
        version.number,
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}

async fn read_pages(backend: &Backend, version: &Version) -> Result<()> {
    let turn = async || Turn::behind_readers(&backend.settings, version.organization_id).await;
    let (source, outline) = previews::open_pdf(backend, version, &turn().await?, pdf::PAGE_LIMIT).await?;
    for first in (1..=outline.page_count).step_by(PAGES_AT_ONCE as usize) {
        let pages = first..=outline.page_count.min(first + PAGES_AT_ONCE - 1);
        let texts = pdf::read_text(&turn().await?, &source, &outline, pages).await?;
        store(backend, version, &texts).await?;
    }
    Ok(())
}

async fn store(backend: &Backend, version: &Version, pages: &[PageText]) -> Result<()> {
    let text_of = |page: &PageText| page.lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>().join("\n");
    sqlx::query!(
        "insert into pdf_pages
         select organization_id, tablo_id, file_id, version, (layout -> 'page')::integer, text, layout
         from file_versions, unnest($5::text[], $6::jsonb[]) pages (text, layout)
         where (organization_id, tablo_id, file_id, version) = ($1, $2, $3, $4) on conflict do nothing",
        version.organization_id,
        version.tablo_id,
        version.file_id,
        version.number,
        &pages.iter().map(text_of).collect::<Vec<_>>(),
        &pages.iter().map(serde_json::to_value).collect::<Result<Vec<_>, _>>()?,
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}
