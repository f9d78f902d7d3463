//! The six digits beside a client's magic link, for when their mail opens in another browser than the portal.
//!
//! The code and the link are one row, so using either spends both.

use tablo_model::Refusal;
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::{Detail, SignInFault, SignInMethod};
use tablo_model::email::EmailAddress;
use tablo_model::link::LocalPath;
use tablo_model::refusal::Problem;
use tablo_model::sign_in::{CODE_LENGTH, digits_of_code};
use uuid::Uuid;

use super::account_links::{self, MAGIC};
use super::{Entry, rate_limit, sign_ins};
use crate::platform::secret::Token;
use crate::tenancy::{audit, portals};
use crate::{Backend, Error, Result, Visit};

const TRIES: i32 = 5;

/// Makes a code for this link, and ends the account's earlier codes.
pub(super) async fn issue(backend: &Backend, account: Uuid, link: &Token) -> Result<String> {
    let random = getrandom::u64().map_err(|error| anyhow::anyhow!("no randomness: {error}"))?;
    let code = format!("{:06}", random % 1_000_000);
    // A quick hash of six digits would be as good as the digits.
    let hash = backend.passwords.turn().await?.hash(&code).await?.into_bytes();
    let stored = match backend.settings.secret_keys.first() {
        Some(key) => key.encrypt(&hash, account.as_bytes())?,
        None => hash,
    };
    sqlx::query!(
        "update account_links set code_hash = case when token_hash = $2 then $3::bytea end where account_id = $1",
        account,
        link.hash(),
        stored,
    )
    .execute(&backend.system)
    .await?;
    Ok(code)
}

/// Every failure gets the same answer, whether the address is known or not. Also returns where the client was going.
pub async fn redeem(visit: &Visit, email: &str, typed: &str, slug: Option<&str>) -> Result<(Entry, LocalPath)> {
    let (backend, wrong) = (&visit.backend, || Error::from(Refusal::invalid("code", Problem::WrongMailedCode)));
    let (email, code) = (EmailAddress::parse(email)?, digits_of_code(typed));
    let organization = portals::tenant(visit, slug).await?.filter(|_| code.len() == CODE_LENGTH).ok_or_else(wrong)?;
    let turn = backend.passwords.turn().await?;
    let attempt = rate_limit::guess_mailed_code(visit, organization, &email).await?;
    // Counted before it is checked, so that tries which arrive together cannot outrun the limit.
    let tried = sqlx::query!(
        r#"update account_links set code_tries = code_tries + 1 from accounts
           where accounts.id = account_id and (email, client_of) = ($1, $2) and code_hash is not null
               and code_tries < $3 and used_at is null and expires_at > $4 and may_sign_in_by_mail(account_id, $4)
           returning accounts.id as account, token_hash, code_hash as "stored!""#,
        email.as_str(),
        organization,
        TRIES,
        backend.now(),
    );
    let tried = tried.fetch_optional(&backend.system).await?;
    let hash = tried.as_ref().and_then(|tried| readable(backend, tried.account, &tried.stored));
    let is_right = turn.verify(&code, hash).await?;
    drop(turn);

    let mut tx = backend.system.begin().await?;
    let account = tried.as_ref().map_or(Uuid::nil(), |tried| tried.account);
    let Some(tried) = tried.filter(|_| is_right) else {
        let detail = Detail::Failure(SignInFault::WrongCode);
        audit::record_for_account(visit, &mut tx, account, AuditAction::SignInFailed, detail).await?;
        tx.commit().await?;
        return Err(wrong());
    };
    let link = match account_links::spend_hashed(visit, &mut tx, MAGIC, &tried.token_hash).await {
        Err(Error::Refused(_)) => return Err(wrong()),
        link => link?,
    };
    let entry = sign_ins::start(visit, tx, account, SignInMethod::Code, None).await?;
    attempt.forgive(backend).await?;
    Ok((entry, link.callback))
}

fn readable(backend: &Backend, account: Uuid, stored: &[u8]) -> Option<String> {
    let decrypted = backend.settings.secret_keys.iter().find_map(|key| key.decrypt(stored, account.as_bytes()));
    String::from_utf8(decrypted.unwrap_or_else(|| stored.to_vec())).ok()
}
