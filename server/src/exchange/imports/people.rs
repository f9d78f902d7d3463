//! Finds the people whom a cell names.

use std::collections::HashMap;

use tablo_formats::sheets::cells::spelling;
use tablo_model::account::Person;
use tablo_model::refusal::Problem;
use uuid::Uuid;

/// A cell with more is no list of people.
const NAMES_IN_A_CELL: usize = 50;

pub struct People<'a> {
    known: &'a [(Person, Option<String>)],
    /// By address, by id, and by whole name with and without its spaces, as a user name has it.
    by_whole: HashMap<String, Vec<&'a Person>>,
    by_first_name: HashMap<String, Vec<&'a Person>>,
}

impl<'a> People<'a> {
    pub fn new(known: &'a [(Person, Option<String>)]) -> Self {
        let mut people = Self { known, by_whole: HashMap::new(), by_first_name: HashMap::new() };
        for (person, email) in known {
            let name = spelling(&person.name);
            let joined = Some(name.replace(' ', "")).filter(|joined| *joined != name);
            let first_name = name.split(' ').next().unwrap_or_default().to_owned();
            let email = email.as_deref().map(spelling).filter(|email| *email != name);
            for key in [email, joined, Some(person.id.to_string()), Some(name)].into_iter().flatten() {
                people.by_whole.entry(key).or_default().push(person);
            }
            people.by_first_name.entry(first_name).or_default().push(person);
        }
        people
    }

    pub fn with_id(&self, id: Uuid) -> Option<&'a Person> {
        self.known.iter().map(|(person, _)| person).find(|person| person.id == id)
    }

    /// By address, whole name or id, or else by first name.
    pub fn called(&self, name: &str) -> Result<&'a Person, Problem> {
        let name = spelling(name.rsplit_once('<').map_or(name, |(_, address)| address.trim_end_matches('>')));
        match self.by_whole.get(&name).or_else(|| self.by_first_name.get(&name)).map(Vec::as_slice) {
            Some([person]) => Ok(person),
            None => Err(Problem::UnknownPerson),
            Some(_) => Err(Problem::SeveralPeople),
        }
    }

    /// A name can hold a comma itself, so a list with semicolons is split at those alone.
    pub fn names_in<'c>(&self, cell: &'c str) -> Vec<&'c str> {
        let separator = if cell.contains(';') { ';' } else { ',' };
        let is_one_name = cell.matches('<').count() < 2 && self.called(cell).is_ok();
        if is_one_name || cell.matches(separator).count() >= NAMES_IN_A_CELL {
            return vec![cell];
        }
        cell.split(separator).map(str::trim).filter(|name| !name.is_empty()).collect()
    }
}
