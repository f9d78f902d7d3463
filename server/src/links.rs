//! Every absolute URL that Tablo hands out. They come from the settings, never from a request's `Host`.

use tablo_model::account::slug;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use crate::Backend;

pub fn app(backend: &Backend, path: &LocalPath) -> String {
    format!("{}{path}", backend.settings.app_url.origin())
}

pub fn portal(backend: &Backend, organization: Uuid, path: &LocalPath) -> String {
    format!("{}{}", backend.settings.portal_url.origin(), path.with("tenant", Some(&slug(organization))))
}

/// A link into whichever app the account belongs to.
pub fn for_account(backend: &Backend, client_of: Option<Uuid>, path: &LocalPath) -> String {
    client_of.map_or_else(|| app(backend, path), |organization| portal(backend, organization, path))
}
