//! What nearly every screen uses.

pub use chrono::NaiveDate;
pub use leptos::prelude::*;
pub use leptos::server_fn::ServerFn;
pub use leptos::server_fn::codec::Json;
pub use leptos_router::components::{Outlet, ParentRoute, Route, Routes};
pub use leptos_router::{MatchNestedRoutes, path};
pub use tablo_model::Refusal;
pub use tablo_model::form::Done;
pub use tablo_model::link::LocalPath;
pub use tablo_model::live::Topic;
pub use tablo_model::page::Page;
pub use uuid::Uuid;

pub use crate::boot::{boot, today};
pub use crate::page::*;
pub use crate::server::Failure;
#[cfg(feature = "ssr")]
pub use crate::server::{actor, admin, confirm_showing, staff, visit};
pub use crate::ui::*;
pub use crate::words::{Words, words};
