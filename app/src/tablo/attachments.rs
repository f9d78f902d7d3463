//! The files of a message, a comment or a task. Pictures show in place, and each opens in the viewer.

use tablo_model::file::Attachment;

use super::file_links::{preview_url, viewer_link};
use crate::prelude::*;

/// `beside` is what follows each file, such as a button that removes it.
pub fn attachments(
    tablo: Uuid,
    files: Vec<Attachment>,
    beside: &dyn Fn(&Attachment) -> Option<AnyView>,
) -> Option<AnyView> {
    if files.is_empty() {
        return None;
    }
    let (t, place) = (words(), place());
    let entry = |file: Attachment| {
        let (beside, Attachment { id, name, size, version, is_picture, internal }) = (beside(&file), file);
        let href = viewer_link(place, id);
        let content = if is_picture {
            view! { <img loading="lazy" src=preview_url(tablo, id, version) alt=name /> }.into_any()
        } else {
            view! {
                <Icon of=Glyph::File />
                <span class="truncate">{name}</span>
                <small>{t.size(size.cast_unsigned())}</small>
            }
            .into_any()
        };
        view! {
            <li>
                <a href=href data-noscroll>
                    {content}
                </a>
                {internal_badge(internal)}
                {beside}
            </li>
        }
    };
    let entries = files.into_iter().map(entry).collect_view();
    Some(
        view! {
            <ul class="attachments" aria-label=t.attachments()>
                {entries}
            </ul>
        }
        .into_any(),
    )
}

/// The text of a message or a comment, and its files.
pub fn text_and_files(tablo: Uuid, html: String, files: Vec<Attachment>) -> AnyView {
    if html.is_empty() && files.is_empty() {
        return view! { <p class="muted">{words().file_is_gone()}</p> }.into_any();
    }
    (prose(html), attachments(tablo, files, &|_| None)).into_any()
}
