//! What people write in a cell to mean a person, a status, or yes and no, in English and French.

use tablo_model::Refusal;
use tablo_model::account::Person;
use tablo_model::refusal::Problem;
use tablo_model::task::Status;

use super::columns::letters_and_digits;
use crate::platform::text::without_case_or_accents;

/// Without case, accents, or differences between spaces.
pub fn spelling(text: &str) -> String {
    without_case_or_accents(text).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The ways of saying "no date" or "nobody".
pub fn is_blank(text: &str) -> bool {
    ["", "-", "–", "—", "n/a", "none", "unassigned", "aucun", "aucune", "non assigne", "non assignee"]
        .contains(&&*spelling(text))
}

/// By address, whole name or id, or else by first name.
pub fn person_called(cell: &str, people: &[(Person, Option<String>)]) -> Result<Person, Problem> {
    let cell = spelling(cell.rsplit_once('<').map_or(cell, |(_, address)| address.trim_end_matches('>')));
    let is_whole = |(person, email): &&(Person, Option<String>)| {
        email.as_deref().map(without_case_or_accents).as_ref() == Some(&cell)
            || spelling(&person.name) == cell
            || person.id.to_string() == cell
    };
    let is_first_name =
        |(person, _): &&(Person, Option<String>)| spelling(&person.name).split(' ').next() == Some(&cell);
    let mut found: Vec<_> = people.iter().filter(is_whole).collect();
    if found.is_empty() {
        found = people.iter().filter(is_first_name).collect();
    }
    match found[..] {
        [(person, _)] => Ok(person.clone()),
        [] => Err(Problem::UnknownPerson),
        _ => Err(Problem::SeveralPeople),
    }
}

pub fn status(text: &str) -> Result<Status, Problem> {
    Ok(match letters_and_digits(text).as_str() {
        "" if text.is_empty() => Status::Todo,
        "todo" | "open" | "new" | "notstarted" | "backlog" | "afaire" | "nouveau" | "ouvert" | "noncommence"
        | "noncommencee" | "pending" | "enattente" => Status::Todo,
        "inprogress" | "doing" | "started" | "ongoing" | "wip" | "encours" | "commence" | "commencee" => {
            Status::InProgress
        }
        "inreview" | "review" | "toreview" | "underreview" | "enrevue" | "enrevision" | "enrelecture" | "arelire"
        | "arevoir" | "avalider" | "envalidation" | "averifier" | "enverification" => Status::InReview,
        "done" | "complete" | "completed" | "finished" | "closed" | "termine" | "terminee" | "fait" | "faite"
        | "fini" | "finie" | "ferme" | "termines" | "terminees" => Status::Done,
        // From a column that is headed "Done".
        "yes" | "true" | "x" | "oui" | "vrai" => Status::Done,
        "no" | "false" | "non" | "faux" => Status::Todo,
        _ => return Err(Problem::UnknownStatus),
    })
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
