//! Authorization within a tablo. Every operation on its content starts here.

use tablo_model::Refusal;
use tablo_model::account::Role;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::refusal::Conflict;
use tablo_model::tablo::{Abilities, Tablo};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::transaction::{CheckedAccess, Transaction};
use crate::platform::turns::LockWait;
use crate::tenancy::audit::Entry;
use crate::{Actor, Result, Staff};

/// A transaction, bound to an actor who has access to this tablo.
#[doc(alias("transaction", "authorization", "permissions"))]
pub(crate) struct Workspace {
    pub tx: Transaction,
    /// In the tablo's organization, which need not be the one that they are working in.
    pub actor: Actor,
    pub tablo: Uuid,
    pub may: Abilities,
    name: String,
    /// Triggers queue a delivery for each change, and the commit must finish those.
    feeds_webhooks: bool,
}

pub(super) fn abilities(role: Role, is_tablo_admin: bool, archived: bool) -> Abilities {
    Abilities {
        contribute: !archived,
        edit: !archived && role.is_staff(),
        manage: role.runs_organization() || (role.is_team() && is_tablo_admin),
    }
}

impl Workspace {
    pub async fn to_read(actor: &Actor, tablo: Uuid) -> Result<Self> {
        Self::open(actor, tablo, Purpose::Read).await
    }

    /// For what clients may do too.
    pub async fn to_contribute(actor: &Actor, tablo: Uuid) -> Result<Self> {
        let workspace = Self::open(actor, tablo, Purpose::Write).await?;
        require(workspace.may.contribute, Refusal::Conflict(Conflict::Archived))?;
        Ok(workspace)
    }

    /// For what concerns only the actor, and can be changed in an archived tablo too.
    pub async fn for_own_settings(actor: &Actor, tablo: Uuid) -> Result<Self> {
        Self::open(actor, tablo, Purpose::Write).await
    }

    pub async fn to_edit(staff: &Staff, tablo: Uuid) -> Result<Self> {
        Self::to_contribute(staff, tablo).await
    }

    pub async fn to_manage(staff: &Staff, tablo: Uuid) -> Result<Self> {
        Self::open(staff, tablo, Purpose::Manage).await?.if_manager()
    }

    /// For what only a tablo's admins may read.
    pub async fn to_read_as_manager(staff: &Staff, tablo: Uuid) -> Result<Self> {
        Self::to_read(staff, tablo).await?.if_manager()
    }

    pub async fn to_restore(staff: &Staff, tablo: Uuid) -> Result<Self> {
        Self::open(staff, tablo, Purpose::Restore).await?.if_manager()
    }

    /// In the transaction that has just made the tablo, which nobody else can see yet.
    pub async fn of_new(mut tx: Transaction, staff: &Staff, tablo: &Tablo) -> Result<Self> {
        let feeds_webhooks = try_to_begin_writing(&mut tx, tablo.id).await?.ok_or(Refusal::Unavailable)?;
        let (actor, name) = (Actor::clone(staff), tablo.name.clone());
        Ok(Self { tx, actor, tablo: tablo.id, may: tablo.may, name, feeds_webhooks })
    }

    /// The entry names the tablo.
    pub async fn audit(&mut self, action: AuditAction, subject: Option<Uuid>, detail: Detail) -> Result<()> {
        let detail = detail.within(Some(self.name.clone()));
        let Actor { viewer, backend, me, address, .. } = &self.actor;
        let entry = Entry {
            organization: Some(me.organization_id),
            actor: Some(viewer.map_or(me.id, |viewer| viewer.id)),
            subject,
            address,
        };
        match viewer {
            None => entry.insert(backend, &mut self.tx, action, detail).await,
            // This transaction is the client's, and cannot write.
            Some(_) => entry.insert(backend, &mut *backend.system.acquire().await?, action, detail).await,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub async fn commit(mut self) -> Result<()> {
        if self.feeds_webhooks {
            sqlx::query!("select from finish_webhook_deliveries($1)", self.tablo).execute(&mut *self.tx).await?;
        }
        Ok(self.tx.commit().await?)
    }

    fn if_manager(self) -> Result<Self> {
        require(self.may.manage, Refusal::Forbidden)?;
        Ok(self)
    }

    async fn open(actor: &Actor, tablo: Uuid, purpose: Purpose) -> Result<Self> {
        let mut actor = effective_actor(actor, tablo).await?;
        let tx = actor.begin_as(None, purpose == Purpose::Read).await?;
        let known = actor.page.as_ref().and_then(|page| page.checked_access().clone());
        if let Some(CheckedAccess { name, may, .. }) =
            known.filter(|known| known.tablo == tablo && purpose != Purpose::Restore)
        {
            return Ok(Self { tx, actor, tablo, may, name, feeds_webhooks: false });
        }
        require(purpose == Purpose::Read || !actor.is_read_only(), Refusal::ReadOnly)?;
        let (mut tx, feeds_webhooks) =
            if purpose == Purpose::Read { (tx, false) } else { begin_writing(&actor, tx, tablo).await? };
        // Who may enter this tablo cannot change while the lock is held, so the policies need not ask again and again.
        let found = sqlx::query!(
            r#"select name, archived, id = any (actor_managed_tablos()) as "is_admin!", actor_role() as "role!: Role",
                case when $3 then set_config('tablo.tablos', actor_tablos()::text, true) is null end as _fixed
            from tablos where id = $1 and (deleted_at is not null) = $2"#,
            tablo,
            purpose == Purpose::Restore,
            purpose == Purpose::Write,
        )
        .fetch_one(&mut *tx)
        .await?;
        // An upload or an export can outlast the role that it began in.
        actor.me.role = found.role;
        let may = abilities(actor.me.role, found.is_admin, found.archived);
        Ok(Self { tx, may, actor, tablo, name: found.name, feeds_webhooks })
    }
}

/// One writer at a time in a tablo. Order, versions and inherited `internal` all lean on this. Whoever has to wait
/// gives up their transaction, and gets a new one. Also returns whether the changes go to a webhook.
async fn begin_writing(actor: &Actor, mut tx: Transaction, tablo: Uuid) -> Result<(Transaction, bool)> {
    let mut wait = LockWait::new(tablo);
    loop {
        if let Some(feeds_webhooks) = try_to_begin_writing(&mut tx, tablo).await? {
            return Ok((tx, feeds_webhooks));
        }
        drop(tx);
        wait.until_the_next_try().await?;
        tx = actor.begin_as(None, false).await?;
    }
}

/// `None` while there is another writer.
async fn try_to_begin_writing(tx: &mut Transaction, tablo: Uuid) -> Result<Option<bool>> {
    let feeds_webhooks = sqlx::query_scalar!(
        "select case when pg_try_advisory_xact_lock(hashtextextended(id::text, 0))
             then set_config('tablo.webhooks', (has_webhooks() and not is_template)::text, true)::boolean end
         from tablos where id = $1",
        tablo
    );
    Ok(feeds_webhooks.fetch_one(&mut **tx).await?)
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Read,
    Write,
    /// A write that may change who has access.
    Manage,
    Restore,
}

/// Who acts in this tablo: the actor, or the client whom they are viewing it as.
pub(crate) async fn effective_actor(actor: &Actor, tablo: Uuid) -> Result<Actor> {
    super::view_as::swap(in_organization_of(actor, tablo).await?, tablo).await
}

/// The actor as they stand in the organization that owns the tablo, about to work in it.
pub async fn in_organization_of(actor: &Actor, tablo: Uuid) -> Result<Actor> {
    let actor = Actor { current_tablo: Some(tablo), ..actor.clone() };
    if actor.me.memberships.len() == 1 {
        return Ok(actor);
    }
    let theirs: Vec<_> = actor.me.memberships.iter().map(|membership| membership.organization_id).collect();
    let owner = sqlx::query_scalar!(
        "select organization_id from tablos where organization_id = any ($1) and id = $2",
        &theirs,
        tablo
    )
    .fetch_optional(&actor.backend.system)
    .await?;
    Ok(owner.and_then(|owner| actor.in_organization(owner)).unwrap_or(actor))
}

/// Refuses a change that was made from an older version than the current one.
pub(crate) fn require_version(seen: Option<i32>, version: i32, their_text: &[&str]) -> Result<()> {
    if seen.is_none_or(|seen| seen == version) {
        return Ok(());
    }
    Err(Refusal::Conflict(Conflict::Edited { version, their_text: their_text.join("\n\n").trim().to_owned() }).into())
}
