//! The seven tabs. They exist once, get what the viewer may do as data, and never ask which app they are in.

mod approvals;
mod attachments;
mod cards;
mod comments;
mod discussion;
mod etapes;
mod events;
mod files;
mod frame;
mod import;
mod live;
mod mentions;
mod overview;
mod remind;
mod repeats;
mod requests;
mod roadmap;
mod status_updates;
mod tasks;
mod trash;
mod viewer;

pub use approvals::{ApprovalRow, Within};
pub use cards::{GetSurroundings, ListTablos, TabloCards, follow_surroundings};
pub use discussion::discussion;
pub use events::events;
pub use files::files;
pub use frame::{OpenTablo, TabloName, Tabs, open_tablo, within};
use leptos_router::components::{ParentRoute, Route};
use leptos_router::path;
pub use requests::RequestRow;
pub use roadmap::roadmap;
pub use status_updates::health_badge;
use tablo_model::tablo::Tab;
pub use tasks::{AddTask, TaskRow, ToDoRow, label_chip, tasks};
pub use viewer::viewer;

use crate::prelude::*;
use frame::tab;

/// `page` is the app's own frame around the tabs.
#[component(transparent)]
pub fn TabloRoutes(page: fn() -> AnyView) -> impl leptos_router::MatchNestedRoutes + Clone + Send + 'static {
    view! {
        <ParentRoute path=path!("/tablo/:id") view=page>
            <Route path=path!("") view=|| tab(Tab::Overview) />
            <Route path=path!("etapes") view=|| tab(Tab::Etapes) />
            <Route path=path!("tasks") view=|| tab(Tab::Tasks) />
            <Route path=path!("files") view=|| tab(Tab::Files) />
            <Route path=path!("discussion") view=|| tab(Tab::Discussion) />
            <Route path=path!("events") view=|| tab(Tab::Events) />
            <Route path=path!("roadmap") view=|| tab(Tab::Roadmap) />
        </ParentRoute>
    }
    .into_inner()
}
