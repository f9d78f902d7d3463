//! The invited person's side: looking at a link, and accepting it.

use sqlx::PgConnection;
use tablo_model::account::{Locale, Role};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInMethod};
use tablo_model::color::Color;
use tablo_model::invite::Invitation;
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::secret;
use crate::tenancy::audit;
use crate::tenancy::auth::{self, Entry, sign_ins};
use crate::tenancy::organizations::{self, NewAccount};
use crate::{Actor, Result, Visit};

struct LiveInvite {
    id: Uuid,
    organization: Uuid,
    account: Option<Uuid>,
    password_hash: Option<String>,
    /// The account has a second factor, and a way to sign in with it.
    needs_code: bool,
    /// The sign-in or API token with which the invited account is making this request.
    sign_in: Option<Uuid>,
    /// The one that the sender chose.
    locale: Option<Locale>,
    invitation: Invitation,
}

/// Validates a link and spends nothing, so a mail scanner that opens it does no harm.
pub async fn inspect(visit: &Visit, token: &str) -> Result<Invitation> {
    Ok(find(visit, &mut *visit.backend.system.acquire().await?, token).await?.invitation)
}

/// Accepts the invite and signs the person in. Returns the invitation if it was accepted.
pub async fn accept(
    visit: &Visit,
    token: &str,
    name: Option<&str>,
    password: &str,
) -> Result<(Entry, Option<Invitation>)> {
    let backend = &visit.backend;
    let invite = find(visit, &mut *backend.system.acquire().await?, token).await?;
    let Invitation { email, has_account, role, .. } = &invite.invitation;
    require(*role != Role::Owner || !visit.actor.as_ref().is_some_and(Actor::is_api_token), Refusal::Forbidden)?;
    let name = name.or(invite.invitation.name.as_deref());
    let name = validate::line("name", name.unwrap_or_else(|| email.split('@').next().unwrap_or(email)))?;
    // An existing account proves itself, and keeps the password that it has.
    let new_hash = match (has_account, invite.sign_in) {
        (false, _) => Some(backend.passwords.hash_new(password, email).await?),
        (true, Some(_)) => None,
        (true, None) => {
            auth::check_password(visit, None, email, password, invite.password_hash.clone()).await.map(|()| None)?
        }
    };

    if let Some(account) = invite.account.filter(|_| invite.needs_code && invite.sign_in.is_none()) {
        // Nothing changes on one factor alone. They come back to the invite once they have given their code.
        return Ok((
            sign_ins::start(visit, backend.system.begin().await?, account, SignInMethod::Password, None).await?,
            None,
        ));
    }

    // Hashing took a while. Under the locks, look again: of several submits, only the first finds it unused.
    let mut tx = backend.system.begin().await?;
    sqlx::query!("select from accounts where id = $1 for no key update", invite.account).execute(&mut *tx).await?;
    sqlx::query!(
        "select from invites where (organization_id, id) = ($1, $2) for no key update",
        invite.organization,
        invite.id
    )
    .execute(&mut *tx)
    .await?;
    require(find(visit, &mut tx, token).await?.password_hash == invite.password_hash, Refusal::InvalidCredentials)?;

    let account = join(visit, &mut tx, &invite, &name, new_hash).await?;

    // Someone who is signed in has shown their second factor already, and only moves to the new organization.
    let Some(sign_in) = invite.sign_in else {
        return Ok((
            sign_ins::start(visit, tx, account, SignInMethod::Invite, Some(invite.organization)).await?,
            Some(invite.invitation),
        ));
    };
    sqlx::query!("update sign_ins set working_in = $2 where id = $1", sign_in, invite.organization)
        .execute(&mut *tx)
        .await?;
    tx.commit().await?;
    let token_hash = sign_ins::presented(visit).unwrap_or_default();
    let joined = auth::identify::by_token(backend, &token_hash, None, visit.locale).await?;
    Ok((joined.map_or(Entry::Nowhere, |actor| Entry::In(Box::new(actor.me))), Some(invite.invitation)))
}

/// A client who gets in another way than by their invite's link has accepted it all the same.
pub(crate) async fn by_signing_in(visit: &Visit, tx: &mut PgConnection, client: Uuid) -> Result<()> {
    sqlx::query!(
        "update accounts set came_by_mail = came_by_mail or not has_password, locale = coalesce(locale, $2),
            name = coalesce(nullif(name, ''), split_part(email, '@', 1))
        where id = $1 and (not has_joined or name = '')",
        client,
        visit.locale.as_str(),
    )
    .execute(&mut *tx)
    .await?;
    let accepted = sqlx::query!(
        "update invites set accepted_at = $2
        where (organization_id, account_id, role) = ((select client_of from accounts where id = $1), $1, 'client')
            and accepted_at is null and cancelled_at is null
        returning organization_id,
            (select name from tablos where (organization_id, id) = (invites.organization_id, tablo_id)) as tablo",
        client,
        visit.backend.now(),
    );
    for invite in accepted.fetch_all(&mut *tx).await? {
        record(visit, tx, invite.organization_id, client, Detail::Role(Role::Client).within(invite.tablo)).await?;
    }
    Ok(())
}

async fn record(visit: &Visit, tx: &mut PgConnection, organization: Uuid, account: Uuid, detail: Detail) -> Result<()> {
    let address = &visit.address.to_string();
    let entry = audit::Entry { organization: Some(organization), actor: Some(account), subject: None, address };
    entry.insert(&visit.backend, tx, AuditAction::InviteAccepted, detail).await
}

/// Gives the account its password, its place and its access, as far as it lacks them.
async fn join(
    visit: &Visit,
    tx: &mut PgConnection,
    invite: &LiveInvite,
    name: &str,
    new_hash: Option<String>,
) -> Result<Uuid> {
    let (backend, Invitation { email, role, tablo_id, .. }) = (&visit.backend, &invite.invitation);
    let account = match invite.account {
        Some(account) => account,
        None => NewAccount { client_of: None, email, name, password_hash: None }.insert(backend, tx).await?,
    };
    if let Some(hash) = new_hash {
        let locale = invite.locale.unwrap_or(visit.locale).as_str();
        sqlx::query!(
            "update accounts set password_hash = $2, name = $3, locale = $4 where id = $1",
            account,
            hash,
            name,
            locale
        )
        .execute(&mut *tx)
        .await?;
    }
    // First, because a change of role ends the invites that are still open.
    sqlx::query!(
        "update invites set accepted_at = $3 where (organization_id, id) = ($1, $2)",
        invite.organization,
        invite.id,
        backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    if role.is_staff() {
        organizations::add_person(backend, tx, invite.organization, account, *role).await?;
    }
    if let (Role::Guest, Some(tablo)) = (role, tablo_id) {
        sqlx::query!(
            "insert into access (organization_id, tablo_id, account_id) values ($1, $2, $3)
            on conflict (organization_id, tablo_id, account_id) do update set is_active = true",
            invite.organization,
            tablo,
            account,
        )
        .execute(&mut *tx)
        .await?;
    }
    // A client's other invites have granted their access already; with a password set, their links must die.
    sqlx::query!(
        "update invites set accepted_at = $4, account_id = $3
        where organization_id = $1
            and (id = $2 or (role = 'client' and account_id = $3 and accepted_at is null and cancelled_at is null))",
        invite.organization,
        invite.id,
        account,
        backend.now(),
    )
    .execute(&mut *tx)
    .await?;
    let detail = Detail::Role(*role).within(invite.invitation.tablo_name.clone());
    record(visit, tx, invite.organization, account, detail).await?;
    Ok(account)
}

async fn find(visit: &Visit, database: &mut PgConnection, token: &str) -> Result<LiveInvite> {
    let row = sqlx::query!(
        r#"select invites.id, invites.organization_id, invites.email, invites.role as "role: Role", tablo_id,
            expires_at, accepted_at, organizations.name as organization_name,
            cancelled_at is not null or links.round <> invites.round or tablos.deleted_at is not null as "cancelled!",
            tablos.name as "tablo_name?", tablos.color as "tablo_color?", accounts.id as "account?", password_hash,
            has_second_factor as "has_second_factor?", coalesce(invites.name, nullif(accounts.name, '')) as name,
            coalesce(invites.locale, accounts.locale) as "locale: Locale",
            exists (select from people where account_id = accounts.id and is_active) as "is_active_somewhere!"
        from invite_links links
        join invites on (invites.organization_id, invites.id) = (links.organization_id, invite_id)
        join organizations on organizations.id = invites.organization_id
        left join tablos on (tablos.organization_id, tablos.id) = (invites.organization_id, tablo_id)
        left join accounts on accounts.email = invites.email
            and client_of is not distinct from case when invites.role = 'client' then invites.organization_id end
        where token_hash = $1"#,
        secret::hash(token),
    )
    .fetch_optional(&mut *database)
    .await?
    .filter(|row| visit.surface.admits((row.role == Role::Client).then_some(row.organization_id)))
    .ok_or(Refusal::TokenInvalid)?;

    let is_onboarded_client = row.role == Role::Client && row.password_hash.is_some();
    require(!row.cancelled && (row.role.is_staff() || row.is_active_somewhere), Refusal::TokenCancelled)?;
    require(row.accepted_at.is_none() && !is_onboarded_client, Refusal::TokenUsed)?;
    require(row.expires_at > visit.backend.now(), Refusal::TokenExpired)?;
    require(visit.actor.as_ref().is_none_or(|actor| actor.me.email == row.email), Refusal::EmailMismatch)?;
    let sign_in = match &visit.actor {
        Some(actor) => (Some(actor.me.id) == row.account).then_some(actor.sign_in_id),
        None => sign_ins::held_by(visit, database, row.account).await?,
    };
    let invitation = Invitation {
        is_signed_in: sign_in.is_some(),
        name: row.name,
        email: row.email,
        role: row.role,
        organization_name: row.organization_name,
        tablo_id: row.tablo_id,
        tablo_name: row.tablo_name,
        tablo_color: row.tablo_color.map(Color::from),
        // An account with no password and no way to sign in is as good as new.
        has_account: row.role.is_staff() && (row.password_hash.is_some() || row.is_active_somewhere),
    };
    Ok(LiveInvite {
        id: row.id,
        organization: row.organization_id,
        account: row.account,
        password_hash: row.password_hash,
        needs_code: row.has_second_factor == Some(true) && invitation.has_account,
        sign_in,
        locale: row.locale,
        invitation,
    })
}
