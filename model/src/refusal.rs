//! The errors that a caller is told of. The JSON API words them in English, the screens in the viewer's language.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::file::DrawingFault;

/// Every way in which Tablo says no.
#[doc(alias("error", "ApiError"))]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Refusal {
    Malformed(String),
    TenantMissing,
    TenantUnknown,
    Unauthenticated,
    InvalidCredentials,
    /// The password was right, but its owner is deactivated or removed. Only the screens tell this from a wrong one.
    AccessEnded,
    /// The first factor was right; the sign-in waits for a code.
    CodeNeeded,
    /// The organization requires a second factor, and this account has none.
    EnrolmentNeeded,
    Forbidden,
    /// The page that sent this was drawn for another account, or for an organization that the account has left.
    AccountChanged,
    /// The change is sensitive, and the sign-in is not recent.
    ReauthenticationRequired {
        has_password: bool,
    },
    EmailMismatch,
    NotFound,
    TokenInvalid,
    Conflict(Conflict),
    TokenExpired,
    TokenUsed,
    TokenCancelled,
    TooLarge {
        limit_bytes: u64,
    },
    Invalid {
        field: String,
        problem: Problem,
    },
    /// The first of an imported file's errors, and how many there are in all.
    Cells(Vec<crate::import::CellError>, usize),
    /// A staff member who is viewing as a client, or a read-only token, tried to change something.
    ReadOnly,
    WeakPassword(Weakness),
    RateLimited {
        retry_after_seconds: u32,
    },
    Unavailable,
    StorageUnavailable,
    /// The organization's files would take up more than the operator allows.
    StorageFull,
    /// It would take from the reserve of the server's disk.
    DiskFull,
    Internal,
}

/// Why a valid change does not fit the present state.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Conflict {
    /// Someone else saved first. Sending `version` replaces `their_text` on purpose.
    Edited {
        version: i32,
        their_text: String,
    },
    Archived,
    /// An upload stands elsewhere than its sender thinks, or another request has taken it over.
    OtherOffset,
    AlreadyAccepted,
    AlreadyInTeam,
    AlreadySetUp,
    Deactivated,
    LastOwner,
    DomainTaken,
    ProofNotFound,
    NameTaken,
    /// Moving several files would hide one, and so withdraw its approval.
    WouldWithdraw,
    LimitReached(u32),
    /// The approval or the request has been answered or withdrawn.
    Settled,
    NewerVersion,
    RequestsClosed,
    /// The file has no other version, or none that clients may see.
    LastVersion,
    TooLateToTakeBack,
    AlreadyReminded,
    WaitsForNoClient,
    AlreadyATask,
    Template,
    PasskeyNeeded,
    /// The same request was sent before, and has not been answered yet.
    UnderWay,
}

/// What is wrong with one field.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Problem {
    Required,
    TooLong(usize),
    TooMany(usize),
    ControlCharacter,
    NotAnAddress,
    /// The entries of a list that are not addresses.
    NotAddresses(Vec<String>),
    /// Addresses of people who are deactivated, or in the team already.
    NotInvitable(Vec<String>),
    NotAHost,
    OwnHost,
    WrongCode,
    WrongMailedCode,
    NotAColor,
    NotADate,
    /// It must be a whole number from 1 to this.
    NotACount(i32),
    NotAnImage,
    Unknown,
    EndsBeforeStart,
    SkippedByClockChange,
    DatesAndTimesMixed,
    InsideItself,
    WrongPassword,
    Unreadable(String),
    HiddenFromClients,
    /// How many items a change would show to clients, which a screen asks about first.
    WouldShow(i64),
    /// The name of someone who was mentioned on what they cannot see.
    CannotSee(String),
    NotASpreadsheet,
    UnclosedQuote,
    NoTitleColumn,
    /// The person has stopped its upload.
    Cancelled,
    NoRows,
    TooManyRows(usize),
    RepeatedColumn,
    BeyondHeader,
    UnreadableDate,
    AmbiguousDate,
    UnknownStatus,
    UnknownPerson,
    SeveralPeople,
    NotYesOrNo,
    /// The extension that a new version must have.
    OtherKindOfFile(String),
    Drawing(DrawingFault),
    /// A link has addresses for its versions, and an uploaded file has uploads.
    LinkAndUpload,
    NoReason,
    NotAPlace,
    HasSeparator,
    NotForMany,
    NotARule,
    NotForOneOccurrence,
    DamagedExport,
    NotATrelloBoard,
    NoEvents,
    TooManyRepeats(usize),
    NotAWebAddress,
    NotPublic,
    UnknownPasskey,
    CannotChange,
    KeyReused,
}

/// Why a new password is refused.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Weakness {
    TooShort,
    TooLong,
    Common,
}

impl Refusal {
    pub fn invalid(field: &str, problem: Problem) -> Self {
        Self::Invalid { field: field.to_owned(), problem }
    }

    /// The form field beside which the refusal belongs.
    pub fn field(&self) -> Option<&str> {
        match self {
            Self::Invalid { field, .. } => Some(field),
            Self::WeakPassword(_) => Some("password"),
            Self::Cells(..) => Some("file"),
            _ => None,
        }
    }

    /// The HTTP status.
    pub fn status(&self) -> u16 {
        self.status_and_code().0
    }

    /// The JSON API's `error.code`.
    pub fn code(&self) -> &'static str {
        self.status_and_code().1
    }

    fn status_and_code(&self) -> (u16, &'static str) {
        match self {
            Self::Malformed(_) => (400, "malformed"),
            Self::TenantMissing => (400, "tenant_missing"),
            Self::TenantUnknown => (400, "tenant_unknown"),
            Self::Unauthenticated => (401, "unauthenticated"),
            Self::InvalidCredentials | Self::AccessEnded => (401, "invalid_credentials"),
            Self::CodeNeeded => (401, "second_factor_required"),
            Self::Forbidden | Self::AccountChanged | Self::EnrolmentNeeded | Self::ReadOnly => (403, "forbidden"),
            Self::ReauthenticationRequired { .. } => (403, "reauthentication_required"),
            Self::EmailMismatch => (403, "email_mismatch"),
            Self::NotFound => (404, "not_found"),
            Self::TokenInvalid => (404, "token_invalid"),
            Self::Conflict(_) => (409, "conflict"),
            Self::TokenExpired => (410, "token_expired"),
            Self::TokenUsed => (410, "token_used"),
            Self::TokenCancelled => (410, "token_cancelled"),
            Self::TooLarge { .. } | Self::StorageFull => (413, "too_large"),
            Self::DiskFull => (507, "disk_full"),
            Self::Invalid { .. } | Self::Cells(..) => (422, "invalid"),
            Self::WeakPassword(_) => (422, "weak_password"),
            Self::RateLimited { .. } => (429, "rate_limited"),
            Self::Internal => (500, "internal"),
            Self::Unavailable | Self::StorageUnavailable => (503, "unavailable"),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Malformed(detail) => return write!(out, "The request could not be read: {detail}"),
            Self::TenantMissing => "Say which organization you mean: send its slug as `tenant`.",
            Self::TenantUnknown => "No organization has that slug. Use the link in your invitation.",
            Self::Unauthenticated => "Sign in first.",
            Self::InvalidCredentials | Self::AccessEnded => "That email address and password do not match.",
            Self::CodeNeeded => "Send a code from your authenticator app to auth/second-factor, with this cookie.",
            Self::EnrolmentNeeded => "Your organization requires two-factor sign-in. Set it up first.",
            Self::Forbidden => "You are not allowed to do this.",
            Self::AccountChanged => "This browser is now signed in to another account or organization.",
            Self::ReauthenticationRequired { has_password: true } => "Send your password to auth/reauthenticate first.",
            Self::ReauthenticationRequired { has_password: false } => "Sign out and in again first.",
            Self::EmailMismatch => "This link is for another address. Sign out, then open it again.",
            Self::NotFound => "This does not exist, or is not shared with you.",
            Self::TokenInvalid => "This link is not valid. Check that it was copied whole.",
            Self::Conflict(conflict) => return conflict.fmt(out),
            Self::TokenExpired => "This link has expired. Ask for a new one.",
            Self::TokenUsed => "This link was already used. Sign in instead.",
            Self::TokenCancelled => "This link was cancelled, or replaced by a newer one.",
            Self::TooLarge { limit_bytes } => return write!(out, "Too large: the limit is {limit_bytes} bytes."),
            Self::Invalid { field, problem } => return write!(out, "`{field}` {problem}."),
            Self::WeakPassword(Weakness::TooShort) => "Use a password of at least 10 characters.",
            Self::WeakPassword(Weakness::TooLong) => "Use a password of at most 256 characters.",
            Self::WeakPassword(Weakness::Common) => "This password is too easy to guess. Try a few unrelated words.",
            Self::RateLimited { retry_after_seconds } => {
                return write!(out, "Too many attempts. Try again in {retry_after_seconds} seconds.");
            }
            Self::DiskFull => "The server's disk has no room for this. Whoever runs the server must free some.",
            Self::StorageFull => "The organization has no room left for this file. Its staff can free some.",
            Self::Unavailable => "Tablo cannot do this right now. Try again in a moment.",
            Self::StorageUnavailable => {
                "The file store is full or out of reach, so nothing was saved or sent. Try again later."
            }
            Self::ReadOnly => "This token, or this view as a client, can read but not change anything.",
            Self::Cells(errors, count) => {
                write!(out, "Nothing was imported.")?;
                for error in errors.iter().take(5) {
                    let subject = match error.problem {
                        Problem::NoTitleColumn => "the header".to_owned(),
                        _ if error.value.is_empty() => "a value".to_owned(),
                        _ => format!("“{}”", error.value),
                    };
                    write!(out, " Row {}, column {}: {subject} {}.", error.row, error.column, error.problem)?;
                }
                return if *count > 5 { write!(out, " There are {count} errors in all.") } else { Ok(()) };
            }
            Self::Internal => "Something went wrong on the server. Its log has the details.",
        })
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Edited { version, .. } => {
                return write!(out, "Someone else changed this first. Read it again; it is now at version {version}.");
            }
            Self::OtherOffset => "The upload is at another offset. Ask for it with HEAD, and go on from there.",
            Self::Archived => "This tablo is archived. Unarchive it to change it.",
            Self::AlreadyAccepted => "This invite was already accepted. Revoke the access instead.",
            Self::AlreadyInTeam => "This person is in the team already.",
            Self::AlreadySetUp => "Two-factor sign-in is on already. Turn it off first.",
            Self::Deactivated => "This person is deactivated. An admin can reactivate them.",
            Self::LastOwner => "The organization needs an owner. Make someone else one first.",
            Self::DomainTaken => "Another organization uses this domain.",
            Self::ProofNotFound => "The TXT record was not found. DNS changes can take an hour to show.",
            Self::Settled => "This has been answered or withdrawn already.",
            Self::NewerVersion => "There is a newer version. Look at that one first.",
            Self::TooLateToTakeBack => "An upload can be taken back only for 15 minutes, and before any approval.",
            Self::AlreadyReminded => "They were reminded of this less than a day ago.",
            Self::WaitsForNoClient => "This does not wait for a client who has access.",
            Self::LastVersion => {
                "A file keeps one version, and a shared file one that clients can see. Delete the file instead."
            }
            Self::AlreadyATask => "This comment was turned into a task already.",
            Self::Template => "Clients cannot open a template. Start a tablo from it, and invite them there.",
            Self::PasskeyNeeded => "Your passkey is your second factor. Sign in with it first.",
            Self::UnderWay => "An earlier request with this key has not been answered yet. Send it again later.",
            Self::RequestsClosed => "This tablo does not take requests.",
            Self::WouldWithdraw => "That would hide a file whose approval is waiting. Make the file internal first.",
            Self::NameTaken => "That name is already used here. Choose another.",
            Self::LimitReached(limit) => return write!(out, "The limit of {limit} is reached. Delete one first."),
        })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Required => "is required",
            Self::TooLong(limit) => return write!(out, "is longer than {limit} characters"),
            Self::TooMany(limit) => return write!(out, "has more than {limit} entries"),
            Self::ControlCharacter => "contains a control character",
            Self::NotAnAddress => "is not an email address",
            Self::NotAddresses(entries) => {
                return write!(out, "holds entries that are not addresses: {}", entries.join(", "));
            }
            Self::NotInvitable(addresses) => {
                return write!(out, "holds people who cannot be invited: {}", addresses.join(", "));
            }
            Self::NotAHost => "is not a host name such as clients.example.com",
            Self::OwnHost => "is one of this install's own hosts",
            Self::WrongCode => "is wrong, or was already used",
            Self::WrongMailedCode => "is wrong, or no longer works. Use the newest one, or ask for another",
            Self::NotAColor => "is not a colour such as #4f46e5",
            Self::NotADate => "is not a date between the years 1900 and 9999",
            Self::NotACount(most) => return write!(out, "is not a whole number from 1 to {most}"),
            Self::LinkAndUpload => "is of the wrong kind: a link takes a new address, and any other file an upload",
            Self::NoReason => "is required to decline",
            Self::NotAnImage => "is not a PNG, JPEG, GIF or WebP picture of a usual size",
            Self::Unknown => "names nothing that can be used here",
            Self::EndsBeforeStart => "is before the start",
            Self::SkippedByClockChange => "does not exist in your time zone, because the clocks go forward",
            Self::DatesAndTimesMixed => "cannot be combined with all-day dates",
            Self::InsideItself => "is inside the folder that is being moved",
            Self::HiddenFromClients => "is internal, so no client can be asked about it",
            Self::WouldShow(count) => return write!(out, "is required to show {count} items to clients"),
            Self::CannotSee(name) => return write!(out, "mentions {name}, who cannot see this"),
            Self::NotASpreadsheet => {
                "is not a CSV, TSV, xlsx, JSON or ics file. Unzip it, or save it as one of these without a password"
            }
            Self::DamagedExport => "is cut short or damaged. Export it again",
            Self::NotATrelloBoard => "is JSON, but not the export of a Trello board",
            Self::NotAWebAddress => "is not an address that begins with https:// or http://",
            Self::KeyReused => "was used for another request in the last day",
            Self::CannotChange => "cannot be changed",
            Self::NotPublic => "is not a public address. The operator can allow it in TABLO_WEBHOOK_ALLOW",
            Self::UnknownPasskey => "is not a passkey that works here",
            Self::NoEvents => "is a calendar with no events",
            Self::TooManyRepeats(limit) => {
                return write!(
                    out,
                    "has more than {limit} events that repeat, or whose rule cannot be read. Export a part"
                );
            }
            Self::UnclosedQuote => "opens a quotation mark that is never closed",
            Self::Cancelled => "was cancelled",
            Self::NoTitleColumn => "has no column of titles. Name that column `title`",
            Self::NoRows => "has no rows below its header",
            Self::TooManyRows(limit) => return write!(out, "has more than {limit} rows"),
            Self::RepeatedColumn => "holds the same field as another column",
            Self::BeyondHeader => {
                "lies beyond the last column of the header. A text with the separator in it needs quotes"
            }
            Self::UnreadableDate => {
                "is not a clear date, or has day and month in another order than the rest. Write it as 2027-03-24"
            }
            Self::AmbiguousDate => {
                "is ambiguous: the day or the month could come first. Send `date_order` as `day_first` or `month_first`"
            }
            Self::UnknownStatus => "is not a status such as todo, in_progress, in_review or done",
            Self::UnknownPerson => "is nobody who can open this tablo",
            Self::SeveralPeople => "could be several people. Use an email address",
            Self::HasSeparator => "cannot hold a comma or a semicolon",
            Self::NotForMany => "can be set on one task at a time only",
            Self::NotARule => {
                "is not an RRULE that Tablo takes. It must repeat, daily at most and 10,000 times at most, and name no \
                 hours, like `FREQ=WEEKLY;COUNT=3`"
            }
            Self::NotForOneOccurrence => "cannot change for one occurrence. Send `scope` as `later` or `all`",
            Self::NotYesOrNo => "is neither yes nor no",
            Self::OtherKindOfFile(extension) => return write!(out, "is not a .{extension} file, as the others are"),
            Self::Drawing(DrawingFault::Damaged) => {
                "is a damaged PDF, so it cannot be shown. It can still be downloaded"
            }
            Self::Drawing(DrawingFault::Locked) => {
                "is a PDF that is locked with a password. It can still be downloaded"
            }
            Self::Drawing(DrawingFault::TooHeavy) => {
                "is a PDF too large or too complex to draw. It can still be downloaded"
            }
            Self::Drawing(DrawingFault::NoProgram) => "cannot be drawn, because the server lacks Poppler or libvips",
            Self::NotAPlace => {
                "is no place in this file. Send `version` with `page`, and `x` and `y` from 0 to 1, for a picture or a \
                 PDF; or `version` with `seconds` for a recording. An area lies inside the page, and a reply has no pin"
            }
            Self::WrongPassword => "is not your current password",
            Self::Unreadable(detail) => return write!(out, "could not be read: {detail}"),
        })
    }
}

impl std::error::Error for Refusal {}
