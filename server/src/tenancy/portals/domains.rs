//! An organization's own domain: claimed by an admin, and active once DNS or the operator vouches for it.

use std::time::Duration;

use anyhow::{Context, bail};
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::RData;
use hickory_resolver::{Resolver, TokioResolver};
use sqlx::PgConnection;
use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, DomainStep};
use tablo_model::organization::{DnsRecord, Domain, DomainState};
use tablo_model::refusal::{Conflict, Problem};
use uuid::Uuid;

use crate::platform::error::require;
use crate::platform::settings::Settings;
use crate::tenancy::{audit, auth};
use crate::{Admin, Backend, Result, Surface};

const DNS_TIMEOUT: Duration = Duration::from_secs(10);

struct Claim {
    id: Uuid,
    host: String,
    proof: String,
    is_active: bool,
}

pub async fn get(admin: &Admin) -> Result<Option<Domain>> {
    Ok(claim_of(&mut *admin.begin().await?).await?.map(|claim| claim.describe(&admin.backend.settings)))
}

/// Replaces the organization's earlier domain, if it had another.
pub async fn claim(admin: &Admin, host: &str) -> Result<Domain> {
    auth::require_fresh(admin).await?;
    let settings = &admin.backend.settings;
    let host = parse_host(host).ok_or(Refusal::invalid("host", Problem::NotAHost))?;
    require(
        ![settings.app_url.host(), settings.portal_url.host()].contains(&&*host),
        Refusal::invalid("host", Problem::OwnHost),
    )?;
    let holder = surface_of(&admin.backend, &host).await?;
    let is_free = holder.is_none_or(
        |holder| matches!(holder, Surface::OwnDomain { organization, .. } if organization == admin.me.organization_id),
    );
    require(is_free, Refusal::Conflict(Conflict::DomainTaken))?;

    let mut tx = admin.begin().await?;
    sqlx::query!("delete from domains where host <> $1", host).execute(&mut *tx).await?;
    let proof = format!("tablo-verify={}", Uuid::new_v4().simple());
    sqlx::query!(
        "insert into domains values (actor_organization(), $1, $2, $3) on conflict do nothing",
        Uuid::new_v4(),
        host,
        proof
    )
    .execute(&mut *tx)
    .await?;
    audit::record(
        &mut tx,
        admin,
        AuditAction::SettingsChanged,
        None,
        Detail::Domain { step: DomainStep::Claimed, host: host.to_string() },
    )
    .await?;
    let claim = claim_of(&mut tx).await?.ok_or(Refusal::NotFound)?;
    tx.commit().await?;
    Ok(claim.describe(settings))
}

/// Activates the claim if its TXT record is in place.
pub async fn check(admin: &Admin) -> Result<Domain> {
    let settings = &admin.backend.settings;
    let claim = claim_of(&mut *admin.begin().await?).await?.ok_or(Refusal::NotFound)?;
    if !claim.is_active {
        let records = txt_records(settings, &claim.proof_name()).await?;
        require(records.iter().any(|record| record.trim() == claim.proof), Refusal::Conflict(Conflict::ProofNotFound))?;
        let mut tx = admin.begin().await?;
        set_active(&mut tx, claim.id).await?;
        audit::record(
            &mut tx,
            admin,
            AuditAction::SettingsChanged,
            None,
            Detail::Domain { step: DomainStep::Activated, host: claim.host.clone() },
        )
        .await?;
        tx.commit().await?;
    }
    Ok(Claim { is_active: true, ..claim }.describe(settings))
}

/// The sign-ins on that domain end with it.
pub async fn remove(admin: &Admin) -> Result<()> {
    let mut tx = admin.begin().await?;
    let host = sqlx::query_scalar!("delete from domains returning host").fetch_one(&mut *tx).await?;
    audit::record(
        &mut tx,
        admin,
        AuditAction::SettingsChanged,
        None,
        Detail::Domain { step: DomainStep::Removed, host: host.to_string() },
    )
    .await?;
    Ok(tx.commit().await?)
}

/// The operator's word, in place of the DNS check. Where several claim the host, `slug` says whose it is.
pub async fn activate(backend: &Backend, host: &str, slug: Option<&str>) -> anyhow::Result<Uuid> {
    let host = parse_host(host).context("that is not a host name")?;
    let mut tx = backend.system.begin().await?;
    let claims = sqlx::query!(
        r#"select domains.id, organization_id, slug(organization_id) || ' (' || name || ')' as "label!"
        from domains join organizations on organizations.id = organization_id
        where host = $1 and ($2::text is null or slug(organization_id) = lower($2))"#,
        host,
        slug,
    )
    .fetch_all(&mut *tx)
    .await?;
    let claim = match &claims[..] {
        [only] => only,
        [] => bail!("there is no such claim on {host}. An admin enters the domain first, under Organization, Portal"),
        several => {
            let labels: Vec<_> = several.iter().map(|claim| claim.label.as_str()).collect();
            bail!("several organizations claim {host}. Choose one with --tenant: {}", labels.join(", "))
        }
    };
    set_active(&mut tx, claim.id).await?;
    let entry = audit::Entry { organization: Some(claim.organization_id), ..audit::Entry::default() };
    entry
        .insert(
            backend,
            &mut tx,
            AuditAction::SettingsChanged,
            Detail::Domain { step: DomainStep::Activated, host: host.to_string() },
        )
        .await?;
    tx.commit().await?;
    Ok(claim.organization_id)
}

pub(crate) async fn surface_of(backend: &Backend, host: &str) -> Result<Option<Surface>> {
    let Some(host) = parse_host(host) else { return Ok(None) };
    let found = sqlx::query!("select id, organization_id from domains where host = $1 and is_active", host);
    Ok(found
        .fetch_optional(&backend.system)
        .await?
        .map(|found| Surface::OwnDomain { organization: found.organization_id, domain: found.id }))
}

async fn set_active(tx: &mut PgConnection, id: Uuid) -> Result<()> {
    match sqlx::query!("update domains set is_active = true where id = $1 returning id", id).fetch_one(tx).await {
        Err(sqlx::Error::Database(cause)) if cause.is_unique_violation() => {
            Err(Refusal::Conflict(Conflict::DomainTaken).into())
        }
        outcome => Ok(outcome.map(drop)?),
    }
}

async fn claim_of(tx: &mut PgConnection) -> Result<Option<Claim>> {
    Ok(sqlx::query_as!(Claim, "select id, host, proof, is_active from domains").fetch_optional(tx).await?)
}

impl Claim {
    fn proof_name(&self) -> String {
        format!("_tablo.{}", self.host)
    }

    fn describe(self, settings: &Settings) -> Domain {
        let records = vec![
            DnsRecord { kind: "CNAME".into(), name: self.host.clone(), value: settings.portal_url.host().into() },
            DnsRecord { kind: "TXT".into(), name: self.proof_name(), value: self.proof },
        ];
        Domain {
            host: self.host,
            state: if self.is_active { DomainState::Active } else { DomainState::Pending },
            records,
        }
    }
}

/// In lower-case ASCII. It may be pasted as a URL, but may not be an IP address or have a port or a path.
fn parse_host(text: &str) -> Option<String> {
    let text = text.trim().to_lowercase();
    let bare =
        text.trim_start_matches("https://").trim_start_matches("http://").trim_end_matches('/').trim_end_matches('.');
    let url::Host::Domain(host) = url::Host::parse(bare).ok()? else { return None };
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.trim_matches('-') == label
            && label.bytes().all(|letter| letter.is_ascii_alphanumeric() || letter == b'-')
    };
    (host.len() <= 240 && host.contains('.') && host.split('.').all(is_label)).then_some(host)
}

/// With a new resolver each time, because a cached "no such record" would outlive the admin's next try.
async fn txt_records(settings: &Settings, name: &str) -> Result<Vec<String>> {
    let builder = match settings.dns_server {
        Some(address) => {
            let mut server = NameServerConfig::udp_and_tcp(address.ip());
            server.connections.iter_mut().for_each(|connection| connection.port = address.port());
            Resolver::builder_with_config(
                ResolverConfig::from_name_servers(vec![server]),
                TokioRuntimeProvider::default(),
            )
        }
        None => TokioResolver::builder_tokio().context("cannot read this machine's DNS settings")?,
    };
    let resolver = builder.build().context("cannot make a DNS resolver")?;
    let Ok(Ok(lookup)) = tokio::time::timeout(DNS_TIMEOUT, resolver.txt_lookup(format!("{name}."))).await else {
        return Ok(Vec::new());
    };
    let texts = lookup.answers().iter().filter_map(|record| match &record.data {
        RData::TXT(text) => Some(text.to_string()),
        _ => None,
    });
    Ok(texts.collect())
}
