//! A row's status, from whatever says it: a name, a completion date, a category, a percentage, or a board's list.

use tablo_model::import::ValueChoice;
use tablo_model::task::{Status, TaskField};

use super::cells::{is_blank, spelling, yes_or_no};
use super::columns::letters_and_digits;
use super::dates::Readings;
use super::mapping::Mapping;
use super::products::Hint;
use super::rows::Row;

/// In their letters and digits alone. Yes and no come from a column that is headed "Done".
const NAMES: [(Status, &str); 4] = [
    (
        Status::Todo,
        "todo open new notstarted backlog pending triage unstarted selectedfordevelopment reopened afaire nouveau \
         ouvert noncommence noncommencee nondemarre nondemarree pascommence enattente no false non faux",
    ),
    (Status::InProgress, "inprogress doing started ongoing wip workingonit encours commence commencee"),
    (
        Status::InReview,
        "inreview review toreview underreview enrevue enrevision enrelecture arelire arevoir avalider envalidation \
         averifier enverification",
    ),
    (
        Status::Done,
        "done complete completed finished closed resolved termine terminee termines terminees fait faite fini finie \
         ferme fermee resolu resolue yes true x oui vrai",
    ),
];
/// Words in the names of work that was given up.
const CANCELLED: &str = "cancel|canceled|cancelled|annule|annulee|annules|annulees|won t|wont|wontfix|not planned|\
    duplicate|doublon|abandoned|abandonne|abandonnee|obsolete|discarded|dropped|archived|rejected|declined|rejete|\
    rejetee|ne sera pas";
/// Words that suggest a status, within a longer name. The first entry that has one of them wins.
const CLUES: [(Status, &str); 5] = [
    (Status::Todo, "not|non|pas|to do|todo|a faire|backlog"),
    (Status::InReview, "to be|almost|nearly|presque"),
    (Status::InReview, "review|qa|test|testing|approval|feedback|recette|validation|relecture"),
    (Status::Done, "done|complete|completed|closed|shipped|delivered|published|released|approved|termine|fait|livre"),
    (Status::InProgress, "progress|doing|track|risk|stuck|blocked|working|active|cours|bloque"),
];

pub enum Reading<'r> {
    Known(Status),
    Unknown(&'r str),
    /// By a column other than its status, whose name this is.
    Cancelled(&'r str),
}

pub struct StatusReader<'a> {
    mapping: &'a Mapping<'a>,
    /// Whether the stages are the columns of a board, such as "Doing". They then stand in for an empty status.
    is_board: bool,
}

impl<'a> StatusReader<'a> {
    pub fn new(mapping: &'a Mapping<'a>) -> Self {
        let product = mapping.table.layout.product;
        // A project has a stage called "Review" too. Only in Trello does "Done this week" have to be a column.
        let is_column = |stage| match named(stage) {
            Some(status) => status != Status::InReview,
            None => product == Some("Trello") && by_clue(stage).is_some_and(|status| status != Status::InReview),
        };
        let mut without_status =
            mapping.table.rows.iter().filter(|row| mapping.text(row, TaskField::Status).is_empty());
        let is_board = product.is_some() && without_status.any(|row| is_column(mapping.text(row, TaskField::Etape)));
        Self { mapping, is_board }
    }

    /// Such a stage makes no étape.
    pub fn is_a_status(&self, stage: &str) -> bool {
        self.is_board && named(stage).is_some()
    }

    pub fn read<'r>(&self, row: &'r Row) -> Reading<'r> {
        let (name, stage) = (self.mapping.text(row, TaskField::Status), self.mapping.text(row, TaskField::Etape));
        let progress = self.mapping.hint(row, Hint::Progress);
        let by_progress = named(progress).or_else(|| by_percentage(progress));
        let says_finished = |text| !is_blank(text) && yes_or_no(text) != Ok(Some(false));
        let is_finished =
            by_progress == Some(Status::Done) || self.mapping.hints(row, Hint::Finished).any(says_finished);
        // In a product, a task is finished whatever its other fields say. In a sheet, people keep up the status.
        let is_product = self.mapping.table.layout.product.is_some();
        // A date of cancelling, or a resolution such as "Won't Do".
        match self.mapping.hint(row, Hint::GivenUp) {
            _ if is_cancelled(name) => return Reading::Unknown(name),
            reason if is_cancelled(reason) => return Reading::Cancelled(reason),
            date if Readings::of(date).is_a_date() && !name.is_empty() => return Reading::Cancelled(name),
            _ => {}
        }
        match named(name) {
            Some(status) if !(is_product && is_finished) => Reading::Known(status),

            // A column that is headed "Completed" may hold the date.
            _ if is_finished || Readings::of(name).is_a_date() => Reading::Known(Status::Done),
            _ => match (by_progress, [name, progress].into_iter().find(|text| !text.is_empty())) {
                (Some(status), _) => Reading::Known(status),
                (None, Some(text)) => Reading::Unknown(text),
                (None, None) if !self.is_board => Reading::Known(Status::Todo),
                (None, None) if named(stage).is_none() && (is_cancelled(stage) || by_clue(stage).is_some()) => {
                    Reading::Unknown(stage)
                }
                (None, None) => Reading::Known(named(stage).unwrap_or_default()),
            },
        }
    }
}

/// For a name that is not known.
pub fn guess(name: &str) -> ValueChoice {
    if is_cancelled(name) { ValueChoice::SkipRows } else { ValueChoice::Status(by_clue(name).unwrap_or_default()) }
}

pub(super) fn named(text: &str) -> Option<Status> {
    let text = Some(letters_and_digits(text)).filter(|text| !text.is_empty())?;
    NAMES.iter().find(|(_, names)| names.split_whitespace().any(|name| name == text)).map(|(status, _)| *status)
}

/// A spreadsheet keeps 100% as 1.
fn by_percentage(text: &str) -> Option<Status> {
    let number: f64 = text.trim_end_matches('%').trim().replace(',', ".").parse().ok()?;
    Some(match number {
        0.0 => Status::Todo,
        100.0 => Status::Done,
        1.0 if !text.ends_with('%') => Status::Done,
        _ => Status::InProgress,
    })
}

fn is_cancelled(name: &str) -> bool {
    let words = words_of(name);
    has_one_of(&words, CANCELLED) && !has_one_of(&words, "not canceled|not cancelled|non annule|non annulee")
}

fn by_clue(name: &str) -> Option<Status> {
    let words = words_of(name);
    CLUES.iter().find(|(_, clues)| has_one_of(&words, clues)).map(|(status, _)| *status)
}

/// With a space before and after each.
fn words_of(name: &str) -> String {
    format!(" {} ", spelling(&tablo_model::text::cut(name, 80).replace(|letter: char| !letter.is_alphanumeric(), " ")))
}

fn has_one_of(words: &str, clues: &str) -> bool {
    words.len() > 2 && clues.split('|').any(|clue| words.contains(&format!(" {clue} ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_guess_for_an_unknown_status_is_sensible() {
        for (name, choice) in [
            ("on track", "in_progress"),
            ("Ready for QA", "in_review"),
            ("Done - March", "done"),
            ("Not done yet", "todo"),
            ("Ideas", "todo"),
            ("Won’t Do", "skip"),
            ("Annulée", "skip"),
            ("Not planned", "skip"),
            ("Not cancelled", "todo"),
            ("Cancellation page", "todo"),
            ("To be approved", "in_review"),
            ("Almost done", "in_review"),
        ] {
            assert_eq!(guess(name).to_string(), choice, "{name}");
        }
    }
}
