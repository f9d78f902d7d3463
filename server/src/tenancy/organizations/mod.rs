//! Making organizations: the first through a printed link, the others from the command line.

pub(crate) mod api;
pub mod membership;
pub mod people;
pub mod settings;

use sqlx::PgConnection;
use tablo_model::account::{Locale, Role};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInMethod};
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::links;
use crate::tenancy::auth::account_links::{self, FIRST_ORGANIZATION};
use crate::tenancy::auth::sign_ins;
use crate::tenancy::invites;
use crate::{Backend, Result, Visit};

/// Creates an organization, and queues the invite of its owner.
pub async fn create(backend: &Backend, name: &str, owner: &EmailAddress, locale: Locale) -> Result<Uuid> {
    let name = validate::line("name", name)?;
    let mut tx = backend.system.begin().await?;
    let organization = insert(backend, &mut tx, &name, locale).await?;
    record_owner_invite(backend, &mut tx, organization, owner).await?;
    tx.commit().await?;
    Ok(organization)
}

/// For an organization whose first invite expired or went to the wrong address. Earlier ones are cancelled.
pub async fn invite_owner(backend: &Backend, slug: &str, owner: &EmailAddress) -> anyhow::Result<()> {
    let mut tx = backend.system.begin().await?;
    let found = sqlx::query_scalar!("select id from organizations where slug(id) = lower($1)", slug)
        .fetch_all(&mut *tx)
        .await?;
    let [organization] = found[..] else { anyhow::bail!("--tenant: no single organization has the slug {slug}") };
    sqlx::query!(
        "update invites set cancelled_at = $2
        where organization_id = $1 and role = 'owner' and accepted_at is null and cancelled_at is null",
        organization,
        backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    record_owner_invite(backend, &mut tx, organization, owner).await?;
    Ok(tx.commit().await?)
}

async fn record_owner_invite(
    backend: &Backend,
    tx: &mut PgConnection,
    organization: Uuid,
    owner: &EmailAddress,
) -> Result<()> {
    invites::record(backend, tx, invites::NewInvite::of_staff(organization, owner, Role::Owner)).await?;
    let entry = crate::tenancy::audit::Entry { organization: Some(organization), ..Default::default() };
    entry
        .insert(backend, tx, AuditAction::Invited, Detail::Invite { email: owner.to_string(), role: Role::Owner })
        .await
}

/// A fresh link that creates the first organization, as long as there is none.
pub async fn first_run_link(backend: &Backend) -> Result<Option<String>> {
    if any_exists(&mut *backend.system.acquire().await?).await? {
        return Ok(None);
    }
    let path = account_links::issue(backend, FIRST_ORGANIZATION, None, &LocalPath::default()).await?;
    Ok(Some(links::app(&backend.settings, &path)))
}

/// Refuses a link that would not work, and spends nothing.
pub async fn inspect_first_run_link(visit: &Visit, token: &str) -> Result<()> {
    let mut database = visit.backend.system.acquire().await?;
    account_links::inspect(visit, &mut database, FIRST_ORGANIZATION, token).await?;
    require(!any_exists(&mut database).await?, Refusal::TokenUsed)
}

/// What the form that creates the first organization asks for.
pub struct FirstRun<'a> {
    pub agency: &'a str,
    pub name: &'a str,
    pub email: &'a str,
    pub password: &'a str,
}

/// Creates the first organization with its owner, and signs them in.
pub async fn create_first(visit: &Visit, token: &str, input: FirstRun<'_>) -> Result<sign_ins::Entry> {
    let backend = &visit.backend;
    inspect_first_run_link(visit, token).await?;
    let organization_name = validate::line("agency", input.agency)?;
    let name = validate::line("name", input.name)?;
    let email = EmailAddress::parse(input.email)?;
    let hash = backend.passwords.hash_new(input.password, email.as_str()).await?;

    let mut tx = backend.system.begin().await?;
    account_links::spend(visit, &mut tx, FIRST_ORGANIZATION, token).await?;
    let organization = insert(backend, &mut tx, &organization_name, visit.locale).await?;
    let account = NewAccount { client_of: None, email: email.as_str(), name: &name, password_hash: Some(&hash) };
    let account = account.insert(backend, &mut tx).await?;
    add_person(backend, &mut tx, organization, account, Role::Owner).await?;
    sign_ins::start(visit, tx, account, SignInMethod::FirstRun, None).await
}

async fn any_exists(database: &mut PgConnection) -> Result<bool> {
    Ok(sqlx::query!("select from organizations limit 1").fetch_optional(database).await?.is_some())
}

pub(crate) async fn insert(backend: &Backend, tx: &mut PgConnection, name: &str, locale: Locale) -> Result<Uuid> {
    // Random rather than time-ordered, because the slug is cut from it.
    let id = Uuid::new_v4();
    sqlx::query!(
        "insert into organizations (id, name, locale, created_at) values ($1, $2, $3, $4)",
        id,
        name,
        locale.as_str(),
        backend.now(),
    )
    .execute(tx)
    .await?;
    Ok(id)
}

pub(crate) struct NewAccount<'a> {
    pub client_of: Option<Uuid>,
    pub email: &'a str,
    pub name: &'a str,
    pub password_hash: Option<&'a str>,
}

impl NewAccount<'_> {
    pub async fn insert(&self, backend: &Backend, tx: &mut PgConnection) -> Result<Uuid> {
        let id = sqlx::query_scalar!(
            "insert into accounts (id, client_of, email, name, password_hash, created_at)
            values ($1, $2, $3, $4, $5, $6)
            on conflict do nothing returning id",
            Uuid::new_v4(),
            self.client_of,
            self.email,
            self.name,
            self.password_hash,
            backend.now(),
        );
        // Another of the person's invites made the account a moment ago; they must join with its password.
        Ok(id.fetch_optional(tx).await?.ok_or(Refusal::InvalidCredentials)?)
    }
}

/// Someone who is active already keeps their role, unless they were only a guest or are made an owner.
pub(crate) async fn add_person(
    backend: &Backend,
    tx: &mut PgConnection,
    organization: Uuid,
    account: Uuid,
    role: Role,
) -> Result<()> {
    sqlx::query!(
        "insert into people (organization_id, account_id, role, joined_at) values ($1, $2, $3, $4)
        on conflict (organization_id, account_id) do update
         set role = excluded.role, is_active = true, is_removed = false, has_arrived = true
        where people.is_removed or (people.is_active and (people.role = 'guest' or excluded.role = 'owner'))",
        organization,
        account,
        role.as_str(),
        backend.now(),
    )
    .execute(tx)
    .await?;
    Ok(())
}
