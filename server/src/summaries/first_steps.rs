//! How far a new organization has come.

use tablo_model::home::FirstSteps;

use crate::{Admin, Result};

/// `None` once it has a client, which is the last of the steps.
pub async fn get(admin: &Admin) -> Result<Option<FirstSteps>> {
    let steps = sqlx::query_as!(
        FirstSteps,
        r#"select accent is not null or logo_id is not null as "has_brand!",
               (select id from active_tablos limit 1) as tablo
           from organizations
           where id = actor_organization() and not exists (select from people where role = 'client')"#,
    );
    Ok(steps.fetch_optional(&mut *admin.begin_reading().await?).await?)
}
