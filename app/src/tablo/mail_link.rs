//! The link from a comment or a message to the mail that it was made from.

use super::OpenTablo;
use crate::prelude::*;

/// Only staff and its author may read the mail.
pub fn mail_link(open: OpenTablo, id: Uuid, is_own: bool) -> Option<AnyView> {
    (is_own || open.is_seen_by_staff()).then(|| whole_mail_link(open.id, id))
}

pub fn whole_mail_link(tablo: Uuid, id: Uuid) -> AnyView {
    view! {
        <a class="mail-link" href=format!("/api/v1/tablo-data/{tablo}/mails/{id}") target="_blank" rel="external">
            {words().whole_email()}
        </a>
    }
    .into_any()
}
