//! The agency's app.

mod first_steps;
mod held_replies;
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

use organization::OrganizationRoutes;

use crate::auth::{FirstRun, NotFound, SignInRoutes};
use crate::chunks::Chunk;
use crate::prelude::*;
use crate::tablo::TabloRoutes;

#[component]
pub fn MainApp() -> impl IntoView {
    view! {
        <Routes fallback=NotFound>
            <ParentRoute path=path!("") view=shell::Shell>
                <Route path=path!("/") view=tablos::Tablos />
                <TabloRoutes frame=tablo_page::tablo_page />
                <Route path=path!("/my-tasks") view=my_tasks::MyTasks />
                <Route path=path!("/waiting") view=waiting::WaitingPage />
                <Route path=path!("/inbox") view=Chunk::Inbox />
                <Route path=path!("/search") view=Chunk::Search />
                <Route path=path!("/account") view=Chunk::Account />
                <OrganizationRoutes />
            </ParentRoute>
            <Route path=path!("/accept-invite") view=Chunk::AcceptInvite />
            <Route path=path!("/setup") view=FirstRun />
            <SignInRoutes />
        </Routes>
    }
}
