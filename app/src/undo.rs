//! The button that takes a change back.

use tablo_model::form::Undo;

use crate::prelude::*;

#[server(endpoint = "ui/undo")]
async fn undo_change(tablo: Uuid, id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::undo::run(&staff()?, tablo, id).await?;
    Ok(Done::notice(t.undone()))
}

pub fn undo_button(Undo { tablo_id, id }: Undo, class: &'static str) -> AnyView {
    view! { <Action to=UndoChange::PATH with=hidden![tablo = tablo_id, id] label=words().undo() class /> }.into_any()
}
