//! A visitor's request for a mail with a link that signs in.

use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;

use super::rate_limit;
use crate::platform::mail::{Mail, MailRequest};
use crate::tenancy::{invites, portals};
use crate::{Result, Visit};

pub async fn queue(
    visit: &Visit,
    email: &str,
    slug: Option<&str>,
    callback: LocalPath,
    mail: fn(MailRequest) -> Mail,
) -> Result<()> {
    let client_of = portals::tenant(visit, slug).await?;
    let email = EmailAddress::parse(email)?;
    rate_limit::mail(visit, &email).await?;
    let callback = invites::resume::without_token(callback);
    let request = MailRequest { email, client_of, callback, locale: visit.locale };
    mail(request).enqueue(&mut *visit.backend.system.acquire().await?).await
}
