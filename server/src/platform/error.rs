//! The error of every operation: a refusal, which the caller is told, or a fault, which goes to the log.

use tablo_model::Refusal;
use tablo_model::refusal::Problem;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation did not happen.
#[doc(alias = "AppError")]
#[derive(Debug)]
pub enum Error {
    /// The request was understood, and the answer is no.
    Refused(Refusal),
    /// Postgres or another service is out of reach. Trying again may help.
    Unavailable(anyhow::Error),
    /// The file store is full or out of reach.
    Storage(object_store::Error),
    Internal(anyhow::Error),
}

impl Error {
    /// What the caller may know. The cause of a fault goes to the log instead.
    pub fn into_refusal(self) -> Refusal {
        match self {
            Self::Refused(refusal) => refusal,
            Self::Unavailable(cause) => {
                tracing::warn!("a service is unavailable: {cause:#}");
                Refusal::Unavailable
            }
            Self::Storage(cause) => {
                tracing::warn!("the file store failed: {cause}");
                Refusal::StorageUnavailable
            }
            Self::Internal(cause) => {
                tracing::error!("a request failed: {cause:#}");
                Refusal::Internal
            }
        }
    }
}

/// Returns early with a refusal unless the condition holds.
pub(crate) fn require(condition: bool, otherwise: Refusal) -> Result<()> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, RowNotFound};
        match &error {
            // Row-level security makes what is not the caller's to see look the same as what does not exist.
            RowNotFound => Refusal::NotFound.into(),
            Io(_) | PoolClosed | PoolTimedOut => Self::Unavailable(error.into()),
            // These two are `bind_actor`'s.
            Database(cause) if cause.code().as_deref() == Some("TB401") => Refusal::Unauthenticated.into(),
            Database(cause) if cause.code().as_deref() == Some("TB403") => Refusal::Forbidden.into(),
            Database(cause) => {
                // A foreign key named `table_field` reports on that field of the input.
                let field = cause.constraint().and_then(|name| name.strip_prefix(cause.table()?)?.strip_prefix('_'));
                let is_outage =
                    cause.code().is_some_and(|code| ["08", "53", "57"].iter().any(|class| code.starts_with(class)));
                match field {
                    Some(field) if cause.is_foreign_key_violation() && !field.ends_with("fkey") => {
                        Refusal::invalid(field, Problem::Unknown).into()
                    }
                    _ if is_outage => Self::Unavailable(error.into()),
                    _ => Self::Internal(error.into()),
                }
            }
            _ => Self::Internal(error.into()),
        }
    }
}

impl From<object_store::Error> for Error {
    fn from(error: object_store::Error) -> Self {
        Self::Storage(error)
    }
}

impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        Self::Internal(error)
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::Internal(error.into())
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Internal(error.into())
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Refused(refusal) => refusal.fmt(formatter),
            Self::Storage(cause) => cause.fmt(formatter),
            Self::Unavailable(cause) | Self::Internal(cause) => write!(formatter, "{cause:#}"),
        }
    }
}

impl std::error::Error for Error {}

/// An error and its causes on one line. Many libraries repeat the cause in the error's own text.
pub fn explain(error: &anyhow::Error) -> String {
    let mut parts: Vec<String> = Vec::new();
    for cause in error.chain().map(ToString::to_string) {
        // That line is one of Postgres's own source.
        let cause = cause
            .rsplit_once(" at line ")
            .filter(|(_, line)| line.parse::<u32>().is_ok())
            .map_or(&*cause, |(text, _)| text);
        if !parts.iter().any(|earlier| earlier.contains(cause)) {
            parts.push(cause.to_owned());
        }
    }
    parts.join(": ")
}
