//! The banner that tells whoever runs the install that it needs them.

use tablo_model::trouble::Trouble;

use crate::prelude::*;

#[component]
pub fn Troubles() -> impl IntoView {
    let (t, boot) = (words(), boot());
    let sentence = |trouble: &Trouble| match trouble {
        Trouble::MailFailing => t.trouble_mail(),
        Trouble::MailboxFailing => t.trouble_mailbox(),
        Trouble::BackupOverdue => t.trouble_backup(),
        Trouble::DiskFull => t.trouble_disk_full(),
        Trouble::StorageNearlyFull => t.trouble_storage(),
    };
    let sentences = boot.troubles.iter().map(sentence).collect::<Vec<_>>().join(" ");
    (!sentences.is_empty()).then(|| {
        view! {
            <p class="banner trouble" role="note">
                <span>
                    <strong>{sentences}</strong>
                    " "
                    {t.trouble_advice()}
                    " "
                    <code>"tablo doctor"</code>
                </span>
            </p>
        }
    })
}
