//! An organization's portal as data, for links and mail.

use tablo_model::account::Locale;
use tablo_model::organization::Brand;
use uuid::Uuid;

/// What is known of an organization before anyone has signed in.
#[derive(Clone, Default)]
pub struct Portal {
    pub organization: Uuid,
    pub brand: Brand,
    pub locale: Locale,
    pub allows_magic_links: bool,
    /// Only once it is active.
    pub domain: Option<OwnDomain>,
}

#[derive(Clone)]
pub struct OwnDomain {
    pub id: Uuid,
    pub host: String,
}
