//! Turns a cookie, a token or an account's id into an actor.

use std::sync::Arc;

use chrono::TimeDelta;
use tablo_model::account::{Locale, Me, Role, Theme};
use tablo_model::color::Color;
use tablo_model::notice::MailFrequency;
use tablo_model::organization::{Brand, Membership};
use uuid::Uuid;

use super::sign_ins::{IDLE_LIFETIME, TOTAL_LIFETIME};
use crate::platform::actor::Credential;
use crate::platform::portal::{OwnDomain, Portal};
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
    find(backend, Some(token_hash), domain, None, Some(browser_locale)).await
}

/// For what is done in someone's name while they are away, such as their mail and their calendar feed.
pub(crate) async fn on_behalf_of(backend: &Backend, organization: Uuid, account: Uuid) -> Result<Option<Actor>> {
    find(backend, None, None, Some((organization, account)), None).await
}

async fn find(
    backend: &Backend,
    token_hash: Option<&[u8]>,
    domain: Option<Uuid>,
    absent_person: Option<(Uuid, Uuid)>,
    browser_locale: Option<Locale>,
) -> Result<Option<Actor>> {
    let (now, (organization, account)) = (backend.now(), absent_person.unzip());
    let rows = sqlx::query!(
        r#"with holder (id, account_id, working_in, is_confined, seen_at, read_only) as (
               select id, account_id, working_in, false, last_seen_at, null::boolean from sign_ins
               where token_hash = $1 and not awaits_code and domain_id is not distinct from $2
                   and last_seen_at > $3 and created_at > $4
               union all select id, account_id, organization_id, true, last_used_at, read_only from api_tokens
               where token_hash = $1 and $2 is null
               union all select null, $6::uuid, $5::uuid, true, null, null where $6 is not null
               limit 1)
           select holder.id, least(coalesce(seen_at, 'epoch'), coalesce(people.last_seen_at, 'epoch')) as "seen_at!", read_only,
               accounts.id as account_id, email, accounts.name, accounts.avatar_id, accounts.locale as "locale: Locale",
               time_zone, theme as "theme: Theme", mail_frequency as "mail_frequency: MailFrequency", has_password,
               has_second_factor, default_organization, role as "role: Role", people.organization_id,
               organizations.name as organization_name, organizations.locale as "organization_locale: Locale",
               requires_second_factor, allows_client_magic_links, accent, logo_id, domains.id as "domain_id?", host as "host?"
           from holder
           join accounts on accounts.id = holder.account_id
           join people on people.account_id = accounts.id and is_active and (not is_confined or organization_id = working_in)
           join organizations on organizations.id = people.organization_id
           left join domains on domains.organization_id = organizations.id and domains.is_active
           order by organizations.id is distinct from working_in, organizations.id is distinct from default_organization,
             not has_arrived, joined_at"#,
        token_hash,
        domain,
        now - IDLE_LIFETIME,
        now - TOTAL_LIFETIME,
        organization,
        account,
    )
    .fetch_all(&backend.system)
    .await?;
    let memberships = rows.iter().map(|row| Membership {
        organization_id: row.organization_id,
        organization_name: row.organization_name.clone(),
        role: row.role,
        is_default: row.default_organization == Some(row.organization_id),
        requires_second_factor: row.requires_second_factor && row.role.is_staff(),
    });
    let memberships = memberships.collect();
    let Some(row) = rows.into_iter().next() else { return Ok(None) };

    if row.id.is_some() && now - row.seen_at > SEEN_PRECISION {
        sqlx::query!(
            "with sign_in as (update sign_ins set last_seen_at = $4 where id = $3),
                 token as (update api_tokens set last_used_at = $4 where (organization_id, id) = ($1, $3))
             update people set last_seen_at = $4, has_arrived = true where (organization_id, account_id) = ($1, $2)",
            row.organization_id,
            row.account_id,
            row.id,
            now,
        )
        .execute(&backend.system)
        .await?;
    }
    let portal = (row.role == Role::Client).then(|| Portal {
        organization: row.organization_id,
        brand: Brand { name: row.organization_name.clone(), accent: row.accent.map(Color::from), logo_id: row.logo_id },
        locale: row.organization_locale,
        allows_magic_links: row.allows_client_magic_links,
        domain: row.domain_id.zip(row.host).map(|(id, host)| OwnDomain { id, host }),
    });
    let me = Me {
        id: row.account_id,
        email: row.email,
        name: row.name,
        avatar_id: row.avatar_id,
        is_client: !row.role.is_staff(),
        locale: row.locale.or(browser_locale).unwrap_or(row.organization_locale),
        time_zone: row.time_zone,
        theme: row.theme,
        mail_frequency: row.mail_frequency,
        has_password: row.has_password,
        has_second_factor: row.has_second_factor,
        role: row.role,
        organization_id: row.organization_id,
        organization_name: row.organization_name,
        memberships,
    };
    Ok(Some(Actor {
        me,
        backend: backend.clone(),
        portal: portal.map(Arc::new),
        sign_in_id: row.id.unwrap_or_default(),
        credential: match (row.id, row.read_only) {
            (None, _) => Credential::OnBehalf,
            (Some(_), None) => Credential::SignIn,
            (Some(_), Some(read_only)) => Credential::ApiToken { read_only },
        },
        address: String::new(),
        view_as: None,
        viewer: None,
        page: None,
    }))
}
