//! Lets someone ask for a sign-in link on their way to an invite, and still arrive at it.
//!
//! Their destination holds the invite's token, which no table may. It is stored with the token's hash instead, and
//! gets a new token once the mailed link has proved the address.

use sqlx::PgConnection;
use tablo_model::link::LocalPath;

use crate::Result;
use crate::platform::secret::{self, Token};

const HASH: &str = "token_hash";

pub fn without_token(destination: LocalPath) -> LocalPath {
    match destination.parameter("token") {
        Some(token) => destination.with("token", None).with(HASH, Some(&hex::encode(secret::hash(&token)))),
        None => destination,
    }
}

pub async fn with_fresh_token(tx: &mut PgConnection, destination: LocalPath, email: Option<&str>) -> Result<LocalPath> {
    let Some(old_hash) = destination.parameter(HASH) else { return Ok(destination) };
    let token = Token::generate()?;
    let renewed = sqlx::query!(
        "insert into invite_links
        select links.organization_id, $1, invite_id, links.round
        from invite_links links join invites on (invites.organization_id, id) = (links.organization_id, invite_id)
        where token_hash = $2 and email = $3 and role <> 'client'",
        token.hash(),
        hex::decode(old_hash).unwrap_or_default(),
        email,
    );
    let is_theirs = renewed.execute(tx).await?.rows_affected() > 0;
    Ok(if is_theirs {
        LocalPath::parse("/accept-invite").with("token", Some(token.expose()))
    } else {
        LocalPath::default()
    })
}
