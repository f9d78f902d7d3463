//! An organization's settings, and which organization a staff member is working in.

use sqlx::PgConnection;
use tablo_model::account::{Locale, slug};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::Detail;
use tablo_model::color::Color;
use tablo_model::organization::{Billing, Organization, OrganizationChange};
use tablo_model::{Refusal, validate};
use uuid::Uuid;

use crate::tenancy::{audit, auth};
use crate::{Admin, Result, Staff};

pub async fn get(staff: &Staff) -> Result<Organization> {
    staff.require_team()?;
    read(&mut *staff.begin().await?).await
}

pub async fn update(admin: &Admin, change: OrganizationChange) -> Result<Organization> {
    if change.requires_second_factor.is_some() || change.allows_client_magic_links.is_some() {
        auth::require_fresh(admin).await?;
    }
    let mut tx = admin.begin().await?;
    sqlx::query!("select from organizations for no key update").execute(&mut *tx).await?;
    let old = read(&mut tx).await?;
    let new = Organization {
        name: validate::line("name", change.name.as_ref().unwrap_or(&old.name))?,
        locale: change.locale.unwrap_or(old.locale),
        requires_second_factor: change.requires_second_factor.unwrap_or(old.requires_second_factor),
        allows_client_magic_links: change.allows_client_magic_links.unwrap_or(old.allows_client_magic_links),
        sends_reminders: change.sends_reminders.unwrap_or(old.sends_reminders),
        accent: change.accent.unwrap_or(old.accent),
        ..old.clone()
    };
    sqlx::query!(
        "update organizations
        set (name, locale, requires_second_factor, allows_client_magic_links, accent, sends_reminders)
            = ($1, $2, $3, $4, $5, $6)",
        new.name,
        new.locale.as_str(),
        new.requires_second_factor,
        new.allows_client_magic_links,
        new.accent.map(i32::from),
        new.sends_reminders,
    )
    .execute(&mut *tx)
    .await?;
    let (before, after) = (serde_json::to_value(&old)?, serde_json::to_value(&new)?);
    for (setting, value) in
        after.as_object().into_iter().flatten().filter(|(setting, value)| before[setting] != **value)
    {
        let (old, new) = (serde_json::from_value(before[setting].clone())?, serde_json::from_value(value.clone())?);
        let detail = Detail::Setting { name: setting.clone(), old, new };
        audit::record(&mut tx, admin, AuditAction::SettingsChanged, None, detail).await?;
    }
    tx.commit().await?;
    Ok(new)
}

/// How many active people have each role. Tablo itself bills nobody.
pub async fn billing(admin: &Admin) -> Result<Billing> {
    let counts = sqlx::query_as!(
        Billing,
        r#"select count(*) filter (where role in ('owner', 'admin', 'member')) as "billable_members!",
            count(*) filter (where role = 'owner') as "owners!", count(*) filter (where role = 'admin') as "admins!",
            count(*) filter (where role = 'member') as "members!", count(*) filter (where role = 'guest') as "guests!",
            count(*) filter (where role = 'client') as "clients!"
        from people where is_active"#,
    );
    Ok(counts.fetch_one(&mut *admin.begin().await?).await?)
}

/// Makes this sign-in work in another of the person's organizations, and with `as_default` every new one too.
pub async fn switch_to(staff: &Staff, organization: Uuid, as_default: bool) -> Result<()> {
    staff.in_organization(organization).ok_or(Refusal::NotFound)?;
    let database = &staff.backend.system;
    sqlx::query!("update sign_ins set working_in = $2 where id = $1", staff.sign_in_id, organization)
        .execute(database)
        .await?;
    if as_default {
        sqlx::query!("update accounts set default_organization = $2 where id = $1", staff.me.id, organization)
            .execute(database)
            .await?;
    }
    Ok(())
}

async fn read(tx: &mut PgConnection) -> Result<Organization> {
    let row = sqlx::query!(
        r#"select id, name, locale as "locale: Locale", requires_second_factor, allows_client_magic_links,
            sends_reminders, accent, logo_id
        from organizations"#
    )
    .fetch_one(tx)
    .await?;
    Ok(Organization {
        id: row.id,
        slug: slug(row.id),
        name: row.name,
        locale: row.locale,
        requires_second_factor: row.requires_second_factor,
        allows_client_magic_links: row.allows_client_magic_links,
        sends_reminders: row.sends_reminders,
        accent: row.accent.map(Color::from),
        logo_id: row.logo_id,
    })
}
