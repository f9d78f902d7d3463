//! What a form gets back.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Refusal;
use crate::link::LocalPath;

/// A form's success, and what happens next.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Done {
    pub destination: Option<String>,
    /// Set when the viewer, the language or the theme changed, so that the whole page must load again.
    pub reload: bool,
    /// A sentence in the viewer's language.
    pub notice: Option<String>,
    /// The part of the input that was left undone, and stays in the form.
    pub leftover: Option<Leftover>,
    /// A token or a private address, which the form shows this once.
    pub secret: Option<String>,
    /// Offered beside the notice.
    pub undo: Option<Undo>,
}

/// Names a change that the person who made it can take back.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Undo {
    pub tablo_id: Uuid,
    pub id: Uuid,
}

/// What a refused form gets back: the reason, and what was typed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Leftover {
    pub refusal: Refusal,
    pub draft: Vec<(String, String)>,
}

impl Done {
    pub fn notice(sentence: impl Into<String>) -> Self {
        Self::default().saying(sentence)
    }

    pub fn undoable(sentence: impl Into<String>, undo: Undo) -> Self {
        Self { undo: Some(undo), ..Self::notice(sentence) }
    }

    /// Leads on to another page.
    pub fn go(destination: impl Into<LocalPath>) -> Self {
        Self { destination: Some(destination.into().to_string()), ..Self::default() }
    }

    /// Leads on with a full page load.
    pub fn reload_at(destination: impl Into<LocalPath>) -> Self {
        Self { reload: true, ..Self::go(destination) }
    }

    /// Adds a notice for the next page.
    #[must_use]
    pub fn saying(self, sentence: impl Into<String>) -> Self {
        Self { notice: Some(sentence.into()), ..self }
    }
}

/// The outcome of a form, carried over a page load.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Flash {
    /// Which form of the page was sent.
    pub form: String,
    pub secret: Option<String>,
    pub notice: Option<String>,
    pub leftover: Option<Leftover>,
    pub undo: Option<Undo>,
}
