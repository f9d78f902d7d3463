//! Keeps the answer to a request for a day, encrypted with the request itself.

use std::sync::PoisonError;
use std::time::Duration;

use anyhow::Context;
use axum::body::Body;
use axum::http::header::{CONTENT_TYPE, LOCATION};
use axum::response::Response;
use chrono::TimeDelta;
use cookie::Cookie;
use serde::{Deserialize, Serialize};
use tablo_model::Refusal;
use tablo_model::refusal::Conflict;

use crate::platform::encryption::SecretKey;
use crate::{Backend, Result, Visit};

const LIFETIME: TimeDelta = TimeDelta::days(1);
/// A key whose process died before it answered is free again after this.
const LONGEST_REQUEST: TimeDelta = TimeDelta::minutes(10);
/// A repeat waits for the first request this many pauses.
const PATIENCE: u32 = 300;
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub struct Sealing {
    pub name: [u8; 32],
    /// A digest of the key and of all that was sent.
    pub secret: [u8; 32],
    /// With a key that can be guessed, a quick digest would give away a password in the request.
    pub is_slow: bool,
}

pub enum Claim {
    First(Sealing),
    Repeat(FirstAnswer),
    /// The key was used for another request.
    Mismatch,
}

#[derive(Serialize, Deserialize)]
pub struct FirstAnswer {
    status: u16,
    headers: Vec<(String, String)>,
    cookies: Vec<String>,
    body: String,
    refusal: Option<Refusal>,
}

pub async fn claim(backend: &Backend, sealing: Sealing) -> Result<Claim> {
    for _ in 0..PATIENCE {
        let found = sqlx::query!(
            r#"with claimed as (
                   insert into first_answers values ($1, null, $3)
                   on conflict (key_hash) do update set answer = null, expires_at = $3
                   where first_answers.expires_at <= $2 returning true)
               select exists (table claimed) as "is_first!", (select answer from first_answers where key_hash = $1)"#,
            &sealing.name,
            backend.now(),
            backend.now() + LONGEST_REQUEST,
        )
        .fetch_one(&backend.system)
        .await?;
        match (found.is_first, found.answer) {
            (true, _) => return Ok(Claim::First(sealing)),
            (false, Some(sealed)) => {
                let answer = sealing.key(backend).await?.decrypt(&sealed, &sealing.name);
                let Some(answer) = answer else { return Ok(Claim::Mismatch) };
                return Ok(Claim::Repeat(serde_json::from_slice(&answer)?));
            }
            (false, None) => tokio::time::sleep(PAUSE).await,
        }
    }
    Err(Refusal::Conflict(Conflict::UnderWay).into())
}

pub async fn keep(backend: &Backend, sealing: Sealing, answer: &FirstAnswer) -> Result<()> {
    let sealed = sealing.key(backend).await?.encrypt(&serde_json::to_vec(answer)?, &sealing.name)?;
    sqlx::query!(
        "update first_answers set answer = $2, expires_at = $3 where key_hash = $1",
        &sealing.name,
        sealed,
        backend.now() + LIFETIME,
    )
    .execute(&backend.system)
    .await?;
    Ok(())
}

pub async fn release(backend: &Backend, sealing: Sealing) -> Result<()> {
    sqlx::query!("delete from first_answers where key_hash = $1", &sealing.name).execute(&backend.system).await?;
    Ok(())
}

impl Sealing {
    async fn key(self, backend: &Backend) -> Result<SecretKey> {
        let Self { name, secret, is_slow } = self;
        let bytes = if is_slow { backend.passwords.turn().await?.stretch(secret, name).await? } else { secret };
        Ok(SecretKey::from_bytes(&bytes)?)
    }
}

impl FirstAnswer {
    /// Also gives the response back.
    pub async fn of(visit: &Visit, response: Response) -> Result<(Self, Response)> {
        let (parts, body) = response.into_parts();
        let body = axum::body::to_bytes(body, usize::MAX).await.context("cannot read an answer")?;
        let header =
            |name: axum::http::HeaderName| Some((name.to_string(), parts.headers.get(name)?.to_str().ok()?.to_owned()));
        let answer = Self {
            status: parts.status.as_u16(),
            headers: [CONTENT_TYPE, LOCATION].into_iter().filter_map(header).collect(),
            cookies: visit
                .new_cookies
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .iter()
                .map(Cookie::to_string)
                .collect(),
            body: String::from_utf8_lossy(&body).into_owned(),
            refusal: parts.extensions.get().cloned(),
        };
        Ok((answer, Response::from_parts(parts, Body::from(body))))
    }

    pub fn again(self, visit: &Visit) -> Result<Response> {
        let cookies = self.cookies.into_iter().filter_map(|line| Cookie::parse(line).ok());
        *visit.new_cookies.lock().unwrap_or_else(PoisonError::into_inner) = cookies.collect();
        let mut response = Response::builder().status(self.status);
        for (name, value) in self.headers {
            response = response.header(name, value);
        }
        if let Some(refusal) = self.refusal {
            response = response.extension(refusal);
        }
        Ok(response.body(Body::from(self.body)).context("cannot answer again")?)
    }
}
