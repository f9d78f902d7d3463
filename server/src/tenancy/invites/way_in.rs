//! How a mail about something else leads its reader to a page, even a client who has yet to join.

use tablo_model::account::Role;
use tablo_model::link::LocalPath;
use uuid::Uuid;

use crate::platform::links;
use crate::{Actor, Backend, Result};

/// Where clients sign in by code, its links hold no secret. Elsewhere, a client with no password sets one on the way.
pub(crate) struct WayIn<'a> {
    reader: &'a Actor,
    pub lacks_password: bool,
    setup: Option<LocalPath>,
}

impl<'a> WayIn<'a> {
    pub async fn of(reader: &'a Actor, organization: Uuid) -> Result<Self> {
        let (backend, has_none) = (&reader.backend, reader.me.is_client && !reader.me.has_password);
        let invite = if has_none { renew_invite(backend, organization, reader.me.id).await? } else { None };
        let lacks_password = has_none && reader.portal.as_ref().is_none_or(|portal| !portal.allows_magic_links);
        let setup = match invite.filter(|_| lacks_password) {
            Some((id, round)) => Some(super::mail::link(backend, "/set-password", organization, id, round).await?),
            None => None,
        };
        Ok(Self { reader, lacks_password, setup })
    }

    pub fn sets_password(&self) -> bool {
        self.setup.is_some()
    }

    pub fn link_to(&self, path: &str) -> String {
        let (path, language) = (LocalPath::parse(path), Some(self.reader.me.locale.as_str()));
        let path = match (&self.setup, &self.reader.portal) {
            (Some(setup), _) => setup.with("lang", language).resuming_at(&path),
            (None, Some(portal)) => links::with_reader(portal, &path, &self.reader.me.email),
            (None, None) => path,
        };
        links::for_actor(self.reader, &path)
    }
}

/// The client's open invite, and its round. One that has expired starts a new round: the team is still asking for them.
async fn renew_invite(backend: &Backend, organization: Uuid, client: Uuid) -> Result<Option<(Uuid, i32)>> {
    let invite = sqlx::query!(
        "update invites set round = round + (expires_at <= $3)::integer,
            expires_at = case when expires_at <= $3 then $4 else expires_at end
        where (organization_id, id) = (
            select organization_id, id from invites
            where (organization_id, account_id, role) = ($1, $2, 'client') and accepted_at is null
                and cancelled_at is null
                and (select deleted_at is null from tablos where (organization_id, id) = ($1, tablo_id))
            order by expires_at desc limit 1)
        returning id, round",
        organization,
        client,
        backend.now(),
        backend.now() + super::lifetime(Role::Client),
    );
    Ok(invite.fetch_optional(&backend.system).await?.map(|invite| (invite.id, invite.round)))
}
