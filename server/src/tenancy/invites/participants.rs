//! Everyone whom a tablo is shared with, each once, with where their invite stands.

use tablo_model::account::Role;
use tablo_model::invite::{Access, Invite, Participant};
use tablo_model::page::{Page, Paging};
use uuid::Uuid;

use crate::tenancy::tablos::{Workspace, access};
use crate::{Result, Staff};

/// Clients and guests first. Guests who have yet to accept are all on the first page.
pub async fn list(staff: &Staff, tablo: Uuid, paging: &Paging) -> Result<Page<Participant>> {
    let people = access::list(staff, tablo, paging).await?;
    let mut workspace = Workspace::to_read_as_manager(staff, tablo).await?;
    let mut invites = super::open_ones(&mut workspace.tx, &workspace.actor, tablo).await?;
    let visits = sqlx::query!(
        r#"select account_id, last_seen_at as "at!" from people
           where account_id = any ($1) and last_seen_at is not null"#,
        &people.items.iter().map(|access| access.account_id).collect::<Vec<_>>(),
    );
    let visits = visits.fetch_all(&mut *workspace.tx).await?;
    let mut page = people.map(|access| {
        let invite = invites.extract_if(.., |invite| is_for(invite, &access)).next();
        let visit = visits.iter().find(|visit| visit.account_id == access.account_id);
        let last_seen_at = visit.map(|visit| staff.local(visit.at));
        Participant { email: access.email.clone(), role: access.role, invite, last_seen_at, access: Some(access) }
    });
    let guests = invites.into_iter().filter(|invite| invite.role == Role::Guest && paging.cursor.is_none());
    page.items.extend(guests.map(|invite| Participant {
        email: invite.email.clone(),
        role: invite.role,
        access: None,
        invite: Some(invite),
        last_seen_at: None,
    }));
    page.items.sort_by_key(|participant| participant.role.is_team());
    Ok(page)
}

/// A client and one of the staff can have the same address.
fn is_for(invite: &Invite, access: &Access) -> bool {
    invite.email == access.email && invite.role.is_staff() == access.role.is_staff()
}
