//! Who is who, and who may enter: accounts, sessions, organizations, invites, portals, and tablos with their access.

pub mod accounts;
pub mod api_tokens;
pub mod audit;
pub mod auth;
pub mod invites;
pub mod organizations;
pub mod portals;
pub mod tablos;
