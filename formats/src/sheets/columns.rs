//! Finds the header, and what each column holds, by their English and French names.

use tablo_model::task::TaskField;

use super::cells::is_blank;
use super::rows::{HEADER_WITHIN, Row};
use crate::text::without_case_or_accents;

/// Only the letters and digits, without case or accents: "Date d’échéance" and "due_date" are spelt many ways.
pub fn letters_and_digits(text: &str) -> String {
    without_case_or_accents(&text.chars().take(400).collect::<String>())
        .chars()
        .filter(|letter| letter.is_alphanumeric())
        .collect()
}

/// The field, and how far down its list of names this one is. A plural or a hint in brackets ranks below them all.
fn recognise(header: &str) -> Option<(TaskField, usize)> {
    let unhinted = letters_and_digits(header.split(['(', '[']).next().unwrap_or_default());
    let spellings = [&letters_and_digits(header), &unhinted, unhinted.strip_suffix('s').unwrap_or_default()];
    spellings.iter().zip([0, 100, 200]).find_map(|(spelling, penalty)| {
        let rank = |field| header_names(field).split(' ').position(|name| name == *spelling);
        TaskField::ALL.iter().find_map(|field| Some((*field, rank(*field)? + penalty)))
    })
}

pub fn known_in(row: &Row) -> usize {
    row.cells.iter().filter(|(_, text)| recognise(text).is_some()).count()
}

fn title_rank(header: &Row) -> Option<usize> {
    let recognised = header.cells.iter().filter_map(|(_, text)| recognise(text));
    recognised.filter(|(field, _)| *field == TaskField::Title).map(|(_, rank)| rank).min()
}

pub fn has_titles(header: &Row) -> bool {
    title_rank(header).is_some()
}

/// The row with the most names that we know, or with no name known, the first that is as wide as any. A task can
/// look like a header by chance, so unless that row is all names, one above it that could be the header is.
pub fn find_header(rows: &[Row]) -> Option<usize> {
    let start = &rows[..rows.len().min(HEADER_WITHIN)];
    let is_any_known = start.iter().any(|row| known_in(row) > 0);
    let best = (0..start.len())
        .rev()
        .max_by_key(|index| if is_any_known { known_in(&start[*index]) } else { start[*index].cells.len() })?;
    let (width, is_all_names) = (start[best].cells.len(), |row: &Row| known_in(row) == row.cells.len());
    if width > 2 && is_all_names(&start[best]) && has_titles(&start[best]) {
        return Some(best);
    }
    let is_in_doubt = !has_titles(&start[best]) || looks_like_a_task(&start[best], &start[best + 1..]);
    let could_be = |row: &Row| row.cells.len() >= width && (has_titles(row) || (is_in_doubt && !has_digits(row)));
    let found = start[..best].iter().position(could_be).unwrap_or(best);
    // "Tasks" above "Title" is the name of the sheet.
    let is_caption = start[found].cells.len() == 1
        && start.get(found + 1).is_some_and(|next| is_all_names(next) && title_rank(next).is_some_and(|rank| rank < 2))
        && title_rank(&start[found]).is_some_and(|rank| rank >= 2);
    Some(found + usize::from(is_caption))
}

fn has_digits(row: &Row) -> bool {
    row.cells.iter().any(|(_, text)| text.contains(|letter: char| letter.is_ascii_digit()))
}

/// It has a date or a key, or a word such as "Task" that another row has in the same column.
fn looks_like_a_task(row: &Row, below: &[Row]) -> bool {
    let mut others = below.iter().filter(|other| other.cells != row.cells);
    has_digits(row) || others.any(|other| other.cells.iter().any(|cell| row.cells.contains(cell)))
}

/// Where two columns could be the same field, it is the one that is in use, and then the one with the better name.
/// Equal names both stay, to be refused.
pub fn by_name(header: &Row, rows: &[Row]) -> Vec<Option<TaskField>> {
    let ranked = |column: usize| {
        let (field, rank) = recognise(header.cell(column))?;
        Some((field, (rows.iter().all(|row| is_blank(row.cell(column))), rank)))
    };
    let recognised: Vec<_> = (0..header.width()).map(ranked).collect();
    let is_best = |(field, rank): &(TaskField, (bool, usize))| {
        recognised.iter().flatten().all(|(other, its)| other != field || its >= rank)
    };
    recognised.iter().map(|found| found.filter(is_best).map(|(field, _)| field)).collect()
}

/// A, B, … Z, AA.
pub fn letter(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letter(column / 26 - 1)) }
}

/// What its column may be called in English and French, without spaces or accents. The better name comes first.
fn header_names(field: TaskField) -> &'static str {
    match field {
        TaskField::Title => {
            "title titre tasktitle taskname nomdelatache titredelatache task tache intitule name nom summary subject \
             sujet objet libelle cardname"
        }
        TaskField::Description => {
            "description taskdescription descriptif details detail notes note body commentaire commentaires remarques"
        }
        TaskField::Status => "status statut etat state avancement done completed termine fait",
        TaskField::Etape => "etape etapetitle stage phase milestone jalon section",
        TaskField::Assignee => {
            "assignee assignedto assigneeemail responsable assigne assignea assigneea attribuea affectea \
             personneassignee owner assigned"
        }
        TaskField::StartDate => "startdate datededebut datedebut start debut starts starton begin",
        TaskField::DueDate => {
            "duedate datedecheance dateecheance echeance due dueon dueby deadline deadlinedate datelimite enddate \
             finishdate datedefin datefin end ends finish finishby fin"
        }
        TaskField::Internal => {
            "internal interne internalonly interneuniquement interneseulement staffonly private prive"
        }
        TaskField::EtapeInternal => "etapeinternal",
        TaskField::EtapeId => "etapeid",
        TaskField::AssigneeId => "assigneeid",
        TaskField::Recurrence => "recurrence rrule",
        TaskField::Labels => "labels label etiquettes etiquette tags tag",
    }
}
