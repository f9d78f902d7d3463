//! What people write in a cell to mean nothing, or yes and no, and how a cell is quoted back to them.

use tablo_model::import::{Concern, ImportWarning};
use tablo_model::refusal::Problem;
use tablo_model::text::cut;
use tablo_model::{Refusal, validate};

use crate::text::without_case_or_accents;

/// Without case, accents, or differences between spaces.
pub fn spelling(text: &str) -> String {
    without_case_or_accents(text).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The ways of saying "no date" or "nobody".
pub fn is_blank(text: &str) -> bool {
    ["", "-", "–", "—", "n/a", "na", "none", "unassigned", "aucun", "aucune", "non assigne", "non assignee"]
        .contains(&&*spelling(text))
}

pub fn yes_or_no(text: &str) -> Result<Option<bool>, Problem> {
    match without_case_or_accents(text).as_str() {
        "" => Ok(None),
        "true" | "yes" | "y" | "1" | "x" | "vrai" | "oui" | "o" | "internal" | "interne" => Ok(Some(true)),
        "false" | "no" | "n" | "0" | "faux" | "non" => Ok(Some(false)),
        _ => Err(Problem::NotYesOrNo),
    }
}

/// A cell's error names its column, not the field that validation names.
pub fn problem_of(refusal: Refusal) -> Problem {
    if let Refusal::Invalid { problem, .. } = refusal { problem } else { Problem::Unknown }
}

pub fn start_of(cell: &str) -> String {
    cut(cell.trim(), 60).replace(char::is_control, " ")
}

pub fn cut_to_title(cell: &str) -> &str {
    cut(cell.trim(), validate::TITLE_LIMIT)
}

pub fn warning(concern: Concern, row: Option<u32>, text: &str) -> ImportWarning {
    ImportWarning { concern, row, text: start_of(text) }
}
