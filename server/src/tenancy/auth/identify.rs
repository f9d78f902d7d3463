//! Authentication: turns a session cookie, an API token or an account's id into an actor.

use std::sync::Arc;

use chrono::{DateTime, TimeDelta, Utc};
use tablo_model::account::{Locale, Me, Role, Theme};
use tablo_model::notice::MailFrequency;
use tablo_model::organization::Membership;
use uuid::Uuid;

use super::sign_ins::{IDLE_LIFETIME, TOTAL_LIFETIME};
use crate::platform::actor::Credential;
use crate::platform::portal::PortalCard;
use crate::{Actor, Backend, Result};

/// How stale `last_seen_at` may be. It spares most requests a write.
const SEEN_PRECISION: TimeDelta = TimeDelta::minutes(5);

/// Who holds this cookie or API token, if it is still good on this domain and they still belong somewhere.
pub(crate) async fn by_token(
    backend: &Backend,
    token_hash: &[u8],
    domain: Option<Uuid>,
    browser_locale: Locale,
) -> Result<Option<Actor>> {
    let lookup = Lookup { token_hash: Some(token_hash), domain, ..Lookup::default() };
    let rows = fetch_memberships(backend, lookup).await?;
    if let Some(current) = rows.first().filter(|row| backend.now() - row.seen_at > SEEN_PRECISION) {
        mark_as_seen(backend, current).await?;
    }
    Ok(actor_of(backend, rows, Some(browser_locale)))
}

/// For what is done in someone's name while they are away, such as their mail and their calendar feed.
pub(crate) async fn on_behalf_of(backend: &Backend, organization: Uuid, account: Uuid) -> Result<Option<Actor>> {
    let lookup = Lookup { organization: Some(organization), account: Some(account), ..Lookup::default() };
    Ok(actor_of(backend, fetch_memberships(backend, lookup).await?, None))
}

/// Either a token, with the own domain that it was shown on, or an account in one organization.
#[derive(Default)]
struct Lookup<'a> {
    token_hash: Option<&'a [u8]>,
    domain: Option<Uuid>,
    organization: Option<Uuid>,
    account: Option<Uuid>,
}

/// An account in one of its organizations.
struct MembershipRow {
    /// Of the sign-in or the API token.
    credential_id: Option<Uuid>,
    is_read_only_token: Option<bool>,
    seen_at: DateTime<Utc>,
    account_id: Uuid,
    email: String,
    name: String,
    avatar_id: Option<Uuid>,
    locale: Option<Locale>,
    time_zone: Option<String>,
    theme: Theme,
    mail_frequency: MailFrequency,
    has_password: bool,
    has_second_factor: bool,
    has_passkey: bool,
    used_passkey: Option<bool>,
    default_organization: Option<Uuid>,
    role: Role,
    organization_id: Uuid,
    organization_name: String,
    organization_locale: Locale,
    requires_second_factor: bool,
    portal: Option<PortalCard>,
}

/// The one that the person is working in comes first. This is one statement, because every request runs it.
async fn fetch_memberships(backend: &Backend, lookup: Lookup<'_>) -> Result<Vec<MembershipRow>> {
    let now = backend.now();
    let rows = sqlx::query_as!(
        MembershipRow,
        r#"with unexpired_session as (
            select * from sign_ins
            where token_hash = $1 and not awaits_code and domain_id is not distinct from $2
                and last_seen_at > $3 and created_at > $4),
        api_token as (select * from api_tokens where token_hash = $1 and $2 is null),
        -- A session opens all of the account's organizations, and the other two only one.
        holder (id, account_id, working_in, opens_all, seen_at, read_only, used_passkey) as (
            select id, account_id, working_in, true, last_seen_at, null::boolean, passkey_id is not null
            from unexpired_session
            union all select id, account_id, organization_id, false, last_used_at, read_only, null from api_token
            union all select null, $6::uuid, $5::uuid, false, null, null, null where $6 is not null
            limit 1)
        select holder.id as credential_id, read_only as is_read_only_token,
            least(coalesce(seen_at, 'epoch'), coalesce(people.last_seen_at, 'epoch')) as "seen_at!",
            accounts.id as account_id, email, accounts.name, accounts.avatar_id, accounts.locale as "locale: Locale",
            time_zone, theme as "theme: Theme", mail_frequency as "mail_frequency: MailFrequency",
            has_password, has_second_factor, default_organization, used_passkey,
            exists (select from passkeys where passkeys.account_id = accounts.id) as "has_passkey!",
            role as "role: Role", people.organization_id, organizations.name as organization_name,
            organizations.locale as "organization_locale: Locale", requires_second_factor,
            case when role = 'client' then portal_of(organizations, domains) end as "portal: PortalCard"
        from holder
        join accounts on accounts.id = holder.account_id
        join people on people.account_id = accounts.id and is_active and (opens_all or organization_id = working_in)
        join organizations on organizations.id = people.organization_id
        left join domains on domains.organization_id = organizations.id and domains.is_active
        order by organizations.id is distinct from working_in, organizations.id is distinct from default_organization,
            not has_arrived, joined_at"#,
        lookup.token_hash,
        lookup.domain,
        now - IDLE_LIFETIME,
        now - TOTAL_LIFETIME,
        lookup.organization,
        lookup.account,
    );
    Ok(rows.fetch_all(&backend.system).await?)
}

async fn mark_as_seen(backend: &Backend, current: &MembershipRow) -> Result<()> {
    sqlx::query!(
        "with sign_in as (update sign_ins set last_seen_at = $4 where id = $3),
        token as (update api_tokens set last_used_at = $4 where (organization_id, id) = ($1, $3))
        update people set last_seen_at = $4, has_arrived = true where (organization_id, account_id) = ($1, $2)",
        current.organization_id,
        current.account_id,
        current.credential_id,
        backend.now(),
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}

fn actor_of(backend: &Backend, rows: Vec<MembershipRow>, browser_locale: Option<Locale>) -> Option<Actor> {
    let memberships = rows.iter().map(MembershipRow::membership).collect();
    let mut current = rows.into_iter().next()?;
    Some(Actor {
        backend: backend.clone(),
        portal: current.portal.take().map(|card| Arc::new(card.into_portal())),
        sign_in_id: current.credential_id.unwrap_or_default(),
        credential: current.credential(),
        me: current.into_me(memberships, browser_locale),
        address: String::new(),
        view_as: None,
        viewer: None,
        page: None,
        is_printing: false,
        current_tablo: None,
    })
}

impl MembershipRow {
    fn membership(&self) -> Membership {
        Membership {
            organization_id: self.organization_id,
            organization_name: self.organization_name.clone(),
            role: self.role,
            is_default: self.default_organization == Some(self.organization_id),
            requires_second_factor: self.requires_second_factor && self.role.is_staff(),
        }
    }

    fn credential(&self) -> Credential {
        match (self.credential_id, self.is_read_only_token) {
            (None, _) => Credential::OnBehalf,
            (Some(_), None) => Credential::SignIn,
            (Some(_), Some(read_only)) => Credential::ApiToken { read_only },
        }
    }

    fn into_me(self, memberships: Vec<Membership>, browser_locale: Option<Locale>) -> Me {
        Me {
            id: self.account_id,
            email: self.email,
            name: self.name,
            avatar_id: self.avatar_id,
            is_client: !self.role.is_staff(),
            locale: self.locale.or(browser_locale).unwrap_or(self.organization_locale),
            time_zone: self.time_zone,
            theme: self.theme,
            mail_frequency: self.mail_frequency,
            has_password: self.has_password,
            has_second_factor: self.has_second_factor,
            has_passkey: self.has_passkey,
            // An API token, or mail in someone's name, cannot show one.
            used_passkey: self.used_passkey.unwrap_or(self.has_passkey),
            role: self.role,
            organization_id: self.organization_id,
            organization_name: self.organization_name,
            memberships,
        }
    }
}
