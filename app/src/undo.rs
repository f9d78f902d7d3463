//! The button that takes a change back.

use tablo_model::form::Undo;

use crate::prelude::*;

#[server(endpoint = "ui/undo")]
async fn undo_change(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    let kept = tablo_server::undo::run(&staff()?, tablo, id).await?;
    let sentences = [
        Some(t.undone().to_owned()),
        (kept.changed_since > 0).then(|| t.kept_as_changed(kept.changed_since)),
        (kept.internal > 0).then(|| t.kept_internal(kept.internal)),
    ];
    Ok(Done::notice(sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")))
}

pub fn undo_button(Undo { tablo_id, id }: Undo, class: &'static str) -> AnyView {
    view! { <Action to=UndoChange::PATH with=hidden![tablo = tablo_id, id] label=words().undo() class /> }.into_any()
}
