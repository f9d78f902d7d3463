//! Finds the header, and what each column holds, by their English and French names.

use tablo_model::import::TaskField;

use super::sheet::{HEADER_WITHIN, Row};
use crate::text::fold;

/// The better name comes first.
fn names_of(field: TaskField) -> &'static str {
    match field {
        TaskField::Title => {
            "title titre tasktitle taskname nomdelatache titredelatache task tache intitule name nom summary subject sujet objet libelle cardname"
        }
        TaskField::Description => {
            "description taskdescription descriptif details detail notes note body commentaire commentaires remarques"
        }
        TaskField::Status => "status statut etat state avancement",
        TaskField::Etape => "etape etapetitle stage phase milestone jalon section",
        TaskField::Assignee => {
            "assignee assignedto assigneeemail responsable assigne assignea assigneea attribuea affectea owner assigned"
        }
        TaskField::StartDate => "startdate datededebut datedebut start debut starts starton begin",
        TaskField::DueDate => {
            "duedate datedecheance dateecheance echeance due dueon deadline datelimite enddate datedefin datefin end fin"
        }
        TaskField::Internal => "internal interne private prive",
        TaskField::EtapeInternal => "etapeinternal",
        TaskField::EtapeId => "etapeid",
        TaskField::AssigneeId => "assigneeid",
    }
}

/// Only the letters and digits, without case or accents: "Date d’échéance" and "due_date" are spelt many ways.
pub fn bare(text: &str) -> String {
    fold(&text.chars().take(400).collect::<String>()).chars().filter(|letter| letter.is_alphanumeric()).collect()
}

/// The field, and how far down its list of names this one is.
fn recognise(header: &str) -> Option<(TaskField, usize)> {
    let header = bare(header);
    TaskField::ALL.iter().find_map(|field| Some((*field, names_of(*field).split(' ').position(|name| name == header)?)))
}

pub fn known_in(row: &Row) -> usize {
    row.cells.iter().filter(|(_, text)| recognise(text).is_some()).count()
}

pub fn has_titles(header: &Row) -> bool {
    header.cells.iter().any(|(_, text)| matches!(recognise(text), Some((TaskField::Title, _))))
}

/// The first row that names a column of titles and is as wide as the row with the most names that we know, or else
/// that row itself. With no name known, the first row that is as wide as any.
pub fn find_header(rows: &[Row]) -> Option<usize> {
    let start = &rows[..rows.len().min(HEADER_WITHIN)];
    let is_any_known = start.iter().any(|row| known_in(row) > 0);
    let best = (0..start.len())
        .rev()
        .max_by_key(|index| if is_any_known { known_in(&start[*index]) } else { start[*index].cells.len() })?;
    let is_as_good = |row: &Row| row.cells.len() >= start[best].cells.len() && has_titles(row);
    Some(start[..best].iter().position(is_as_good).unwrap_or(best))
}

/// Where two columns could be the same field, the one with the better name is. Equal names both stay, to be refused.
pub fn by_name(header: &Row, width: usize) -> Vec<Option<TaskField>> {
    let recognised: Vec<_> = (0..width).map(|column| recognise(header.cell(column))).collect();
    let is_best = |(field, rank): &(TaskField, usize)| {
        recognised.iter().flatten().all(|(other, its)| other != field || its >= rank)
    };
    recognised.iter().map(|found| found.filter(is_best).map(|(field, _)| field)).collect()
}

/// A, B, … Z, AA.
pub fn letter(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letter(column / 26 - 1)) }
}
