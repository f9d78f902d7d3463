//! An organization's portal as data, for links and mail.

use tablo_model::account::Locale;
use tablo_model::color::Color;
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

/// What the SQL function `portal_of` returns.
#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "portal")]
pub(crate) struct PortalCard {
    organization: Uuid,
    name: String,
    accent: Option<i32>,
    logo_id: Option<Uuid>,
    locale: Locale,
    allows_magic_links: bool,
    domain_id: Option<Uuid>,
    host: Option<String>,
}

impl PortalCard {
    pub fn into_portal(self) -> Portal {
        Portal {
            organization: self.organization,
            brand: Brand { name: self.name, accent: self.accent.map(Color::from), logo_id: self.logo_id },
            locale: self.locale,
            allows_magic_links: self.allows_magic_links,
            domain: self.domain_id.zip(self.host).map(|(id, host)| OwnDomain { id, host }),
        }
    }
}
