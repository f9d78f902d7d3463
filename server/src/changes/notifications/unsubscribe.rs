//! The link in each notification that turns such mail off. It needs no sign-in, and can do nothing else.

use chrono::TimeDelta;
use tablo_model::Refusal;
use tablo_model::link::LocalPath;
use tablo_model::notice::MailFrequency;
use uuid::Uuid;

use crate::platform::secret::{self, Token};
use crate::{Backend, Result};

pub const PATH: &str = "/unsubscribe";
const LIFETIME: TimeDelta = TimeDelta::days(365);

pub(crate) async fn issue(backend: &Backend, account: Uuid) -> Result<LocalPath> {
    let token = Token::generate()?;
    sqlx::query!("insert into unsubscribe_links values ($1, $2, $3)", token.hash(), account, backend.now() + LIFETIME)
        .execute(&backend.system)
        .await?;
    Ok(LocalPath::parse(PATH).with("token", Some(token.expose())))
}

/// How often the link's owner gets mail now. It changes nothing.
pub async fn inspect(backend: &Backend, token: &str) -> Result<MailFrequency> {
    let frequency = sqlx::query_scalar!(
        r#"select mail_frequency as "frequency: MailFrequency" from unsubscribe_links join accounts on id = account_id
           where token_hash = $1 and expires_at > $2"#,
        secret::hash(token),
        backend.now(),
    );
    Ok(frequency.fetch_optional(&backend.system).await?.ok_or(Refusal::TokenInvalid)?)
}

/// Turns their notification mail off.
pub async fn confirm(backend: &Backend, token: &str) -> Result<()> {
    inspect(backend, token).await?;
    sqlx::query!(
        "update accounts set mail_frequency = 'off'
        where id = (select account_id from unsubscribe_links where token_hash = $1)",
        secret::hash(token),
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}
