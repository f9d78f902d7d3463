//! The button with which staff remind a client of an approval or a to-do.

use crate::prelude::*;

#[server(endpoint = "ui/remind")]
async fn send_reminder(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::reminders::send(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.reminder_sent()))
}

#[component]
pub fn Remind(tablo: Uuid, id: Uuid) -> impl IntoView {
    view! { <Action to=SendReminder::PATH with=hidden![tablo, id] label=words().remind() class="button" /> }
}
