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
mod live;
mod overview;
mod remind;
mod requests;
mod roadmap;
mod tasks;
mod viewer;

pub use approvals::{ApprovalRow, Within};
pub use cards::{GetSurroundings, ListTablos, TabloCards};
pub use frame::{OpenTablo, TabloName, Tabs, open_tablo};
use leptos_router::components::{ParentRoute, Route};
use leptos_router::path;
pub use requests::RequestRow;
use tablo_model::tablo::Tab;
pub use tasks::{TaskRow, ToDoRow};

use crate::prelude::*;
use frame::tab;

/// `page` is the app's own frame around the tabs.
#[component(transparent)]
pub fn TabloRoutes(page: fn() -> AnyView) -> impl leptos_router::MatchNestedRoutes + Clone + Send + 'static {
    view! {
        <ParentRoute path=path!("/tablo/:id") view=page>
            <Route path=path!("") view=|| tab(Tab::Overview, overview::overview) />
            <Route path=path!("etapes") view=|| tab(Tab::Etapes, etapes::etapes) />
            <Route path=path!("tasks") view=|| tab(Tab::Tasks, tasks::tasks) />
            <Route path=path!("files") view=|| tab(Tab::Files, files::files) />
            <Route path=path!("discussion") view=|| tab(Tab::Discussion, discussion::discussion) />
            <Route path=path!("events") view=|| tab(Tab::Events, events::events) />
            <Route path=path!("roadmap") view=|| tab(Tab::Roadmap, roadmap::roadmap) />
        </ParentRoute>
    }
    .into_inner()
}
