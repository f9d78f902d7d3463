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

use crate::auth::{FirstRun, SIGN_IN_ROUTES};
use crate::chunks::Chunk;
use crate::prelude::*;
use crate::tablo::TAB_ROUTES;

pub static ROUTES: &[Route] = &[
    Route::Frame(shell::shell, IN_SHELL),
    Route::Page("/accept-invite", || Chunk::SignIn.view()),
    Route::Page("/setup", || FirstRun().into_any()),
    Route::Frame(Outlet::view, SIGN_IN_ROUTES),
];

static IN_SHELL: &[Route] = &[
    Route::Frame(tablo_page::tablo_page, TAB_ROUTES),
    Route::Page("/", || tablos::Tablos().into_any()),
    Route::Page("/my-tasks", || my_tasks::MyTasks().into_any()),
    Route::Page("/waiting", || waiting::WaitingPage().into_any()),
    Route::Page("/inbox", || Chunk::Inbox.view()),
    Route::Page("/search", || Chunk::Search.view()),
    Route::Page("/account", || Chunk::Account.view()),
    Route::Frame(organization::frame, organization::ROUTES),
];
