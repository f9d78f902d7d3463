//! The seven tabs. They exist once, get what the viewer may do as data, and never ask which app they are in.

mod approvals;
mod attachments;
mod cards;
mod comments;
mod discussion;
mod etapes;
mod events;
mod file_links;
mod files;
mod frame;
mod import;
mod internal_tick;
mod live;
mod mail_link;
mod mentions;
mod open;
mod outbox;
mod overview;
mod remind;
mod repeats;
mod requests;
mod roadmap;
mod selection;
mod status_updates;
mod task_facts;
mod tasks;
mod transfers;
mod trash;
mod viewer;

pub use approvals::{ApprovalRow, Within, approval_badge};
pub use cards::{GetSurroundings, ListTablos, TabloCards, follow_surroundings};
pub use discussion::discussion;
pub use etapes::{etape_dialog, etapes};
pub use events::{event_dialogs, events};
pub use files::{file_dialogs, files};
use frame::tab;
pub use frame::{TabloName, Tabs, open_tablo};
pub use mail_link::whole_mail_link;
pub use open::{OpenTablo, within};
pub use overview::{overview, overview_dialogs};
pub use requests::RequestRow;
pub use roadmap::roadmap;
pub use status_updates::health_badge;
use tablo_model::tablo::Tab;
pub use task_facts::label_chip;
pub use tasks::{AddTask, TaskRow, ToDoRow, task_dialogs, tasks};
pub use viewer::viewer;

use crate::prelude::*;

/// Each app puts a `frame` of its own around the tabs.
#[component(transparent)]
pub fn TabloRoutes(frame: fn() -> AnyView) -> impl MatchNestedRoutes + Clone {
    let page = |shown: Tab| move || tab(shown);
    view! {
        <ParentRoute path=path!("/tablo/:id") view=frame>
            <Route path=path!("") view=page(Tab::Overview) />
            <Route path=path!("etapes") view=page(Tab::Etapes) />
            <Route path=path!("tasks") view=page(Tab::Tasks) />
            <Route path=path!("files") view=page(Tab::Files) />
            <Route path=path!("discussion") view=page(Tab::Discussion) />
            <Route path=path!("events") view=page(Tab::Events) />
            <Route path=path!("roadmap") view=page(Tab::Roadmap) />
        </ParentRoute>
    }
    .into_inner()
}
