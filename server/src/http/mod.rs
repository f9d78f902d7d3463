//! The tools of a route: the request, extractors, answers and OpenAPI. They know no subject.

mod answers;
mod connection;
pub mod csrf;
mod extract;
pub mod forms;
pub mod idempotency;
pub mod linger;
mod multipart;
pub mod observe;
pub mod openapi;
pub mod proxy;
pub mod refusals;
mod routes;
pub mod stale_form;
mod visit;

pub use answers::{Accepted, Created, Deleted, Download, Upgraded, Uploaded, Url, attachment};
pub use connection::tune_connection;
pub use extract::{BODY_LIMIT, BODY_TIMEOUT, Json, OptionalJson, Path, Query, read_body};
pub use multipart::{Fields, Multipart, Part, SmallFile};
pub use refusals::{FUNCTION_PREFIX, redirect, to_sign_in};
pub use routes::Routes;
pub use visit::{Surface, Visit};
