//! How the secret of an authenticator app is stored: as it is, or encrypted where the operator gives a key.

use sqlx::PgConnection;
use uuid::Uuid;

use crate::Backend;
use crate::platform::settings::Settings;

/// An encrypted one is longer.
pub(super) const LENGTH: usize = 20;

pub(super) fn to_store(settings: &Settings, account: Uuid, secret: &[u8]) -> anyhow::Result<Vec<u8>> {
    settings.secret_keys.first().map_or(Ok(secret.to_vec()), |key| key.encrypt(secret, account.as_bytes()))
}

pub(super) fn read(settings: &Settings, account: Uuid, stored: &[u8]) -> Option<Vec<u8>> {
    if stored.len() == LENGTH {
        return Some(stored.to_vec());
    }
    settings.secret_keys.iter().find_map(|key| key.decrypt(stored, account.as_bytes()))
}

/// Brings every secret under the first key, so that giving or changing a key takes only a restart.
pub async fn encrypt_all(backend: &Backend) -> anyhow::Result<()> {
    let (settings, mut database) = (&backend.settings, backend.system.acquire().await?);
    let secrets = all(&mut database).await?;
    if let Err(error) = require_readable(settings, &secrets) {
        tracing::warn!("{error:#}");
    }
    let Some(key) = settings.secret_keys.first() else { return Ok(()) };
    for (account, stored) in secrets {
        let is_outdated = key.decrypt(&stored, account.as_bytes()).is_none();
        let Some(secret) = read(settings, account, &stored).filter(|_| is_outdated) else { continue };
        let encrypted = to_store(settings, account, &secret)?;
        sqlx::query!(
            "update accounts set totp_secret = $3 where (id, totp_secret) = ($1, $2)",
            account,
            stored,
            encrypted
        )
        .execute(&mut *database)
        .await?;
    }
    Ok(())
}

/// Fails if a secret was encrypted with a key that is no longer given.
pub(crate) async fn check_keys(settings: &Settings, database: &mut PgConnection) -> anyhow::Result<()> {
    require_readable(settings, &all(database).await?)
}

fn require_readable(settings: &Settings, secrets: &[(Uuid, Vec<u8>)]) -> anyhow::Result<()> {
    let locked = secrets.iter().filter(|(account, stored)| read(settings, *account, stored).is_none()).count();
    anyhow::ensure!(
        locked == 0,
        "TABLO_SECRET_KEY lacks the key of some two-factor secrets ({locked}), so only their recovery codes work. \
         Give that key, or use `tablo accounts reset-two-factor`"
    );
    Ok(())
}

async fn all(database: &mut PgConnection) -> sqlx::Result<Vec<(Uuid, Vec<u8>)>> {
    sqlx::query_as("select id, totp_secret from accounts where totp_secret is not null").fetch_all(database).await
}
