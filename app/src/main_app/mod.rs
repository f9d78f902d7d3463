//! The agency's app.

mod home;
mod jump;
mod keys;
mod my_tasks;
mod new_tablo;
mod organization;
mod share;
mod shell;
mod tablo_page;
mod tablos;
mod troubles;
mod view_as;
mod waiting;

use leptos_router::components::{ParentRoute, Route, Routes};
use leptos_router::path;

use crate::auth::{FirstRun, NotFound, SignInRoutes};
use crate::chunks::Chunk;
use crate::prelude::*;
use crate::tablo::TabloRoutes;

#[component]
pub fn MainApp() -> impl IntoView {
    view! {
        <Routes fallback=NotFound>
            <SignInRoutes />
            <Route path=path!("/accept-invite") view=|| Chunk::SignIn.view() />
            <Route path=path!("/setup") view=FirstRun />
            <ParentRoute path=path!("") view=shell::Shell>
                <Route path=path!("") view=tablos::Tablos />
                <Route path=path!("my-tasks") view=my_tasks::MyTasks />
                <Route path=path!("waiting") view=waiting::WaitingPage />
                <Route path=path!("inbox") view=crate::inbox::Inbox />
                <Route path=path!("search") view=crate::search::Search />
                <Route path=path!("account") view=|| Chunk::Account.view() />
                <organization::OrganizationRoutes />
                <TabloRoutes page=tablo_page::tablo_page />
            </ParentRoute>
        </Routes>
    }
}
