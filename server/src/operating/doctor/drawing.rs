//! Tries the programs that draw files, confined as the server would run them.

use std::path::Path;

use anyhow::anyhow;
use tablo_model::file::PictureSize;

use super::Finding;
use crate::Result;
use crate::operating::demo::artwork;
use crate::platform::drawing::pictures::{self, Fit};
use crate::platform::drawing::rectangles::Canvas;
use crate::platform::drawing::{Source, Turn, find_program, has_whole_sandbox, pdf};
use crate::platform::settings::Settings;

const SUBJECT: &str = "drawing";

pub async fn drawing(settings: &Settings) -> Vec<Finding> {
    let finding = |outcome: Result<()>, what: &str, package: &str| {
        let outcome = outcome.map(|()| format!("{what} can be drawn"));
        Finding::of(SUBJECT, outcome.map_err(|error| anyhow!("{what} cannot be drawn. Install {package}. ({error})")))
    };
    let mut findings = vec![
        finding(draw_a_pdf(settings).await, "PDFs", "poppler-utils"),
        finding(draw_a_picture(settings).await, "pictures", "libvips-tools"),
    ];
    let poppler = find_program(settings, pdf::PROGRAM);
    let prefix = poppler.as_deref().and_then(|program| program.ancestors().nth(2)).unwrap_or(Path::new("/usr"));
    let lacks = [
        (!prefix.join("share/poppler/cMap").exists(), "some PDFs cannot be drawn. Install poppler-data"),
        (!has_font(settings, "fr").await, "a PDF without fonts of its own shows no text. Install fonts-urw-base35"),
        (!has_font(settings, "ja").await, "Chinese and Japanese text may not show. Install fonts-wqy-microhei"),
        (!has_whole_sandbox(), "the kernel has no Landlock, so the programs that draw could read Tablo's data"),
    ];
    findings.extend(lacks.into_iter().filter(|(is_so, _)| *is_so).map(|(_, text)| Finding::warning(SUBJECT, text)));
    findings
}

async fn draw_a_pdf(settings: &Settings) -> Result<()> {
    let source = Source::of_bytes(&artwork::document(&["Sample"]))?;
    let turn = Turn::wait(settings, uuid::Uuid::nil()).await?;
    let outline = pdf::outline(&turn, &source, 1).await?;
    pdf::draw(&turn, &source, 1, outline.shapes.get(&1).copied().unwrap_or_default(), PictureSize::Small).await?;
    pdf::read_text(&turn, &source, &outline, 1..=1).await.map(drop)
}

async fn draw_a_picture(settings: &Settings) -> Result<()> {
    let picture = Canvas::new(8, 8, [0; 3]).to_png()?;
    pictures::shrink(
        &Turn::wait(settings, uuid::Uuid::nil()).await?,
        &Source::of_bytes(&picture)?,
        "image/png",
        Fit::Square(4),
    )
    .await?;
    Ok(())
}

/// Where fontconfig's programs are not installed, nothing is known against it.
async fn has_font(settings: &Settings, language: &str) -> bool {
    let Some(program) = find_program(settings, "fc-list") else { return true };
    let listed = tokio::process::Command::new(program).arg(format!(":lang={language}")).output().await;
    listed.is_ok_and(|listed| !listed.stdout.is_empty())
}
