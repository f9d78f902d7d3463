//! The files in a task's dialog.

use tablo_model::file::Attachment;
use tablo_model::task::TaskDetail;

use super::OpenTablo;
use crate::prelude::*;
use crate::tablo::attachments::attachments;

#[server(endpoint = "ui/tasks/detach")]
async fn detach_file(tablo: Uuid, id: Uuid, file: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::tasks::files::detach(&staff()?, tablo, id, file).await?;
    Ok(Done::notice(t.detached()))
}

#[component]
pub fn TaskFiles(open: OpenTablo, detail: RwSignal<TaskDetail>) -> impl IntoView {
    let (t, tablo, id) = (words(), open.id, detail.read().task.id);
    let detach = move |file: &Attachment| {
        open.may_edit().then(|| {
            let (with, label) = (hidden![tablo, id, file = file.id], t.remove_named(&file.name));
            view! { <Action to=DetachFile::PATH with label class="icon-button" icon=Glyph::Close /> }.into_any()
        })
    };
    let may_attach =
        move || open.may_edit() || (open.may.contribute && detail.read().task.assignee_id == Some(open.viewer));
    let form = move || {
        view! {
            <Form to=format!("/api/v1/tablo-data/{tablo}/tasks/{id}/files") files=true stay=true>
                <FilePicker label=t.add_files() sends_at_once=true />
            </Form>
        }
    };
    let files = Memo::new(move |_| detail.read().task.files.clone());
    let ids = move || {
        files.read().iter().map(|file| (file.id, file.version, file.internal, file.name.clone())).collect::<Vec<_>>()
    };
    (keyed(ids, move |_| attachments(tablo, files.get(), &detach)), when(may_attach, form))
}
